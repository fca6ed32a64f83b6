/* The arithmetics in which the one recurrence runs. `times` joins two paths end to end, and `plus`
 * combines alternative paths.
 *
 *   ODDS   weights, exp(score / kT), scaled row by row: fast, but of limited range
 *   LOGS   log2 of the weights: any range
 *   BEST   scores, where `plus` keeps the higher
 *
 * To *lift* a score is to convert it to the arithmetic: multiply by `per_score`, then call a `lift`
 * function. ZERO stands for no path, and ONE for a step that changes nothing.
 *
 * Limits: ODDS run in floats or doubles, and only on problems that pass `fits_range`. LOGS and BEST
 *         run in doubles; each `plus` of LOGS errs by about 2e-14 bits, besides rounding.
 */

#ifdef ODDS
#define ZERO ((Real)0)
#define ONE ((Real)1)
#define times(x, y) ((x) * (y))
enum { SCALED = true, SUMMING = true, WORK_PER_CELL = REAL_BYTES / 4 };
INLINE Vector plus(Vector x, Vector y) { return x + y; }
INLINE Vector lift_in_range(Vector x) { return exp2_bounded(x); }
INLINE Vector lift_doubles(const double *from) { return exp2_doubles(from); }
INLINE Vector to_weight(Vector x) { return x; }
INLINE Real lift_power(double whole) { return power_of_two(whole); }
#else
#define ZERO ((Real)-INFINITY)
#define ONE ((Real)0)
#define times(x, y) ((x) + (y))
INLINE Vector lift_in_range(Vector x) { return x; }
INLINE Vector lift_doubles(const double *from) { return load(from); }
INLINE Vector to_weight(Vector x) { return exp2_vector(x); }
INLINE Real lift_power(double whole) { return whole; }
#endif

#ifdef LOGS
enum { SCALED = false, SUMMING = true, WORK_PER_CELL = 64 };

/* log(1 + t) is 2 atanh(t / (2 + t)). Above sqrt(2), halving 1 + t keeps that series short. */
INLINE Vector plus(Vector x, Vector y)
{
    Vector high = larger(x, y), t = exp2_vector(smaller(x, y) - high);
    Vector halved = choose(t > M_SQRT2 - 1, splat(1), splat(0));
    Vector s = (t - halved) / (t + halved + 2), square = s * s, fourth = square * square;
    Vector even = splat(2 * M_LOG2E / 13), odd = splat(2 * M_LOG2E / 15);
    _Pragma("GCC unroll 3") for (int k = 9; k > 0; k -= 4)
        even = even * fourth + 2 * M_LOG2E / k, odd = odd * fourth + 2 * M_LOG2E / (k + 2);
    return high + (halved + s * (even + square * odd));
}
#endif

#ifdef BEST
enum { SCALED = false, SUMMING = false, WORK_PER_CELL = 2 };
INLINE Vector plus(Vector x, Vector y) { return larger(x, y); }
INLINE double per_score(const Problem *p) { return (void)p, 1; }
#else
INLINE double per_score(const Problem *p) { return M_LOG2E / p->kt; }
#endif

INLINE Real total_of_lanes(Vector x)
{
    FOLD(plus, x);
    return x[0];
}

/* The range that ODDS work in, as powers of two. */
enum {
    TOP = REAL_BYTES == 4 ? 96 : 860,      /* a row's largest weight stays under this */
    SLACK = REAL_BYTES == 4 ? 40 : 80,     /* and at most this far under TOP */
    FLOOR = REAL_BYTES == 4 ? -90 : -860,  /* added to every cell, to outweigh what underflows */
    STEEPEST = REAL_BYTES == 4 ? 36 : 160, /* the most that one step may change a weight by */
};
