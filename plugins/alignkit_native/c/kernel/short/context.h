/* What varies along the sequences of a rich group, with one pair to a lane: the factors of the
 * product term, and the weights of the surcharges.
 *
 * Units:  Factors are scaled so that their product is in bits.
 * Limits: Past a lane's own sequence all is 0, so that its padding holds no weight.
 */

/* At position t, and for the residue that follows it. */
typedef struct {
    Vector factors[LANE_RANK];
    Vector bounds[2]; /* of a gap that opens here, and of one that closes here */
    Vector facing;
} Context;

/* The extremes of one side's contexts, for the guard on the range. */
typedef struct {
    Vector square;   /* of the longest vector of factors */
    Vector steepest; /* the largest size of a surcharge, in bits */
    Vector gain;     /* the most by which a gap's steps can raise a weight */
} Extremes;

static void write_lane(Context *contexts, int lane, const Problem *p, const Side *side)
{
    const double per_score = 1 / (p->kt * M_LN2), root = sqrt(per_score);
    for (Index r = 0; r < p->rank; r++)
        for (Index t = 0; t < side->length; t++)
            contexts[t].factors[r][lane] = side->features[t * p->rank + r] * root;
    for (Index t = 0; side->facing && t <= side->length; t++) {
        contexts[t].bounds[0][lane] = -side->opening[t] * per_score;
        contexts[t].bounds[1][lane] = -side->closing[t] * per_score;
        contexts[t].facing[lane] = -side->facing[t] * per_score;
    }
}

/* The contexts at positions 0 to `length` of one side of the pairs. */
static Context *list_contexts(Task *task, Short *const *pairs, int count, int side, Index length,
                              const ShortGaps *gaps, Extremes *found)
{
    Context *all = memset(TAKE(task, length + 1, Context), 0, (length + 1) * sizeof(Context));
    Vector lengths = splat(0), highest[3] = {splat(1), splat(1), splat(1)};
    for (int l = 0; l < count; l++) {
        write_lane(all, l, pairs[l]->problem, pairs[l]->sides[side]);
        lengths[l] = pairs[l]->sides[side]->length;
    }
    Vector longest = splat(0), steepest = splat(0);
    for (Index t = 0; t <= length; t++) {
        Vector square = splat(0), *surcharges[] = {all[t].bounds, all[t].bounds + 1, &all[t].facing};
        for (int r = 0; r < LANE_RANK; r++)
            square += all[t].factors[r] * all[t].factors[r];
        longest = larger(square, longest);
        for (int k = 0; k < 3; k++) {
            const Vector bits = *surcharges[k];
            steepest = larger(larger(bits, -bits), steepest);
            *surcharges[k] = choose(splat(t) <= lengths, exp2_vector(bits), splat(0));
            highest[k] = larger(*surcharges[k], highest[k]);
        }
        all[t].bounds[0] *= gaps->open; /* so that each gap pays it once, in either direction */
    }
    *found = (Extremes){longest, steepest, highest[0] * highest[1] * highest[2]};
    for (int k = 0; k < LANE_HEAD; k++)
        found->gain *= MAX(gaps->extend[k], 1);
    return all;
}

/* By lane, how much more than in a plain group an error or a weight can grow between two pairs.
 * Infinite where a product term or a surcharge may pass MOST_NATS. */
INLINE Vector gain_of(Extremes a, Extremes b)
{
    const Real most = MOST_NATS / M_LN2;
    const Mask fits = (a.square * b.square <= most * most) & (larger(a.steepest, b.steepest) <= most);
    return choose(fits, a.gain * b.gain, splat(INFINITY));
}

INLINE Vector product_weight(const Context *a, const Context *b)
{
    Vector bits = a->factors[0] * b->factors[0];
    _Pragma("GCC unroll 4") for (int r = 1; r < LANE_RANK; r++)
        bits += a->factors[r] * b->factors[r];
    return exp2_bounded(bits);
}
