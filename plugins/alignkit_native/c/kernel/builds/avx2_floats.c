#define TARGET avx2
#define FLOATS
#include "builds/build.h"
