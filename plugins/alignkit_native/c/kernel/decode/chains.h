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

INLINE bool any_set(Mask x)
{
#if defined(X86) && VECTOR_BYTES == 64
    return _mm512_movepi64_mask((__m512i)x);
#elif defined(X86)
    return X86(movemask)((Vector)x);
#else
    return x[0] | x[1];
#endif
}

typedef struct {
    Chains c;
    Vector top; /* the best chain before this segment, which is that of all columns past `reach` */
    Vector diagonal, running;
} Extension;

/* best[j], best[j + 1] and so on. */
INLINE Vector best_from(const Extension *e, Index j)
{
    const Mask lane = {EACH_LANE(OWN, 0)};
    return choose(lane > e->c.reach - j, e->top, load((Real *)e->c.best + j));
}

/* The chains `before`, each with one more cell of probability p, but without its number. */
INLINE Mask lengthened(const Chains *c, Vector before, Vector p)
{
    const Vector whole = splat(0x1p52); /* adding it leaves a rounded number in the low bits */
    const Vector gain = larger(p - c->threshold, splat(0)) * c->unit + whole;
    return (Mask)before + (((Mask)gain - (Mask)whole) << c->shift);
}

/* Extend the chains by `count` cells, at most LANES, with probabilities p. The first is number `at`
 * in the posterior, and lies in column j. Returns whether any chain improved. */
INLINE bool take_in(Extension *e, Vector p, Index at, Index j, Index count)
{
    const Mask lane = {EACH_LANE(OWN, 0)}, diagonal = (Mask)e->diagonal;
    Mask chain = (lengthened(&e->c, e->diagonal, p) | e->c.numbers) - lane - (at + 1);
    if (count < LANES)
        chain &= lane < count;
    Vector found = larger(best_from(e, j + 1), e->running);
    e->diagonal = best_from(e, j + LANES);
    const bool improved = any_set((Vector)chain > found);
    if (improved) {
        for (Index k = 0; k < count; k++)
            e->c.before[at + k] = diagonal[k] & e->c.numbers;
        e->running = larger(running_largest((Vector)chain), e->running);
        found = larger(found, e->running);
        e->running = last_lane(e->running);
    }
    store((Real *)e->c.best + j + 1, found);
    return improved;
}

/* Most cells of a wide row lie far from the alignment, and improve no chain. Those at either end
 * of a segment are passed over by a cheaper test, so many at a time. */
enum { STRIDE = 2 * LANES };

/* Whether any of the STRIDE cells from column j on may beat the best chain of its column. */
INLINE bool may_improve(const Chains *c, const float *p, Index j)
{
    Mask ahead = {0};
    for (Index k = 0; k < STRIDE; k += LANES) {
        const Real *best = (Real *)c->best + j + k;
        const Vector chains = (Vector)lengthened(c, load(best), widened(p + k));
        ahead |= chains > load(best + 1);
    }
    return any_set(ahead);
}

/* A probability with which no cell further right can overtake the running chain. */
INLINE double lead(const Extension *e)
{
    const int64_t running = ((Mask)e->running)[0], top = ((Mask)e->top)[0];
    return ((running >> e->c.shift) - (top >> e->c.shift) - 1) / e->c.unit;
}

INLINE bool any_over(const float *p, double limit)
{
    return any_above(larger(widened(p), widened(p + LANES)), limit);
}

static int64_t extend_chains(const Chains *c, Segment *segment, Index first)
{
    const float *values = c->values + first;
    const Index j = segment->j;
    Index k = 0, length = segment->length;
    while (k + STRIDE <= MIN(length, c->reach - j) && !may_improve(c, values + k, j + k))
        k += STRIDE;
    Extension e = {*c, (Vector)((Mask){0} + c->best[c->reach]), .running = splat(0)};
    e.diagonal = best_from(&e, j + k);
    for (; k + LANES <= length; k += LANES)
        if (take_in(&e, widened(values + k), first + k, j + k, LANES))
            for (const double limit = lead(&e); length - STRIDE >= k + LANES; length -= STRIDE)
                if (any_over(values + length - STRIDE, limit))
                    break;
    if (k < length) {
        Vector p = splat(0);
        for (Index l = 0; k + l < length; l++)
            p[l] = values[k + l];
        take_in(&e, p, first + k, j + k, length - k);
    }
    segment->length = length;
    return ((Mask)e.running)[0];
}
