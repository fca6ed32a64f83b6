/* Vectors of VECTOR_BYTES, and the few operations that C has no operator for. */

typedef float Floats __attribute__((vector_size(VECTOR_BYTES)));
typedef int32_t Ints __attribute__((vector_size(VECTOR_BYTES)));
typedef uint8_t Bytes __attribute__((vector_size(VECTOR_BYTES)));

enum { FLOAT_LANES = VECTOR_BYTES / sizeof(float) };

#define INLINE static inline __attribute__((always_inline))

#if VECTOR_BYTES == 64
#define X86(name) _mm512_##name
typedef __m512i Register;
#elif VECTOR_BYTES == 32
#define X86(name) _mm256_##name
typedef __m256i Register;
#elif defined __x86_64__
#define X86(name) _mm_##name
typedef __m128i Register;
#endif

/* Comparisons give a mask of all ones or all zeros in each lane. */
#define SELECT(mask, yes, no) (((mask) & (yes)) | (~(mask) & (no)))

INLINE Floats max_floats(Floats a, Floats b)
{
#ifdef X86
    return X86(max_ps)(a, b);
#else
    return (Floats)SELECT(a > b, (Ints)a, (Ints)b);
#endif
}

INLINE Bytes max_bytes(Bytes a, Bytes b)
{
#ifdef X86
    return (Bytes)X86(max_epu8)((Register)a, (Register)b);
#else
    return SELECT((Bytes)(a > b), a, b);
#endif
}

/* row[codes[lane]] in each lane, for a row of LETTERS entries. */
INLINE Floats look_up_floats(const float *row, const uint8_t *codes)
{
#if VECTOR_BYTES == 64
    __m512i at = _mm512_cvtepu8_epi32(_mm_loadu_si128((const __m128i *)codes));
    return _mm512_permutex2var_ps(_mm512_loadu_ps(row), at, _mm512_loadu_ps(row + 16));
#else
    Floats found = {0};
    for (int lane = 0; lane < FLOAT_LANES; lane++)
        found[lane] = row[codes[lane]];
    return found;
#endif
}

#if VECTOR_BYTES > 16
/* half[at[lane] % 16] in each lane, or 0 where the top bit of `at` is set. */
INLINE Bytes look_up_half(const uint8_t *half, Bytes at)
{
    __m128i entries = _mm_loadu_si128((const __m128i *)half);
#if VECTOR_BYTES == 64
    return (Bytes)_mm512_shuffle_epi8(_mm512_broadcast_i32x4(entries), (Register)at);
#else
    return (Bytes)_mm256_shuffle_epi8(_mm256_broadcastsi128_si256(entries), (Register)at);
#endif
}
#endif

INLINE Bytes look_up_bytes(const uint8_t *row, const uint8_t *codes)
{
#if VECTOR_BYTES > 16
    Bytes at;
    memcpy(&at, codes, sizeof at);
    return look_up_half(row, at + (128 - 16)) | look_up_half(row + 16, at - 16);
#else
    Bytes found = {0};
    for (int lane = 0; lane < VECTOR_BYTES; lane++)
        found[lane] = row[codes[lane]];
    return found;
#endif
}
