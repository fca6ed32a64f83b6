/* 2^x, for scalars and vectors, without calls to the maths library.
 *
 * Limits: Beyond the range of normal numbers the result is 0 or infinity, except in exp2_bounded,
 *         whose caller must stay inside it. The relative error is under 1e-14 in doubles. In floats
 *         it is 6e-8 for exp2_doubles, which is one rounding, and 2e-7 for the others.
 */

/* 2^whole, exactly. */
INLINE Real power_of_two(double whole)
{
    Bits bits = (Bits)(MIN(MAX(whole, -BIAS), BIAS + 1) + BIAS) << MANTISSA;
    Real power;
    memcpy(&power, &bits, sizeof power);
    return power;
}

/* Adding this to a number rounds it to a whole one, and leaves that, biased, in the low bits. */
#define ROUNDER ((Real)((Bits)3 << (MANTISSA - 1)) + BIAS)

INLINE Vector power_of_rounded(Vector rounded)
{
    return (Vector)((Unsigned)rounded << MANTISSA);
}

/* Clamp x to the range of exponents. NaN becomes the lowest, and so gets weight 0. */
INLINE Vector within_exponents(Vector x)
{
    return smaller(larger(x, splat(-BIAS)), splat(BIAS + 1));
}

/* 2^*part for |*part| <= 1/2, by Taylor's series, with its even and odd terms summed side by side.
 */
INLINE Vector exp2_part(const Doubles *part)
{
    static const double factorials[] = {1,   1,    2,     6,      24,      120,
                                        720, 5040, 40320, 362880, 3628800, 39916800};
    enum { LAST = REAL_BYTES == 4 ? 8 : 10 };
    const Doubles x = *part * M_LN2, square = x * x;
    Doubles even = square * (1 / factorials[LAST]), odd = square * (1 / factorials[LAST + 1]);
    _Pragma("GCC unroll 4") for (int k = LAST - 2; k > 0; k -= 2) {
        even = (even + 1 / factorials[k]) * square;
        odd = (odd + 1 / factorials[k + 1]) * square;
    }
    return __builtin_convertvector(1 + (x + (even + x * odd)), Vector);
}

/* Computed in doubles and rounded once, since a weight's error grows each time it is used. */
INLINE Vector exp2_doubles(const double *from)
{
    const Doubles x = *(const Doubles *)from;
    const Vector near = __builtin_convertvector(x, Vector), bounded = within_exponents(near);
    const Vector rounded = bounded + ROUNDER;
    const Doubles part = x - __builtin_convertvector(rounded - ROUNDER, Doubles);
    return choose(near == bounded, exp2_part(&part), splat(1)) * power_of_rounded(rounded);
}

/* For x within the range of exponents. */
INLINE Vector exp2_bounded(Vector x)
{
    const Vector rounded = x + ROUNDER, part = x - (rounded - ROUNDER);
#if REAL_BYTES == 4 /* a minimax polynomial, by Estrin's scheme */
    const Vector square = part * part, high = part * 0.00132647296f + 0.00967151299f;
    const Vector sum = high * square + (part * 0.0555073358f + 0.240222424f);
    return (sum * square + (part * 0.693147004f + 1)) * power_of_rounded(rounded);
#else
    return exp2_part(&part) * power_of_rounded(rounded);
#endif
}

INLINE Vector exp2_vector(Vector x) { return exp2_bounded(within_exponents(x)); }
