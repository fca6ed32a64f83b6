#define TARGET baseline
#define DOUBLES
#include "builds/build.h"
