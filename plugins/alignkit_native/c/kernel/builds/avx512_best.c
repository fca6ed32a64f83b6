#define TARGET avx512
#define BEST
#include "../build.h"
