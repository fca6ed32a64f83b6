#define TARGET avx2
#define LOGS
#include "builds/build.h"
