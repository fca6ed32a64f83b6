#define TARGET baseline
#define BEST
#include "../build.h"
