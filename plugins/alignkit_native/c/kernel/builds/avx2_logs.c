#define TARGET avx2
#define LOGS
#include "../build.h"
