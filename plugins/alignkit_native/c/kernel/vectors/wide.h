/* A number of any size, for summing Z over rows of different scale: mantissa * 2^exponent, with a
 * whole exponent and a mantissa under 1.
 *
 * Limits: Never negative. It has the precision of a double. Zero has the exponent -infinity.
 */
typedef struct {
    double mantissa, exponent;
} Wide;

static Wide from_log2(double x)
{
    return x > -INFINITY ? (Wide){exp2(x - floor(x) - 1), floor(x) + 1} : (Wide){0, -INFINITY};
}

/* x, a value of this arithmetic, times 2^unit. */
INLINE Wide widen(double x, double unit)
{
    if (!SCALED)
        return from_log2(x + unit);
    int exponent;
    x = frexp(x, &exponent);
    return (Wide){x, x ? unit + exponent : -INFINITY};
}

INLINE Wide add_wide(Wide x, Wide y)
{
    const Wide high = x.exponent > y.exponent ? x : y, low = x.exponent > y.exponent ? y : x;
    double sum = high.mantissa + low.mantissa * power_of_two(low.exponent - high.exponent);
    return sum < 1 ? (Wide){sum, high.exponent} : (Wide){sum / 2, high.exponent + 1};
}
