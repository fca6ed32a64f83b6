#include "screen.h"

#define VECTOR_BYTES 16
#define SWEEP sweep_baseline
#include "sweep.h"
