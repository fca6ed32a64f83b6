#define TARGET avx512
#define BEST
#include "builds/build.h"
