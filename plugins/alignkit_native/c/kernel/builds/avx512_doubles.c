#define TARGET avx512
#define DOUBLES
#include "builds/build.h"
