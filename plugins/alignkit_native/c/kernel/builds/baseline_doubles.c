#define TARGET baseline
#define DOUBLES
#include "../build.h"
