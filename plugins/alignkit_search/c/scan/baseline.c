#include "scan.h"

#define VECTOR_BYTES 16
#define SWEEPS baseline_sweeps
#include "arithmetics.h"
