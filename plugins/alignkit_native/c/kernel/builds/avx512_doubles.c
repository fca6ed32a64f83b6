#define TARGET avx512
#define DOUBLES
#include "../build.h"
