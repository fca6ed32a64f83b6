#include "screen.h"

#ifdef __x86_64__
#define VECTOR_BYTES 32
#define SWEEP sweep_avx2
BEGIN_AVX2
#include "sweep.h"
END_TARGET
#endif
