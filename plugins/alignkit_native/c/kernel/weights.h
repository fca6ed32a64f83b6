/* A problem lifted into the semiring, read forwards or backwards, and laid out for vectors.
 *
 * A row has an entry for each boundary of b, padded with ZERO to `width`. The pair that arrives
 * at boundaries (i, j) is that of residues i - 1 and j - 1.
 */

#define SCAN_STEPS 4
#define CACHED_LETTERS 64

/* Entry or exit weights: 2^top[i] * max over r of rows[r][i] * columns[r][j].
 * For ODDS both factors are at most 1; otherwise `top` is 0. */
typedef struct {
    Real *rows[2], *columns[2];
    double *top;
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
    double *scores; /* scratch, for `lift_scores` */
    Ends entry, exit;
    Gaps a, b;
    /* Powers of b.extend: for each step of a scan, for each lane, and for a whole vector. */
    Vector within[SCAN_STEPS], onward, across;
    /* Pairs. Rows of `profile` are made when a letter first needs one. */
    Bits *letters;
    Real *by_letter, *profile, *features, *row;
    uint64_t profiled;
    int32_t *first, *last; /* with anchors, the columns where a row may have pairs */
} Weights;

INLINE Index padded(Index count) { return (count + LANES - 1) / LANES * LANES; }

INLINE Index boundary(const Weights *w, const Side *side, Index t)
{
    return w->backwards ? side->length - t : t;
}

/* The residue that is taken last on the way to boundary t. */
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

/* `a` and `b` list the scores of overhangs, which grow with the boundary or, `far`, against it. */
static Ends lift_ends(Task *task, Weights *w, const double *a, const double *b, bool far)
{
    const Index m = w->m, n = w->n, step = far ? -2 : 2;
    const double unit = per_score(w->problem);
    a += far * 2 * m, b += far * 2 * n;
    Ends ends = {.top = TAKE(task, m + 1, double)};
    double highest[2] = {0, 0};
    for (int r = 0; r < 2; r++) {
        if (SCALED) {
            highest[r] = -INFINITY;
            for (Index j = 0; j <= n; j++)
                highest[r] = MAX(b[j * step + r] * unit, highest[r]);
        }
        for (Index j = 0; j <= n; j++)
            w->scores[j] = b[j * step + r] * unit - highest[r];
        ends.columns[r] = lift_scores(task, w, n + 1);
    }
    for (Index i = 0; i <= m; i++) {
        double best = MAX(a[i * step] * unit + highest[0], a[i * step + 1] * unit + highest[1]);
        ends.top[i] = SCALED ? ceil(best) : 0;
    }
    for (int r = 0; r < 2; r++) {
        for (Index i = 0; i <= m; i++)
            w->scores[i] = a[i * step + r] * unit + highest[r] - ends.top[i];
        ends.rows[r] = lift_scores(task, w, m + 1);
    }
    return ends;
}

static Real *lift_surcharges(Task *task, Weights *w, const Side *side, const double *costs)
{
    if (!costs)
        return filled(task, side->length + 1, ONE);
    const double unit = per_score(w->problem);
    for (Index t = 0; t <= side->length; t++)
        w->scores[t] = -costs[boundary(w, side, t)] * unit;
    return lift_scores(task, w, side->length + 1);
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

static void lift_scan(Weights *w)
{
    const double extend = -w->problem->b.extend * per_score(w->problem);
    for (int step = 0; step < SCAN_STEPS; step++) {
        for (int lane = 0, k = 1 << step; lane < LANES; lane++)
            w->scores[lane] = lane & k ? extend * (lane % k + 1) : -INFINITY;
        w->within[step] = lift_doubles(w->scores);
    }
    for (int lane = 0; lane < LANES; lane++)
        w->scores[lane] = extend * (lane + 1);
    w->onward = lift_doubles(w->scores);
    w->across = last_lane(w->onward);
}

/* Whether the residue of a that leads to boundary i must be paired. */
INLINE bool is_anchored(const Weights *w, Index i)
{
    const Side *a = &w->problem->a;
    return a->partners && 0 < i && i <= w->m && a->partners[residue_before(w, a, i)] >= 0;
}

static void place_anchors(Task *task, Weights *w)
{
    const Side *a = &w->problem->a;
    w->first = TAKE(task, w->m + 1, int32_t), w->last = TAKE(task, w->m + 1, int32_t);
    for (Index i = 1, first = 1; i <= w->m; i++) {
        w->first[i] = first;
        if (is_anchored(w, i)) {
            Index partner = a->partners[residue_before(w, a, i)];
            w->first[i] = w->backwards ? w->n - partner : partner + 1;
            first = w->first[i] + 1;
        }
    }
    for (Index i = w->m, last = w->n; i >= 1; i--) {
        w->last[i] = is_anchored(w, i) ? w->first[i] : last;
        last = w->last[i] - is_anchored(w, i);
    }
}

static void prepare_pairs(Task *task, Weights *w)
{
    const Problem *p = w->problem;
    w->letters = TAKE(task, w->width, Bits);
    for (Index j = 0; j < w->width; j++) /* the letter after the table's last weighs ZERO */
        w->letters[j] = j && j <= w->n ? p->b.letters[residue_before(w, &p->b, j)] : p->table_columns;
    w->by_letter = filled(task, MAX(p->table_columns + 1, 2 * LANES), ZERO);
    w->row = TAKE(task, w->width, Real);
    if (p->table_rows <= CACHED_LETTERS)
        w->profile = TAKE(task, p->table_rows * w->width, Real);
    if (p->rank)
        w->features = filled(task, p->rank * w->width, 0);
    for (Index j = 1; j <= w->n; j++)
        for (Index r = 0; r < p->rank; r++)
            w->features[r * w->width + j] = p->b.features[residue_before(w, &p->b, j) * p->rank + r];
    if (p->a.partners)
        place_anchors(task, w);
}

static void lift_problem(Task *task, Weights *w, const Problem *p, bool backwards, bool general)
{
    const Side *a = &p->a, *b = &p->b;
    *w = (Weights){.problem = p, .backwards = backwards, .m = a->length, .n = b->length};
    w->plain = !general && is_plain(p);
    w->width = padded(w->n + 1);
    w->scores = TAKE(task, padded(MAX(MAX(w->m, w->n), p->table_columns) + 2), double);
    w->entry = lift_ends(task, w, backwards ? a->end : a->start, backwards ? b->end : b->start, 0);
    w->exit = lift_ends(task, w, backwards ? a->start : a->end, backwards ? b->start : b->end, 1);
    w->a = lift_gaps(task, w, a);
    w->b = lift_gaps(task, w, b);
    lift_scan(w);
    prepare_pairs(task, w);
}

static void spread_letter(Weights *w, Index letter, Real *row, Index from, Index to)
{
    const Problem *p = w->problem;
    const double unit = per_score(p);
    for (Index c = 0; c < p->table_columns; c++)
        w->scores[c] = p->table[letter * p->table_columns + c] * unit;
    lift_scores_into(w, p->table_columns, w->by_letter);
#if LANES == 16 && !defined(__clang__)
    for (; p->table_columns < 2 * LANES && from < to; from += LANES)
        store(row + from, __builtin_shuffle(load(w->by_letter), load(w->by_letter + LANES),
                                            *(Mask *)(w->letters + from)));
#endif
    for (Index j = from; j < to; j++)
        row[j] = w->by_letter[w->letters[j]];
}

static void apply_product(Weights *w, Index residue, const Real *base, Index from, Index to)
{
    const Index rank = w->problem->rank, width = w->width;
    const double *own = w->problem->a.features + residue * rank, unit = per_score(w->problem);
    enum { GROUP = 8 }; /* this many terms stay in registers */
    for (Index done = 0; done < rank; done += GROUP, base = w->row) {
        const Real *theirs = w->features + done * width;
        const Index terms = MIN(rank - done, GROUP);
        Real factors[GROUP] = {0}, *row = w->row;
        for (Index r = 0; r < terms; r++)
            factors[r] = own[done + r] * unit;
        for (Index j = from; j < to; j += LANES) {
            Vector sum = splat(0);
            _Pragma("GCC unroll 8") for (Index r = 0; r < GROUP; r++)
                if (r < terms)
                    sum += factors[r] * load(theirs + r * width + j);
            store(row + j, times(load(base + j), lift(sum)));
        }
    }
}

/* The weights of the pairs that arrive in row i, valid in columns [from:to]. */
INLINE const Real *pair_weights(Weights *w, Index i, Index from, Index to)
{
    const Problem *p = w->problem;
    Real *row = w->row;
    if (!i)
        return fill(row, from, to, ZERO), row;
    const Index residue = residue_before(w, &p->a, i), letter = p->a.letters[residue];
    if (!w->profile)
        spread_letter(w, letter, row, from, to);
    else {
        row = w->profile + letter * w->width;
        if (!(w->profiled >> letter & 1))
            spread_letter(w, letter, row, 0, w->width);
        w->profiled |= (uint64_t)1 << letter;
    }
    if (p->rank) {
        apply_product(w, residue, row, from, to);
        row = w->row;
    }
    if (!w->first)
        return row;
    for (Index j = from; j < to; j++)
        w->row[j] = w->first[i] <= j && j <= w->last[i] ? row[j] : ZERO;
    return w->row;
}
