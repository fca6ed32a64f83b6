#define TARGET avx2
#define DOUBLES
#include "../build.h"
