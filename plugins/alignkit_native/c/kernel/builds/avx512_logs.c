#define TARGET avx512
#define LOGS
#include "../build.h"
