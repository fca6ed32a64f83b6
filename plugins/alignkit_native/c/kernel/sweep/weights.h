/* A problem's gap costs and overhang scores, converted to the arithmetic and laid out for vectors,
 * for a sweep in either direction.
 *
 * A row has a column for each position in b, and is padded with ZERO to whole tiles. In a backward
 * sweep the padding comes first, so that the rows of the two directions are mirror images.
 *
 * Units:  Those of the arithmetic (vectors/semiring.h). `top` is in bits.
 * Cost:   Time and memory linear in m + n.
 * Limits: In ODDS an overhang's weight may underflow; posterior/backward.h allows for that.
 */

#define SCAN_STEPS 4

/* The weights of the overhangs before the first pair (entry) or after the last (exit). At (i, j)
 * that is 2^top[i] times the larger, over the two end-gap choices r, of rows[r][i] * columns[r][j].
 * Both factors are at most ONE, except in BEST, where `top` is 0. */
typedef struct {
    Real *rows[2], *columns[2];
    double *top;
    Index step; /* 1 or -1: the direction in which `rows` and `top` are read */
} Ends;

typedef struct {
    Index head_length;
    Real *head, extend;
    Real *opening, *closing, *facing; /* NULL in a plain problem */
} Gaps;

typedef struct {
    const Problem *problem;
    bool backwards, plain;
    Index m, n, width;
    int32_t *places; /* of each position in b */
    double *scores; /* scratch, for `lift_scores` */
    Ends entry, exit;
    Gaps a, b;
    /* The weights of extending a gap over b across lanes: `within` for each step of `scan`, and
     * `onward` from the start of a tile. */
    Vector within[SCAN_STEPS], onward;
    /* For pairs.h. */
    Bits *letters;
    Real *table, *profile, *row;
    Real *factors, *features; /* of the product term: a's in this row, and b's by tile */
    Real *products;           /* their products, in this row */
    Real *stored;             /* NULL, or the backward sweep's weights from row 1 on */
    Index rows_stored;
    uint64_t profiled;
    int32_t *first, *last; /* with anchors, the columns between which each row may pair */
} Weights;

INLINE Index padded(Index count) { return (count + LANES - 1) / LANES * LANES; }

/* The position that the sweep reaches after t residues. */
INLINE Index position(const Weights *w, const Side *side, Index t)
{
    return w->backwards ? side->length - t : t;
}

/* The t-th residue that the sweep passes, counting from 1. */
INLINE Index residue_before(const Weights *w, const Side *side, Index t)
{
    return w->backwards ? side->length - t : t - 1;
}

INLINE void fill(Real *row, Index from, Index to, Real value)
{
    for (Index j = from; j < to; j += LANES)
        store(row + j, splat(value));
}

static Real *filled(Task *task, Index count, Real value)
{
    Real *row = TAKE(task, padded(count), Real);
    fill(row, 0, count, value);
    return row;
}

static void lift_scores_into(Weights *w, Index count, Real *lifted)
{
    for (Index k = count; k < padded(count); k++)
        w->scores[k] = -INFINITY;
    for (Index k = 0; k < count; k += LANES)
        store(lifted + k, lift_doubles(w->scores + k));
}

static Real *lift_scores(Task *task, Weights *w, Index count)
{
    Real *lifted = TAKE(task, padded(count), Real);
    lift_scores_into(w, count, lifted);
    return lifted;
}

/* Lift a row whose scores are already in `scores`, at their places. */
static Real *lift_row(Task *task, Weights *w)
{
    const Index padding = w->width - (w->n + 1);
    for (Index k = 0; k < padding; k++)
        w->scores[place_of(w->backwards ? k : w->n + 1 + k)] = -INFINITY;
    return lift_scores(task, w, w->width);
}

/* `a` and `b` hold overhang scores by length. At position t the overhang is the first t residues
 * or, if `far`, all the rest. */
static Ends lift_ends(Task *task, Weights *w, const double *a, const double *b, bool far)
{
    const Index m = w->m, n = w->n, step = far ? -2 : 2;
    const double unit = per_score(w->problem);
    double highest[2] = {0, 0};
    if (SUMMING)
        best_choices(b, n + 1, highest);
    a += far * 2 * m, b += far * 2 * n;
    Ends ends = {.top = TAKE(task, m + 1, double), .step = 1};
    for (Index i = 0; i <= m; i++) {
        const double best = MAX(a[i * step] + highest[0], a[i * step + 1] + highest[1]);
        ends.top[i] = SUMMING ? ceil(best * unit) : 0;
    }
    for (int r = 0; r < 2; r++) {
        /* MAX turns the NaN of infinity minus infinity into a weight of 0. */
        for (Index j = 0; j <= n; j++)
            w->scores[w->places[j]] = MAX((b[j * step + r] - highest[r]) * unit, -INFINITY);
        ends.columns[r] = lift_row(task, w);
        for (Index i = 0; i <= m; i++)
            w->scores[i] = MAX((a[i * step + r] + highest[r]) * unit - ends.top[i], -INFINITY);
        ends.rows[r] = lift_scores(task, w, m + 1);
    }
    return ends;
}

/* The same ends, seen from the other direction. */
static Ends mirror_ends(Task *task, const Weights *w, const Ends *ends)
{
    Ends mirrored = {.top = ends->top + w->m, .step = -1};
    for (int r = 0; r < 2; r++) {
        mirrored.rows[r] = ends->rows[r] + w->m;
        mirrored.columns[r] = TAKE(task, w->width, Real);
        for (Index j = 0; j < w->width; j += LANES)
            store(mirrored.columns[r] + j, load_backwards(ends->columns[r] + w->width - 1 - j));
    }
    return mirrored;
}

static Real *lift_surcharges(Task *task, Weights *w, const Side *side, const double *costs)
{
    const bool is_row = side == &w->problem->b;
    const double unit = per_score(w->problem);
    for (Index t = 0; t <= side->length; t++)
        w->scores[is_row ? w->places[t] : t] = costs ? -costs[position(w, side, t)] * unit : 0;
    return is_row ? lift_row(task, w) : lift_scores(task, w, side->length + 1);
}

static Gaps lift_gaps(Task *task, Weights *w, const Side *side)
{
    Gaps gaps = {.head_length = MIN(side->head_length, MAX(side->length, 1))};
    for (Index k = 0; k < gaps.head_length; k++)
        w->scores[k] = -side->head[k] * per_score(w->problem);
    w->scores[gaps.head_length] = -side->extend * per_score(w->problem);
    gaps.head = lift_scores(task, w, gaps.head_length + 1);
    gaps.extend = gaps.head[gaps.head_length];
    if (!w->plain) {
        gaps.opening = lift_surcharges(task, w, side, w->backwards ? side->closing : side->opening);
        gaps.closing = lift_surcharges(task, w, side, w->backwards ? side->opening : side->closing);
        gaps.facing = lift_surcharges(task, w, side, side->facing);
    }
    return gaps;
}

/* Fill `within` and `onward`. A backward sweep in ODDS must give an upper bound, so there a weight
 * that would underflow is rounded up instead. */
static void lift_scan(Weights *w)
{
    const double extend = -DEPTH * w->problem->b.extend * per_score(w->problem);
    const double least = SCALED && w->backwards ? 2 - BIAS : -INFINITY;
    for (int step = 0; step < SCAN_STEPS; step++) {
        for (int lane = 0, k = 1 << step; lane < LANES; lane++)
            w->scores[lane] = lane & k ? MAX(extend * (lane % k + 1), least) : -INFINITY;
        w->within[step] = lift_doubles(w->scores);
    }
    for (int lane = 0; lane < LANES; lane++)
        w->scores[lane] = MAX(extend * (lane + 1), least);
    w->onward = lift_doubles(w->scores);
}

/* `opposite`, unless NULL, is the problem as lifted in the other direction. */
static void lift_problem(Task *task, Weights *w, const Problem *p, bool backwards, bool general,
                         const Weights *opposite)
{
    const Side *a = &p->a, *b = &p->b;
    *w = (Weights){.problem = p, .backwards = backwards, .m = a->length, .n = b->length};
    w->plain = !general && is_plain(p);
    w->width = whole_tiles(w->n + 1);
    w->scores = TAKE(task, whole_tiles(MAX(MAX(w->m, w->n), p->table_columns) + 2), double);
    w->places = TAKE(task, w->n + 1, int32_t);
    for (Index j = 0, first = backwards ? w->width - 1 - w->n : 0; j <= w->n; j++)
        w->places[j] = place_of(first + j);
    if (opposite) {
        w->entry = mirror_ends(task, w, &opposite->exit);
        w->exit = mirror_ends(task, w, &opposite->entry);
    } else {
        *(backwards ? &w->exit : &w->entry) = lift_ends(task, w, a->start, b->start, backwards);
        *(backwards ? &w->entry : &w->exit) = lift_ends(task, w, a->end, b->end, !backwards);
    }
    w->a = lift_gaps(task, w, a);
    w->b = lift_gaps(task, w, b);
    lift_scan(w);
}
