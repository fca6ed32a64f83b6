#include "scan.h"

#ifdef __x86_64__
#define VECTOR_BYTES 32
#define SWEEPS avx2_sweeps
BEGIN_AVX2
#include "arithmetics.h"
END_TARGET
#endif
