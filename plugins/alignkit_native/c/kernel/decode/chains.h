/* The inner loop of mea.c, which explains chains and their precision.
 *
 * Limits: Chains are integers, but are compared as doubles of the same bits, for which every
 *         instruction set has a vector maximum. That holds while they are positive, normal and
 *         finite, as mea.c ensures.
 */

#define EARLIER(lane, k) ((lane) < (k) ? 0 : (lane) - (k))
#define OWN(lane, k) (lane)

INLINE Vector running_largest(Vector x)
{
    x = larger(x, SHUFFLE(x, x, EARLIER, 1));
    if (LANES > 2)
        x = larger(x, SHUFFLE(x, x, EARLIER, 2));
    if (LANES > 4)
        x = larger(x, SHUFFLE(x, x, EARLIER, 4));
    return x;
}

INLINE Vector widened(const float *from)
{
#if defined(X86) && VECTOR_BYTES > 16 /* GCC would convert it by halves */
    return X86(cvtps)(*(const Floats *)from);
#else
    return __builtin_convertvector(*(const Floats *)from, Vector);
#endif
}

INLINE bool any_larger(Vector x, Vector y)
{
#if defined(X86) && VECTOR_BYTES == 64
    return _mm512_cmp_pd_mask(x, y, _CMP_GT_OQ);
#else
    return any_above(choose(x > y, splat(1), splat(0)), 0);
#endif
}

typedef struct {
    Chains c;
    Vector diagonal, running;
} Extension;

/* Extend the chains by `count` cells, at most LANES, with probabilities p. The first is number `at`
 * in the posterior, and lies in column j. */
INLINE void take_in(Extension *e, Vector p, Index at, Index j, Index count)
{
    const Vector whole = splat(0x1p52); /* adding it leaves a rounded number in the low bits */
    const Mask lane = {EACH_LANE(OWN, 0)}, diagonal = (Mask)e->diagonal;
    const Vector gain = larger(p - e->c.threshold, splat(0)) * e->c.unit + whole;
    const Mask sum = diagonal + (((Mask)gain - (Mask)whole) << e->c.shift);
    Mask chain = (sum | e->c.numbers) - lane - (at + 1);
    if (count < LANES)
        chain &= lane < count;
    Real *best = (Real *)e->c.best + j + 1;
    Vector found = larger(load(best), e->running);
    e->diagonal = load(best + LANES - 1);
    if (any_larger((Vector)chain, found)) { /* rare, except near the alignment */
        for (Index k = 0; k < count; k++)
            e->c.before[at + k] = diagonal[k] & e->c.numbers;
        e->running = larger(running_largest((Vector)chain), e->running);
        found = larger(found, e->running);
        e->running = last_lane(e->running);
    }
    store(best, found);
}

static int64_t extend_chains(const Chains *c, Segment segment, Index first)
{
    Extension e = {*c, load((Real *)c->best + segment.j), splat(0)};
    Index k = 0;
    for (; k + LANES <= segment.length; k += LANES)
        take_in(&e, widened(e.c.values + first + k), first + k, segment.j + k, LANES);
    if (k < segment.length) {
        Vector p = splat(0);
        for (Index l = 0; k + l < segment.length; l++)
            p[l] = e.c.values[first + k + l];
        take_in(&e, p, first + k, segment.j + k, segment.length - k);
    }
    return ((Mask)e.running)[0];
}
