/* log Z and the MEA trace of LANES short pairs at once, one to a vector lane.
 *
 * The backward sweep stores its weights. The forward sweep multiplies them by its own, and runs the
 * MEA recurrence in the same pass. Both go down strips of LANES columns, whose state stays in the
 * L1 cache. Beyond a lane's own sequences pairs weigh 0, so no bit of its result depends on other
 * lanes. Both are compiled twice, for plain groups and for rich ones (short.h).
 *
 * Units:  Weights, exp(score / kT), as floats with no scaling.
 * Cost:   Time O(rows * columns) of the longest sequences in the group, and one vector for each
 *         cell. A rich group stores a second, the pair's weight, rather than form it twice.
 * Limits: Every entry weight is raised to at least LEAST_ENTRY, which is far more than can
 *         underflow. So Z errs by at most that times the summed weights of all cells of both
 *         sweeps. If this bound reaches 1e-7 of Z, or the weights reach 2^120 (83 nats), the pair
 *         is not marked `done`, and the caller decodes it alone. In a rich group that sum is first
 *         multiplied by the most that gaps can raise a weight.
 */

#include "short/context.h"
#include "vectors/transpose.h"

#define LEAST_ENTRY 0x1p-90f
#define LEAST_GAIN 1e-10 /* the cutoff of posterior/keep.h */

INLINE Vector if_less(Vector x, Vector y, Vector then, Vector otherwise)
{
#if defined(X86) && VECTOR_BYTES == 64
    return _mm512_mask_blend_ps(_mm512_cmp_ps_mask(x, y, _CMP_LT_OQ), otherwise, then);
#elif defined(X86) && VECTOR_BYTES == 32
    return _mm256_blendv_ps(otherwise, then, (Vector)(x < y));
#else
    return choose(x < y, then, otherwise);
#endif
}

/* The gaps that are open, before their first residue is paid for. Entry k holds those that go on
 * for at least k more residues, in units that leave those unpaid. Plain groups use only entry 0. */
typedef Vector OpenGaps[LANE_HEAD];

/* What passes along a row, from cell to cell and from strip to strip. */
typedef struct {
    Vector diagonal; /* all paths that are ready for the next pair */
    Vector left;     /* for MEA: see lanes_forward */
    OpenGaps along;  /* the paths in a gap over b */
} Carry;

/* What passes down a column. */
typedef struct {
    Vector ready, above;
    OpenGaps skipping; /* the paths in a gap over a */
} Column;

typedef struct {
    Column columns[LANES];
    Vector exits[LANES][2], starts[2];
    Real entries[LANES];                 /* in the current row */
    Vector profile[(BLANK + 1) * LANES]; /* by letter of a, then lane: the weights of its pairs */
} Strip;

/* The residues of one side, with a blank beyond each lane's last. */
typedef struct {
    uint16_t (*places)[LANES]; /* of each lane's letter in the profile, in floats */
    Vector (*exits)[2];        /* under each end-gap choice */
    Context *contexts;         /* in a rich group */
} Residues;

typedef struct {
    const ShortModel *model;
    Short *const *pairs;
    int count;
    Index rows, strips;
    Residues a, b;
    Carry *carries;
    Strip *strip;
    Vector *cells;   /* by strip, row and column: backward weights, then the traceback */
    Vector *weights; /* likewise, in a rich group: those of the pairs */
} Group;

static Residues list_residues(Task *task, const Group *g, int side, Index length)
{
    const Residues all = {take(task, length, sizeof *all.places),
                          take(task, length + LANES, sizeof *all.exits)};
    const Real *ends[2][LANES];
    for (int l = 0; l < LANES; l++) {
        const Side *own = l < g->count ? g->pairs[l]->sides[side] : &(Side){0};
        for (Index t = 0; t < own->length; t++)
            all.places[t][l] = (own->letters[t] * LANES + l) * LANES;
        for (Index t = own->length; t < length; t++)
            all.places[t][l] = (BLANK * LANES + l) * LANES;
        for (int r = 0; r < 2; r++)
            ends[r][l] = g->model->sides[side].end[r] + LONGEST_SHORT - own->length;
    }
    for (Index t = 0; t < length; t += LANES)
        for (int r = 0; r < 2; r++) {
            Vector x[LANES];
            EACH(l) x[l] = load(ends[r][l] + t);
            transpose(x);
            EACH(k) all.exits[t + k][r] = x[k];
        }
    return all;
}

static void begin_strip(const Group *g, Index strip)
{
    Strip *s = g->strip;
    const Index first = strip * LANES;
    memset(s->columns, 0, sizeof s->columns);
    memcpy(s->exits, g->b.exits + first, sizeof s->exits);
    for (int r = 0; r < 2; r++)
        s->starts[r] = load(g->model->sides[1].start[r] + first);
}

static void list_profile(const Group *g, Index strip)
{
    Strip *s = g->strip;
    const uint16_t(*places)[LANES] = g->b.places + strip * LANES;
    for (int l = 0; l < LANES; l++)
        for (int letter = 0; letter <= BLANK; letter += LANES) {
            Vector x[LANES];
            EACH(j) x[j] = load(g->model->weights[places[j][l] / (LANES * LANES)] + letter);
            transpose(x);
            EACH(k) s->profile[(letter + k) * LANES + l] = x[k];
        }
}

/* The weights of entering at a row's pairs within the strip. */
INLINE void weigh_entries(const Group *g, Index i)
{
    Strip *s = g->strip;
    const ShortSide *a = g->model->sides;
    const Vector entries = larger(a->start[0][i] * s->starts[0], a->start[1][i] * s->starts[1]);
    store(s->entries, larger(entries, splat(LEAST_ENTRY)));
}

/* The weights of those pairs. */
INLINE void weigh_row(const Group *g, bool rich, Index i, const Context *b, Vector *weights)
{
    EACH(l) weights[l] = load((const Real *)g->strip->profile + g->a.places[i][l]);
    transpose(weights);
    if (rich) {
        const Context own = g->a.contexts[i];
        EACH(j) weights[j] *= product_weight(&own, b + j);
    }
}

/* Advance the recurrence by one cell, in either direction. `paired` is its M. */
INLINE void pass_plain(const ShortGaps *gaps, Column *column, Carry *c, Vector paired)
{
    const Vector level = paired + c->along[0] * gaps[1].open, skipping = column->skipping[0];
    c->along[0] = paired + c->along[0] * gaps[1].extend[0];
    c->diagonal = column->ready;
    column->ready = level + skipping * gaps[0].open;
    column->skipping[0] = level + skipping * gaps[0].extend[0];
}

INLINE void lengthen(OpenGaps open, const ShortGaps *gaps, Vector opening)
{
    _Pragma("GCC unroll 4") for (int k = 0; k < LANE_HEAD; k++)
        open[k] = opening + open[MIN(k + 1, LANE_HEAD - 1)] * gaps->extend[k];
}

/* The same with surcharges. `a` and `b` are the positions that the sweep has reached. Backwards, a
 * gap begins where it closes. */
INLINE void pass_rich(const ShortGaps *gaps, const Context *a, const Context *b, bool backwards,
                      Column *column, Carry *c, Vector paired)
{
    const Vector over_b = c->along[0] * b->bounds[!backwards];
    c->diagonal = column->ready;
    column->ready = paired + over_b * a->facing + column->skipping[0] * a->bounds[!backwards];
    lengthen(c->along, gaps + 1, paired * b->bounds[backwards]);
    lengthen(column->skipping, gaps, (over_b + paired * b->facing) * a->bounds[backwards]);
}

/* Copy a carry, as far as the group uses it. */
INLINE void carry_over(Carry *to, const Carry *from, bool rich)
{
    to->diagonal = from->diagonal;
    for (int k = 0; k < (rich ? LANE_HEAD : 1); k++)
        to->along[k] = from->along[k];
}

/* Prefetch, as the table is too large for the L1 and L2 caches, and other programs share the L3. */
INLINE void fetch_ahead(const Vector *cells, int j, int direction)
{
    if (j * VECTOR_BYTES % 64 == 0)
        __builtin_prefetch((void *)((uintptr_t)(cells + j) + direction * 8192), 1, 2);
}

/* Returns Z without the empty alignment. Both sweeps add the weights of their cells to `all`. */
SHARED Vector lanes_backward(const Group g, bool rich, Vector *all)
{
    const ShortGaps gaps[] = {g.model->sides[0].gaps, g.model->sides[1].gaps};
    Strip *s = g.strip;
    Vector z = splat(0);
    memset(g.carries, 0, g.rows * sizeof(Carry));
    for (Index strip = g.strips; strip--;) {
        begin_strip(&g, strip), list_profile(&g, strip);
        const Context *b = rich ? g.b.contexts + strip * LANES : NULL;
        Vector in_strip = splat(0), sum = in_strip;
        for (Index i = g.rows; i--;) {
            const Index at = (strip * g.rows + i) * LANES;
            Vector weights[LANES], *cells = g.cells + at;
            weigh_entries(&g, i), weigh_row(&g, rich, i, b, weights);
            Carry c;
            carry_over(&c, g.carries + i, rich);
            const Vector first = g.a.exits[i][0], second = g.a.exits[i][1];
            Vector entering = splat(0);
            EACH(k) {
                const int j = LANES - 1 - k;
                const Vector rest = larger(c.diagonal + first * s->exits[j][0],
                                           c.diagonal + second * s->exits[j][1]);
                const Vector paired = rest * weights[j];
                cells[j] = rest;
                fetch_ahead(cells, j, -1);
                if (rich)
                    g.weights[at + j] = weights[j], fetch_ahead(g.weights + at, j, -1);
                entering += paired * s->entries[j], sum += paired;
                if (rich)
                    pass_rich(gaps, g.a.contexts + i, b + j, true, s->columns + j, &c, paired);
                else
                    pass_plain(gaps, s->columns + j, &c, paired);
            }
            carry_over(g.carries + i, &c, rich);
            in_strip += entering;
        }
        z += in_strip, *all += sum;
    }
    return z;
}

/* The MEA table is held, negated, as differences from the left and from above (Suzuki and Kasahara
 * 2018), so that floats keep the smallest gains. Each cell is overwritten with its traceback step:
 * its weight if the pair is taken, 0 to go up, and a negative number to go left. */
SHARED void lanes_forward(const Group g, bool rich, Vector least, Vector *all)
{
    const ShortGaps gaps[] = {g.model->sides[0].gaps, g.model->sides[1].gaps};
    Strip *s = g.strip;
    memset(g.carries, 0, g.rows * sizeof(Carry));
    for (Index strip = 0; strip < g.strips; strip++) {
        begin_strip(&g, strip);
        if (!rich)
            list_profile(&g, strip);
        const Context *b = rich ? g.b.contexts + strip * LANES : NULL;
        Vector sum = splat(0);
        for (Index i = 0; i < g.rows; i++) {
            const Index at = (strip * g.rows + i) * LANES;
            Vector own[LANES], *weights = rich ? g.weights + at : own, *cells = g.cells + at;
            weigh_entries(&g, i);
            if (!rich)
                weigh_row(&g, false, i, NULL, weights);
            Carry c = {.left = g.carries[i].left};
            carry_over(&c, g.carries + i, rich);
            EACH(j) {
                Column *column = s->columns + j;
                const Vector paired = (c.diagonal + s->entries[j]) * weights[j];
                const Vector weight = paired * cells[j], loss = least - weight;
                const Vector above = column->above, skipped = smaller(above, c.left);
                const Vector best = smaller(loss, skipped);
                column->above = best - c.left, c.left = best - above;
                cells[j] = if_less(loss, skipped, weight, c.left);
                fetch_ahead(cells, j, 1);
                if (rich)
                    fetch_ahead(weights, j, 1);
                sum += paired;
                if (rich)
                    pass_rich(gaps, g.a.contexts + i + 1, b + j + 1, false, column, &c, paired);
                else
                    pass_plain(gaps, column, &c, paired);
            }
            carry_over(g.carries + i, &c, rich);
            g.carries[i].left = c.left;
        }
        *all += sum;
    }
}

/* Trace back all lanes, a step of each in turn, so that their cache misses overlap. */
static void trace_lanes(const Group *g)
{
    struct Walk {
        Index i, j, lane;
        Partner *partners;
    } walks[LANES];
    int walking = 0;
    for (int l = 0; l < g->count; l++) {
        const Short *pair = g->pairs[l];
        if (pair->done)
            walks[walking++] = (struct Walk){pair->sides[0]->length - 1, pair->sides[1]->length - 1,
                                             l, pair->partners};
    }
    while (walking)
        for (struct Walk *w = walks + walking; w-- > walks;) {
            const size_t strip = (size_t)w->j / LANES, column = (size_t)w->j % LANES;
            const Real step = g->cells[(strip * g->rows + w->i) * LANES + column][w->lane];
            w->partners[w->j] = (Partner){w->i, step};
            w->i -= step >= 0, w->j -= !(step == 0);
            if ((w->i | w->j) < 0)
                *w = walks[--walking];
        }
}

static void decode_lanes(Task *task, const ShortModel *model, Short *const *pairs, int count)
{
    struct Piece *mark = task->pieces;
    Group g = {model, pairs, count};
    for (int l = 0; l < count; l++) {
        g.rows = MAX(g.rows, pairs[l]->sides[0]->length);
        g.strips = MAX(g.strips, (pairs[l]->sides[1]->length + LANES - 1) / LANES);
    }
    g.a = list_residues(task, &g, 0, g.rows), g.b = list_residues(task, &g, 1, g.strips * LANES);
    g.carries = TAKE(task, g.rows, Carry);
    g.strip = TAKE(task, 1, Strip);
    g.cells = model->cells, g.weights = model->pair_weights;

    Vector all = splat(1), gain = all;
    if (model->rich) {
        Extremes a, b;
        g.a.contexts = list_contexts(task, pairs, count, 0, g.rows, &model->sides[0].gaps, &a);
        g.b.contexts =
            list_contexts(task, pairs, count, 1, g.strips * LANES, &model->sides[1].gaps, &b);
        gain = gain_of(a, b);
    }

    Vector z = model->rich ? lanes_backward(g, true, &all) : lanes_backward(g, false, &all);
    bool any = false;
    for (int l = 0; l < count; l++) {
        z[l] += exp(pairs[l]->problem->empty / pairs[l]->problem->kt);
        any |= z[l] < 0x1p120;
    }
    if (any) {
        const Vector least = z * (Real)MAX(model->threshold, LEAST_GAIN);
        if (model->rich)
            lanes_forward(g, true, least, &all);
        else
            lanes_forward(g, false, least, &all);
        all *= gain;
        for (int l = 0; l < count; l++) {
            pairs[l]->done = z[l] + all[l] < 0x1p120 && LEAST_ENTRY * all[l] < 1e-7 * z[l];
            pairs[l]->z = z[l];
        }
        trace_lanes(&g);
    }
    release(task, mark);
    did_work(task, (double)count * g.rows * g.strips * LANES);
}
