/* Building one source for several instruction sets, and choosing among them at run time.
 *
 * A file that instantiates a kernel includes its system headers, defines VECTOR_BYTES, and puts
 * the kernel between BEGIN_AVX512 or BEGIN_AVX2 and END_TARGET. The baseline needs neither.
 */
#ifndef ALIGNKIT_ISA_H
#define ALIGNKIT_ISA_H

#include <stdlib.h>
#include <string.h>

typedef enum { ISA_BASELINE, ISA_AVX2, ISA_AVX512, ISA_COUNT } Isa;

static inline const char *isa_name(Isa isa)
{
    return isa == ISA_AVX512 ? "avx512" : isa == ISA_AVX2 ? "avx2" : "baseline";
}

#define PRAGMA(text) _Pragma(#text)
#ifdef __clang__
#define BEGIN_TARGET(names) \
    PRAGMA(clang attribute push(__attribute__((target(names))), apply_to = function))
#define END_TARGET PRAGMA(clang attribute pop)
#else
#define BEGIN_TARGET(names) PRAGMA(GCC push_options) PRAGMA(GCC target(names))
#define END_TARGET PRAGMA(GCC pop_options)
#endif
#define BEGIN_AVX2 BEGIN_TARGET("avx2,fma")
#define BEGIN_AVX512 BEGIN_TARGET("avx2,fma,avx512f,avx512dq,avx512bw,avx512vl")

#ifdef __x86_64__
#include <immintrin.h>

static inline Isa widest_isa(void)
{
    if (!__builtin_cpu_supports("avx2") || !__builtin_cpu_supports("fma"))
        return ISA_BASELINE;
    int wide = __builtin_cpu_supports("avx512f") && __builtin_cpu_supports("avx512dq")
               && __builtin_cpu_supports("avx512bw") && __builtin_cpu_supports("avx512vl");
    return wide ? ISA_AVX512 : ISA_AVX2;
}

/* Treat denormal numbers as 0, since arithmetic on them is slow. Returns the previous mode, which
 * must go to restore_denormals before Python runs again. */
static inline unsigned flush_denormals(void)
{
    unsigned mode = _mm_getcsr();
    _mm_setcsr(mode | 0x8040);
    return mode;
}

static inline void restore_denormals(unsigned mode) { _mm_setcsr(mode); }
#else
static inline Isa widest_isa(void) { return ISA_BASELINE; }
static inline unsigned flush_denormals(void) { return 0; }
static inline void restore_denormals(unsigned mode) { (void)mode; }
#endif

/* The widest instruction set that the processor has, or a narrower one named by ALIGNKIT_ISA. A
 * wider or unknown name is ignored. Call it with the GIL held, as it reads the environment. */
static inline Isa chosen_isa(void)
{
    const char *wanted = getenv("ALIGNKIT_ISA");
    Isa widest = widest_isa();
    for (Isa isa = ISA_BASELINE; wanted && isa < widest; isa++)
        if (!strcmp(wanted, isa_name(isa)))
            return isa;
    return widest;
}

#endif
