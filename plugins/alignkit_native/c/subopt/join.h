/* The one operation of SubOpt's sweep: combining sets of paths, lane by lane, by maximum or by the
 * log of summed exponentials.
 *
 * Limits: Each sum errs by a few times 1e-14 nats, besides rounding.
 */

enum { WIDTH = VECTOR_BYTES / sizeof(double) };
typedef double Vector __attribute__((vector_size(VECTOR_BYTES), aligned(8), may_alias));
typedef uint64_t Bits __attribute__((vector_size(VECTOR_BYTES)));

/* Some paths, and the score of the step that each takes next. */
typedef struct {
    const double *lanes;
    double score;
} Term;

#define ROUNDER 0x1.8p52 /* adding it leaves a double's whole part in its lowest bits */

static inline Vector all(double x) { return x - (Vector){0}; }

static inline Vector larger(Vector x, Vector y)
{
#if VECTOR_BYTES == 64
    return _mm512_max_pd(x, y);
#elif VECTOR_BYTES == 32
    return _mm256_max_pd(x, y);
#elif defined(__x86_64__)
    return _mm_max_pd(x, y);
#else
    Bits first = (Bits)(x > y);
    return (Vector)((first & (Bits)x) | (~first & (Bits)y));
#endif
}

/* exp(x) for x <= 0, within 1e-14. It never falls below exp(-50), which vanishes when added to 1.
 */
static inline Vector exponential(Vector x)
{
    x = larger(x, all(-50));
    Vector rounded = x * M_LOG2E + ROUNDER, r = x - (rounded - ROUNDER) * M_LN2;
    Vector r2 = r * r, r4 = r2 * r2;
    Vector low = (1 + r) + r2 * (1. / 2 + r * (1. / 6));
    Vector middle = (1. / 24 + r * (1. / 120)) + r2 * (1. / 720 + r * (1. / 5040));
    Vector high = (1. / 40320 + r * (1. / 362880)) + r2 * (1. / 3628800 + r * (1. / 39916800));
    return (Vector)((Bits)(low + r4 * (middle + r4 * high)) + ((Bits)rounded << 52));
}

/* ln(x) for normal x > 0, within 2e-14, by the series of atanh. */
static inline Vector logarithm(Vector x)
{
    Bits biased = (Bits)(x * M_SQRT2) >> 52;
    Vector power = (Vector)(biased + (Bits)all(ROUNDER)) - (ROUNDER + 1023);
    Vector mantissa = (Vector)((Bits)x - ((biased - 1023) << 52));
    Vector z = (mantissa - 1) / (mantissa + 1), z2 = z * z, z4 = z2 * z2;
    Vector low = (2 + z2 * (2. / 3)) + z4 * (2. / 5 + z2 * (2. / 7));
    Vector high = (2. / 9 + z2 * (2. / 11)) + z4 * (2. / 13 + z2 * (2. / 15));
    return power * M_LN2 + z * (low + z4 * z4 * high);
}

static inline Vector term_at(Term term, Index lane)
{
    return *(const Vector *)(term.lanes + lane) + term.score;
}

/* The best of one or more terms, or the log of their summed exponentials.
 * It works in whole vectors, so it also overwrites a few lanes past `lanes`. */
static inline __attribute__((always_inline)) void
join(int summed, double *out, Index lanes, const Term *terms, Index count)
{
    for (Index lane = 0; lane < lanes; lane += WIDTH) {
        Vector top = term_at(terms[0], lane);
        for (Index k = 1; k < count; k++)
            top = larger(top, term_at(terms[k], lane));
        if (summed && count > 1) {
            Vector finite = larger(top, all(-DBL_MAX)), sum = {0};
            for (Index k = 0; k < count; k++)
                sum += exponential(term_at(terms[k], lane) - finite);
            top += logarithm(sum);
        }
        *(Vector *)(out + lane) = top;
    }
}
