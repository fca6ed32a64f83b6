#define TARGET baseline
#define FLOATS
#include "builds/build.h"
