#define TARGET avx2
#define BEST
#include "../build.h"
