/* Vectors of VECTOR_BYTES, whose lanes hold floats or doubles as REAL_BYTES says.
 *
 * Limits: Needs the vector extensions of GCC or Clang, and 2 to 16 lanes. Loads and stores need not
 *         be aligned, but always touch a whole vector, so arrays must be padded.
 */

#define LANES (VECTOR_BYTES / REAL_BYTES)
#define INLINE static inline __attribute__((always_inline))
/* SHARED functions are inlined only for floats, the usual arithmetic, to save compile time. */
#if REAL_BYTES == 4 && !defined(__SANITIZE_ADDRESS__)
#define SHARED INLINE
#else
#define SHARED static __attribute__((noinline))
#endif

#if REAL_BYTES == 4
typedef float Real;
typedef int32_t Bits;
typedef uint32_t Unsigned __attribute__((vector_size(VECTOR_BYTES)));
enum { MANTISSA = 23, BIAS = 127 };
#define INTRINSIC(prefix, name) prefix##_##name##_ps
#else
typedef double Real;
typedef int64_t Bits;
typedef uint64_t Unsigned __attribute__((vector_size(VECTOR_BYTES)));
enum { MANTISSA = 52, BIAS = 1023 };
#define INTRINSIC(prefix, name) prefix##_##name##_pd
#endif

typedef Real Vector __attribute__((vector_size(VECTOR_BYTES), aligned(REAL_BYTES)));
typedef Bits Mask __attribute__((vector_size(VECTOR_BYTES)));
typedef float Floats __attribute__((vector_size(4 * LANES), aligned(4)));
typedef double Doubles __attribute__((vector_size(8 * LANES), aligned(8)));

/* EACH_LANE(f, k) is f(0, k), f(1, k) and so on. */
#define LANES_2(f, k) f(0, k), f(1, k)
#define LANES_4(f, k) LANES_2(f, k), f(2, k), f(3, k)
#define LANES_8(f, k) LANES_4(f, k), f(4, k), f(5, k), f(6, k), f(7, k)
#define LANES_16(f, k) \
    LANES_8(f, k), f(8, k), f(9, k), f(10, k), f(11, k), f(12, k), f(13, k), f(14, k), f(15, k)
#if LANES == 2
#define EACH_LANE LANES_2
#elif LANES == 4
#define EACH_LANE LANES_4
#elif LANES == 8
#define EACH_LANE LANES_8
#else
#define EACH_LANE LANES_16
#endif

#ifdef __clang__
#define SHUFFLE(x, y, f, k) __builtin_shufflevector(x, y, EACH_LANE(f, k))
#else
#define SHUFFLE(x, y, f, k) __builtin_shuffle(x, y, (Mask){EACH_LANE(f, k)})
#endif
/* Patterns for SHUFFLE: each gives the lane that a result lane is taken from. */
#define CONSTANT(lane, k) (k)
#define FLIPPED(lane, k) ((lane) ^ ((k) % LANES))
/* Within each group of 2k lanes, the last of the lower half. */
#define MIDDLE(lane, k) ((((lane) & ~(2 * (k) - 1)) + (k) - 1) % LANES)

INLINE Vector load(const Real *from) { return *(const Vector *)from; }
INLINE void store(Real *to, Vector x) { *(Vector *)to = x; }
INLINE Vector splat(Real x) { return (Vector){EACH_LANE(CONSTANT, x)}; }
INLINE Vector last_lane(Vector x) { return SHUFFLE(x, x, CONSTANT, LANES - 1); }

/* from[0], from[-1], from[-2] and so on. */
INLINE Vector load_backwards(const Real *from)
{
    Vector x = load(from - (LANES - 1));
    return SHUFFLE(x, x, FLIPPED, LANES - 1);
}

INLINE Vector choose(Mask where, Vector x, Vector otherwise)
{
    return (Vector)((where & (Mask)x) | (~where & (Mask)otherwise));
}

#ifdef __x86_64__
#if VECTOR_BYTES == 64
#define X86(name) INTRINSIC(_mm512, name)
#elif VECTOR_BYTES == 32
#define X86(name) INTRINSIC(_mm256, name)
#else
#define X86(name) INTRINSIC(_mm, name)
#endif
#endif

/* Both give y if either is NaN. */
#ifdef X86
INLINE Vector larger(Vector x, Vector y) { return X86(max)(x, y); }
INLINE Vector smaller(Vector x, Vector y) { return X86(min)(x, y); }
#else
INLINE Vector larger(Vector x, Vector y) { return choose(x > y, x, y); }
INLINE Vector smaller(Vector x, Vector y) { return choose(x < y, x, y); }
#endif

/* Combine all lanes of x, leaving the result in each. */
#define FOLD(combine, x) \
    do { \
        if (LANES > 8) \
            x = combine(x, SHUFFLE(x, x, FLIPPED, 8)); \
        if (LANES > 4) \
            x = combine(x, SHUFFLE(x, x, FLIPPED, 4)); \
        if (LANES > 2) \
            x = combine(x, SHUFFLE(x, x, FLIPPED, 2)); \
        x = combine(x, SHUFFLE(x, x, FLIPPED, 1)); \
    } while (0)

INLINE Real largest_lane(Vector x)
{
    FOLD(larger, x);
    return x[0];
}

INLINE bool any_above(Vector x, Real limit)
{
#if defined(X86) && VECTOR_BYTES == 64 && REAL_BYTES == 4
    return _mm512_cmp_ps_mask(x, splat(limit), _CMP_GT_OQ);
#elif defined(X86) && VECTOR_BYTES == 64
    return _mm512_cmp_pd_mask(x, splat(limit), _CMP_GT_OQ);
#elif defined(X86)
    return X86(movemask)((Vector)(x > splat(limit)));
#else
    return largest_lane(x) > limit;
#endif
}
