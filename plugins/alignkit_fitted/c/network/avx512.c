#include "network.h"

#ifdef __x86_64__
#define VECTOR_BYTES 64
#define RUN run_avx512
BEGIN_AVX512
#include "layers.h"
END_TARGET
#endif
