#define TARGET baseline
#define FLOATS
#include "../build.h"
