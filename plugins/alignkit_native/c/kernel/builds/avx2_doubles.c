#define TARGET avx2
#define DOUBLES
#include "builds/build.h"
