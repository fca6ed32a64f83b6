#define TARGET baseline
#define LOGS
#include "builds/build.h"
