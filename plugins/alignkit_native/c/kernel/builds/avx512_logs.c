#define TARGET avx512
#define LOGS
#include "builds/build.h"
