#include "isa.h"
#include "subopt.h"

#define VECTOR_BYTES 16
#define SWEEP_ROW sweep_row_baseline
#include "sweep.h"
