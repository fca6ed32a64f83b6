/* The arithmetic of the two sweeps, on vectors.
 *
 * The forward sweep adds weights, two at a time, and notes on a tape what share of each sum its
 * terms make up. The backward sweep reads the tape in reverse, and splits probability by those
 * shares. Every number also has a `slope`: its derivative as the scores move along a direction.
 * (Mensch and Blondel 2018, "Differentiable dynamic programming", call this the Hessian product.)
 *
 * Units:  A weight is mantissa * 2^exponent, and its slope is that of its natural log.
 * Limits: Each weight has an exponent of its own, exact up to 2^53, so none overflows or
 *         underflows. A share or a probability under 1e-307 may become 0.
 */

#define INLINE static inline __attribute__((always_inline))

typedef double Vector __attribute__((vector_size(VECTOR_BYTES)));
typedef uint64_t Bits __attribute__((vector_size(VECTOR_BYTES)));
enum { LANES = VECTOR_BYTES / sizeof(double) };

/* Adding this rounds a double to a whole number, which then stands in its lowest bits. */
#define ROUNDER 0x1.8p52
#define SIGN (UINT64_C(1) << 63)

INLINE Vector splat(double x) { return x - (Vector){0}; }
INLINE Vector magnitude(Vector x) { return (Vector)((Bits)x & ~SIGN); }
INLINE Vector only(Bits where, Vector x) { return (Vector)(where & (Bits)x); }

INLINE Vector either(Bits where, Vector x, Vector otherwise)
{
    return (Vector)((where & (Bits)x) | (~where & (Bits)otherwise));
}

INLINE Vector load(const double *from)
{
    Vector x;
    memcpy(&x, from, sizeof x);
    return x;
}

INLINE void store(double *to, Vector x) { memcpy(to, &x, sizeof x); }

/* The summed weight of some paths. With none, the exponent is -inf; the mantissa is never 0. */
typedef struct {
    Vector mantissa, exponent, slope;
} Weight;

/* The probability that the alignment takes some step. */
typedef struct {
    Vector probability, slope;
} Flow;

typedef struct {
    double *next;
    bool second; /* whether slopes are wanted: a constant, so that their code can be dropped */
} Tape;

/* exp(score), by Taylor's series on what is left after the nearest power of 2. */
INLINE Weight weight_of(Vector score, Vector slope)
{
    const double ln2_high = 0x1.62e42feep-1, ln2_low = 0x1.a39ef35793c76p-33;
    const Vector exponent = (score * 0x1.71547652b82fep0 + ROUNDER) - ROUNDER;
    Vector x = score - exponent * ln2_high - exponent * ln2_low;
    x = only((Bits)(magnitude(x) < 0.5), x); /* not so for -inf, or a score nearly as low */
    const Vector x2 = x * x, x4 = x2 * x2;
    const Vector low = x + x2 * (1 / 2. + x * (1 / 6.));
    const Vector middle = 1 / 24. + x * (1 / 120.) + x2 * (1 / 720. + x * (1 / 5040.));
    const Vector high = 1 / 40320. + x * (1 / 362880.) + x2 * (1 / 3628800. + x * (1 / 39916800.))
                        + x4 * (1 / 479001600. + x * (1 / 6227020800.));
    return (Weight){1 + (low + x4 * (middle + x4 * high)), exponent, slope};
}

INLINE Weight times(Weight x, Weight y)
{
    return (Weight){x.mantissa * y.mantissa, x.exponent + y.exponent, x.slope + y.slope};
}

/* x + y. The tape gets the share of the term with the lower exponent, negated if that is x, so that
 * a tiny share keeps its digits. Then it gets the slope of y's share. */
INLINE Weight plus(Tape *tape, Weight x, Weight y)
{
    const Bits y_leads = (Bits)(y.exponent > x.exponent);
    const Vector behind = magnitude(x.exponent - y.exponent); /* NaN if neither has any path */
    const Vector power = (Vector)((Bits)(ROUNDER + 1023 - behind) << 52); /* 2^-behind */
    const Vector scale = only((Bits)(behind < 1023), power);
    const Vector minor = either(y_leads, x.mantissa, y.mantissa) * scale;
    const Vector sum = either(y_leads, y.mantissa, x.mantissa) + minor;
    const Vector share = minor / sum, rest = 1 - share;
    store(tape->next, (Vector)((Bits)share | (y_leads & SIGN)));
    tape->next += LANES;
    if (tape->second) {
        store(tape->next, share * rest * (y.slope - x.slope));
        tape->next += LANES;
    }
    const Vector carry = (Vector)((Bits)sum >> 52 | (Bits)splat(ROUNDER)) - (ROUNDER + 1023);
    return (Weight){
        (Vector)(((Bits)sum & ((UINT64_C(1) << 52) - 1)) | (Bits)splat(1)),
        either(y_leads, y.exponent, x.exponent) + carry,
        share * either(y_leads, x.slope, y.slope) + rest * either(y_leads, y.slope, x.slope),
    };
}

/* Undo the last `plus` on the tape: leave x's part of the flow in `flow`, and return y's. */
INLINE Flow split(Tape *tape, Flow *flow)
{
    tape->next -= (1 + tape->second) * LANES;
    const Vector noted = load(tape->next), share = magnitude(noted), rest = 1 - share;
    const Bits y_leads = -((Bits)noted >> 63);
    const Vector of_x = either(y_leads, share, rest), of_y = either(y_leads, rest, share);
    const Flow whole = *flow;
    const Vector moved = tape->second ? whole.probability * load(tape->next + LANES) : splat(0);
    *flow = (Flow){whole.probability * of_x, whole.slope * of_x - moved};
    return (Flow){whole.probability * of_y, whole.slope * of_y + moved};
}

INLINE Flow joined(Flow x, Flow y)
{
    return (Flow){x.probability + y.probability, x.slope + y.slope};
}

/* What a flow adds to the result: to the gradient, or to the Hessian's product. */
INLINE Vector wanted(const Tape *tape, Flow flow)
{
    return tape->second ? flow.slope : flow.probability;
}
