#include "scan.h"

#ifdef __x86_64__
#define VECTOR_BYTES 64
#define SWEEPS avx512_sweeps
BEGIN_AVX512
#include "arithmetics.h"
END_TARGET
#endif
