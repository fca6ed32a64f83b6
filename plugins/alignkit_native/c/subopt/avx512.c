#include "isa.h"
#include "subopt.h"

#ifdef __x86_64__
#define VECTOR_BYTES 64
#define SWEEP_ROW sweep_row_avx512
BEGIN_AVX512
#include "sweep.h"
END_TARGET
#endif
