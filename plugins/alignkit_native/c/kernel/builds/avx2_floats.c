#define TARGET avx2
#define FLOATS
#include "../build.h"
