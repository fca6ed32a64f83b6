/* The weights of the pairs in one row. Cell (i, j) holds the pair of residues i - 1 and j - 1.
 *
 * Units:  Those of the arithmetic (vectors/semiring.h).
 * Cost:   A table of up to CACHED_LETTERS rows is expanded along b once for each letter of a: a
 *         query profile. A larger one is expanded anew in every row. The product term costs `rank`
 *         multiply-adds a cell and, in ODDS, one exponential, unless the weights were stored.
 * Limits: In ODDS that exponential does not check its range; `fits_range` must have.
 */

/* The most rows for which a table gets a profile; and the columns that shuffles can look up, of
 * which the last is ZERO. */
#define CACHED_LETTERS 64
#define SHUFFLED_LETTERS 32

enum { FITTED_RANK = 4 }; /* that of the fitted models, for which the loops are unrolled */

/* Whether row i's residue of a is an anchor, and so must be paired. */
INLINE bool is_anchored(const Weights *w, Index i)
{
    const Side *a = &w->problem->a;
    return a->partners && 0 < i && i <= w->m && a->partners[residue_before(w, a, i)] >= 0;
}

/* For each row, the first and last column in which a pair crosses no anchor. */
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

/* A lifted row of the table ends in ZERO, and fills the vectors that a shuffle reads. */
INLINE Index table_stride(const Problem *p)
{
    return padded(MAX(p->table_columns + 1, SHUFFLED_LETTERS));
}

static void lift_letter(Weights *w, Index letter, Real *lifted)
{
    const Problem *p = w->problem;
    const double unit = per_score(p), *scores = p->table + letter * p->table_columns;
    for (Index c = 0; c < p->table_columns; c++)
        w->scores[c] = scores[c] * unit;
    lift_scores_into(w, p->table_columns, lifted);
}

/* A small table is lifted whole, for the letters of a. A large one gets room for a row. */
static Real *lift_table(Task *task, Weights *w)
{
    const Problem *p = w->problem;
    if (p->table_rows > CACHED_LETTERS)
        return filled(task, table_stride(p), ZERO);
    Real *table = filled(task, p->table_rows * table_stride(p), ZERO);
    uint64_t present = 0;
    for (Index i = 0; i < w->m; i++)
        present |= (uint64_t)1 << p->a.letters[i];
    for (Index letter = 0; letter < p->table_rows; letter++)
        if (present >> letter & 1)
            lift_letter(w, letter, table + letter * table_stride(p));
    return table;
}

/* Let a backward sweep store the weights of a product term, if they fit in a cache: that is quicker
 * than computing them again. It must then first ask for them in whole rows, in order. */
INLINE void store_weights(Task *task, Weights *w)
{
    const double bytes = (double)w->m * w->width * sizeof(Real);
    if (w->problem->rank && !w->first && bytes <= MIN(4e6, (task->budget - task->held) / 8))
        w->stored = TAKE(task, w->m * w->width, Real);
}

static void prepare_pairs(Task *task, Weights *w, const Weights *opposite)
{
    const Problem *p = w->problem;
    w->row = TAKE(task, w->width, Real);
    if (opposite && (w->stored = opposite->stored))
        return;
    w->letters = TAKE(task, w->width, Bits);
    for (Index j = 0; j < w->width; j++)
        w->letters[j] = p->table_columns; /* the letter after the table's last weighs ZERO */
    for (Index j = 1; j <= w->n; j++)
        w->letters[w->places[j]] = p->b.letters[residue_before(w, &p->b, j)];
    w->table = opposite ? opposite->table : lift_table(task, w);
    w->products = TAKE(task, p->rank ? w->width : 0, Real);
    if (p->table_rows <= CACHED_LETTERS)
        w->profile = TAKE(task, p->table_rows * w->width, Real);
    w->factors = TAKE(task, p->rank, Real);
    w->features = filled(task, p->rank * w->width, 0);
    for (Index j = 1; p->rank && j <= w->n; j++) {
        const double *own = p->b.features + residue_before(w, &p->b, j) * p->rank;
        for (Index r = 0; r < p->rank; r++)
            w->features[(w->places[j] / TILE * p->rank + r) * TILE + w->places[j] % TILE] = own[r];
    }
    if (p->a.partners)
        place_anchors(task, w);
}

/* Write the weight of `letter` against each residue of b, in places [from:to]. */
static void spread_letter(Weights *w, Index letter, Real *row, Index from, Index to)
{
    const Problem *p = w->problem;
    const Real *lifted = w->table + (w->profile ? letter * table_stride(p) : 0);
    const Bits *letters = w->letters;
    if (!w->profile)
        lift_letter(w, letter, w->table);
#if LANES >= 8 && !defined(__clang__)
    for (; p->table_columns < SHUFFLED_LETTERS && from < to; from += LANES) {
        const Mask own = *(Mask *)(letters + from);
        Vector x = __builtin_shuffle(load(lifted), load(lifted + LANES), own);
        if (LANES == 8)
            x = choose(own < 16, x, __builtin_shuffle(load(lifted + 16), load(lifted + 24), own));
        store(row + from, x);
    }
#endif
    for (Index j = from; j < to; j++)
        row[j] = lifted[letters[j]];
}

#define LANE_COLUMN(lane, k) ((lane) * DEPTH)

/* A copy of the row in which the pairs that the anchors forbid weigh ZERO. */
static const Real *keep_to_anchors(Weights *w, Index i, const Real *row, Index from, Index to)
{
    const Bits origin = column_at(w->places[0]), first = w->first[i], last = w->last[i];
    for (Index j = from; j < to; j += LANES) {
        const Mask at = (Mask){EACH_LANE(LANE_COLUMN, 0)} + (Bits)(column_at(j) - origin);
        store(w->row + j, choose((at >= first) & (at <= last), load(row + j), splat(ZERO)));
    }
    return w->row;
}

/* Fill `products` with the product terms of `residue` of a, ready to be lifted. */
INLINE void find_products(Weights *w, Index rank, Index residue, Index from, Index to)
{
    Real own[FITTED_RANK]; /* a local copy, so that it can stay in registers */
    Real *factors = rank == FITTED_RANK ? own : w->factors, *products = w->products;
    for (Index r = 0; r < rank; r++)
        factors[r] = w->problem->a.features[residue * rank + r] * per_score(w->problem);
    const Real *features = w->features + from * rank;
    for (Index j = from; j < to; j += TILE, features += rank * TILE) {
        Tile sums;
        EACH_DEPTH(k)
            sums.at[k] = factors[0] * load(features + k * LANES);
        _Pragma("GCC unroll 4") for (Index r = 1; r < rank; r++)
            EACH_DEPTH(k)
                sums.at[k] += factors[r] * load(features + r * TILE + k * LANES);
        EACH_DEPTH(k)
            store(products + j + k * LANES, sums.at[k]);
    }
}

/* `row` becomes `by_letter` times the lifted product term. One loop for both steps would be slower,
 * as the processor cannot overlap such long chains of operations. */
INLINE void apply_products(Weights *w, Index residue, const Real *by_letter, Real *row, Index from,
                           Index to)
{
    if (REAL_BYTES == 4 && w->problem->rank == FITTED_RANK)
        find_products(w, FITTED_RANK, residue, from, to);
    else
        find_products(w, w->problem->rank, residue, from, to);
    const Real *products = w->products;
    for (Index j = from; j < to; j += TILE)
        EACH_DEPTH(k) {
            const Index at = j + k * LANES;
            store(row + at, times(load(by_letter + at), lift_in_range(load(products + at))));
        }
}

/* Row i, from the backward sweep's table. In its mirror image each pair lies one column further to
 * the left. */
INLINE const Real *mirror_weights(Weights *w, Index i, Index from, Index to)
{
    const Real *last = w->stored + (w->m - i + 1) * w->width - 1;
    Real *row = w->row;
    Vector carried = from ? load_backwards(last - from + LANES) : splat(ZERO);
    for (Index j = from; j < to; j += TILE) {
        const Vector before = carried;
        carried = load_backwards(last - j - (TILE - LANES));
        EACH_DEPTH(k)
            store(row + j + k * LANES,
                  k ? load_backwards(last - j - (k - 1) * LANES) : slide(before, carried));
    }
    return row;
}

static const Real *make_weights(Weights *w, Index i, Index from, Index to)
{
    const Problem *p = w->problem;
    Real *row = w->row;
    if (!i) {
        fill(row, from, to, ZERO);
        return row;
    }
    if (w->stored && !w->backwards)
        return mirror_weights(w, i, from, to);
    Real *result = w->stored ? w->stored + (i - 1) * w->width : w->row;
    if (i <= w->rows_stored)
        return result;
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
        apply_products(w, residue, row, result, from, to);
        w->rows_stored += w->stored != NULL;
        row = result;
    }
    return w->first ? keep_to_anchors(w, i, row, from, to) : row;
}

/* The weights of the pairs of row i, valid in places [from:to]. */
INLINE const Real *pair_weights(Weights *w, Index i, Index from, Index to)
{
    const Problem *p = w->problem;
    if (i && w->profile && !p->rank && !w->first) {
        const Index letter = p->a.letters[residue_before(w, &p->a, i)];
        if (w->profiled >> letter & 1)
            return w->profile + letter * w->width;
    }
    return make_weights(w, i, from, to);
}
