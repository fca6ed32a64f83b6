#include "sweeps.h"

#ifdef __x86_64__
#define VECTOR_BYTES 32
#define RUN run_avx2
BEGIN_AVX2
#include "cells.h"
END_TARGET
#endif
