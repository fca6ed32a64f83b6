#define TARGET baseline
#define BEST
#include "builds/build.h"
