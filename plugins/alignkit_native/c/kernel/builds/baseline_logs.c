#define TARGET baseline
#define LOGS
#include "../build.h"
