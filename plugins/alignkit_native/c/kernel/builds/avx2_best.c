#define TARGET avx2
#define BEST
#include "builds/build.h"
