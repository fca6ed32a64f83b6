#define TARGET avx512
#define FLOATS
#include "../build.h"
