#define TARGET avx512
#define FLOATS
#include "builds/build.h"
