/* Many short pairs, one to a lane: log Z and the MEA trace, with no work between lanes.
 *
 * Weights are plain floats with no scale. Every entry weighs at least LEAST_ENTRY, far more than
 * all that can underflow. So Z is off by at most that times the weights of all cells in both
 * sweeps; a lane where this matters, or which overflows, is left undone. Beyond a lane's sequences
 * pairs weigh 0, so no bit of its result depends on the other lanes.
 *
 * The sweeps go down strips of LANES columns, whose state stays in the nearest cache.
 */

#include "vectors/transpose.h"

#define LEAST_ENTRY 0x1p-90f
#define LEAST_GAIN 1e-10 /* as a posterior keeps nothing below it */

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

/* What passes along a row, from cell to cell and from strip to strip. */
typedef struct {
    Vector diagonal; /* all paths that are ready for the next pair */
    Vector along;    /* those in a gap over b, less its opening */
    Vector left;     /* see lanes_forward */
} Carry;

/* What passes down a column. */
typedef struct {
    Vector ready, skipping; /* all paths; those in a gap over a, less its opening */
    Vector above;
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
    Vector (*exits)[2];        /* under each reading */
} Residues;

typedef struct {
    const ShortModel *model;
    Short *const *pairs;
    int count;
    Index rows, strips;
    Residues a, b;
    Carry *carries;
    Strip *strip;
    Vector *cells; /* by strip, row and column: backward weights, then the traceback */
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
    const uint16_t(*places)[LANES] = g->b.places + first;
    for (int l = 0; l < LANES; l++)
        for (int letter = 0; letter <= BLANK; letter += LANES) {
            Vector x[LANES];
            EACH(j) x[j] = load(g->model->weights[places[j][l] / (LANES * LANES)] + letter);
            transpose(x);
            EACH(k) s->profile[(letter + k) * LANES + l] = x[k];
        }
}

/* The weights of a row's pairs within the strip, and of entering at them. */
INLINE void weigh_row(const Group *g, Index i, Vector *weights)
{
    Strip *s = g->strip;
    const ShortSide *a = g->model->sides;
    const Vector entries = larger(a->start[0][i] * s->starts[0], a->start[1][i] * s->starts[1]);
    store(s->entries, larger(entries, splat(LEAST_ENTRY)));
    EACH(l) weights[l] = load((const Real *)s->profile + g->a.places[i][l]);
    transpose(weights);
}

typedef struct {
    Real a_open, a_extend, b_open, b_extend;
} Affine;

INLINE Affine gaps_of(const ShortModel *model)
{
    const ShortSide *a = model->sides, *b = a + 1;
    return (Affine){a->open, a->extend, b->open, b->extend};
}

/* Take in the paths that end in a cell's pair, in either direction. */
INLINE void pass_cell(Affine gaps, Column *column, Carry *c, Vector paired)
{
    const Vector level = paired + c->along * gaps.b_open, skipping = column->skipping;
    c->along = paired + c->along * gaps.b_extend;
    c->diagonal = column->ready;
    column->ready = level + skipping * gaps.a_open;
    column->skipping = level + skipping * gaps.a_extend;
}

/* The table is larger than the nearer caches, and other programs may crowd it out of the last. */
INLINE void fetch_ahead(const Vector *cells, int j, int direction)
{
    if (j * VECTOR_BYTES % 64 == 0)
        __builtin_prefetch((void *)((uintptr_t)(cells + j) + direction * 8192), 1, 2);
}

/* Returns Z less the empty trace. Both sweeps add the weights of their cells to `all`. */
SHARED Vector lanes_backward(const Group g, Vector *all)
{
    const Affine gaps = gaps_of(g.model);
    Strip *s = g.strip;
    Vector z = splat(0);
    memset(g.carries, 0, g.rows * sizeof(Carry));
    for (Index strip = g.strips; strip--;) {
        begin_strip(&g, strip);
        Vector in_strip = splat(0), sum = in_strip;
        for (Index i = g.rows; i--;) {
            Vector weights[LANES], *cells = g.cells + (strip * g.rows + i) * LANES;
            weigh_row(&g, i, weights);
            Carry *carry = g.carries + i, c = {carry->diagonal, carry->along};
            const Vector first = g.a.exits[i][0], second = g.a.exits[i][1];
            Vector entering = splat(0);
            EACH(k) {
                const int j = LANES - 1 - k;
                const Vector rest = larger(c.diagonal + first * s->exits[j][0],
                                           c.diagonal + second * s->exits[j][1]);
                const Vector paired = rest * weights[j];
                cells[j] = rest;
                fetch_ahead(cells, j, -1);
                entering += paired * s->entries[j], sum += paired;
                pass_cell(gaps, s->columns + j, &c, paired);
            }
            carry->diagonal = c.diagonal, carry->along = c.along;
            in_strip += entering;
        }
        z += in_strip, *all += sum;
    }
    return z;
}

/* The MEA table is held, negated, as its changes from the left and from above (Suzuki and
 * Kasahara 2018), so that floats keep the smallest gains. Each cell is left with its weight if the
 * trace through it takes the pair, 0 if it comes from above, and less if from the left. */
SHARED void lanes_forward(const Group g, Vector least, Vector *all)
{
    const Affine gaps = gaps_of(g.model);
    Strip *s = g.strip;
    memset(g.carries, 0, g.rows * sizeof(Carry));
    for (Index strip = 0; strip < g.strips; strip++) {
        begin_strip(&g, strip);
        Vector sum = splat(0);
        for (Index i = 0; i < g.rows; i++) {
            Vector weights[LANES], *cells = g.cells + (strip * g.rows + i) * LANES;
            weigh_row(&g, i, weights);
            Carry c = g.carries[i];
            EACH(j) {
                Column *column = s->columns + j;
                const Vector paired = (c.diagonal + s->entries[j]) * weights[j];
                const Vector weight = paired * cells[j], loss = least - weight;
                const Vector above = column->above, skipped = smaller(above, c.left);
                const Vector best = smaller(loss, skipped);
                column->above = best - c.left, c.left = best - above;
                cells[j] = if_less(loss, skipped, weight, c.left);
                fetch_ahead(cells, j, 1);
                sum += paired;
                pass_cell(gaps, column, &c, paired);
            }
            g.carries[i] = c;
        }
        *all += sum;
    }
}

/* The lanes step back in turn, so that they wait for memory together. */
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
    g.cells = model->cells;

    Vector all = splat(1), z = lanes_backward(g, &all);
    bool any = false;
    for (int l = 0; l < count; l++) {
        z[l] += exp(pairs[l]->problem->empty / pairs[l]->problem->kt);
        any |= z[l] < 0x1p120;
    }
    if (any) {
        const Vector least = z * (Real)MAX(model->threshold, LEAST_GAIN);
        lanes_forward(g, least, &all);
        for (int l = 0; l < count; l++) {
            pairs[l]->done = z[l] + all[l] < 0x1p120 && LEAST_ENTRY * all[l] < 1e-7 * z[l];
            pairs[l]->z = z[l];
        }
        trace_lanes(&g);
    }
    release(task, mark);
    did_work(task, (double)count * g.rows * g.strips * LANES);
}
