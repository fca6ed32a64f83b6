/* The backward sweep, which comes first: READY of the reversed problem, and Z.
 *
 * In ODDS each row has its own scale, and a cell far below the row's largest weight underflows.
 * Adding a floor of at least 2^FLOOR to every cell more than makes up for that, so every value from
 * this sweep is an upper bound.
 *
 * Units:  Cells are in the arithmetic's units. Row scales (`unit`) and bounds are in bits.
 * Cost:   Time O(m n). Memory O(m n) up to WHOLE_TABLE_BYTES or a third of the budget; beyond that
 *         O(n sqrt(m)), as blocks of rows are recomputed from checkpoints.
 * Limits: In ODDS it returns false if the problem fails `fits_range`, or a row overflows.
 */

#include "vectors/wide.h"

typedef struct {
    int32_t from, to;
} Span;

/* The smallest span that covers both. */
INLINE Span hull(Span x, Span y)
{
    if (x.from == x.to || y.from == y.to)
        return x.from == x.to ? y : x;
    return (Span){MIN(x.from, y.from), MAX(x.to, y.to)};
}

typedef struct {
    Sweep sweep;
    Index block, first; /* the table holds rows [first - 1 : first + block], */
    Span kept;          /* in these places */
    Real *table;
    char *checkpoints;
    double *unit, *peak; /* by row, in bits: the scale of READY, and a bound on it */
    Span *endings;       /* by row, the tiles where alignments of any weight end */
    double first_unit, best_pair; /* in bits */
    Wide z;
    double negligible; /* paths that weigh less than Z * 2^negligible may be dropped */
} Backward;

INLINE Real *backward_row(const Backward *back, Index i)
{
    return back->table + (i - back->first + 1) * back->sweep.stride + LANES;
}

INLINE double unit_before(const Backward *back, Index i)
{
    return i ? back->unit[i - 1] : back->first_unit;
}

/* Whether paths that begin in row i can outweigh the floor that the next row adds. */
INLINE bool has_entries(const Backward *back, Index i)
{
    return !SCALED || back->sweep.w.entry.top[i] - unit_before(back, i) >= FLOOR - back->best_pair;
}

/* The floor of row i, raised if need be to cover underflow in the previous row's entry weights. */
INLINE Real floor_of_row(const Backward *back, Index i)
{
    if (!SCALED || !i)
        return 0;
    const double lost = back->sweep.w.entry.top[i - 1] - back->unit[i - 1] + LOST_BY_ENDS;
    return power_of_two(MAX(lost + back->best_pair, FLOOR));
}

/* Multiply READY and the open gaps by 2^shift, in steps that a Real can hold. */
static void rescale(Sweep *s, Real *ready, Index from, Index to, double shift)
{
    for (shift = MIN(MAX(shift, -3 * TOP), 3 * TOP); shift != 0;) {
        const double step = MIN(MAX(shift, -TOP), TOP);
        const Real factor = power_of_two(step);
        for (Index k = 0; k < s->state_rows; k++) {
            Real *row = k ? s->ready + k * s->stride : ready;
            for (Index j = from; j < to; j += LANES)
                store(row + j, load(row + j) * factor);
        }
        shift -= step;
    }
}

/* Choose the unit of row i, so that it and the next row's entries fit. False on overflow. */
INLINE bool choose_unit(Backward *back, Index i, Real peak)
{
    const Weights *w = &back->sweep.w;
    const double unit = back->unit[i] = unit_before(back, i);
    back->peak[i] = peak;
    if (!SCALED)
        return true;
    Bits bits;
    memcpy(&bits, &peak, sizeof bits);
    double height = (bits >> MANTISSA) - BIAS + 1;
    back->peak[i] = unit + height;
    if (i < w->m)
        height = MAX(w->entry.top[i + 1] - unit, height);
    if (height > TOP || height < TOP - SLACK)
        back->unit[i] += height - (TOP - SLACK / 2);
    return peak < INFINITY;
}

/* Sweep the block of rows that starts at `first`, and store the places `kept`. When a block is
 * swept `again` its scales are known, so each row can stop at the last place that is kept. */
static bool sweep_block(Task *task, Backward *back, Index first, Span kept, bool again)
{
    Sweep *s = &back->sweep;
    const Index last = MIN(first + back->block, s->w.m + 1), to = kept.to;
    const double work = to * work_per_cell(s->w.problem);
    back->first = first, back->kept = kept;
    memcpy(back->table, s->ready - LANES, (LANES + to) * sizeof(Real));
    Real *before = s->ready;
    for (Index i = first; i < last; i++) {
        /* Unless the whole row is kept, sweep it in place, which is kinder to the cache. */
        Real *row = backward_row(back, i), *ready = kept.from ? s->ready : row;
        RowEnds ends, *entry = has_entries(back, i) ? &ends : NULL;
        if (entry)
            ends = ends_of_row(&s->w.entry, i, unit_before(back, i));
        s->upcoming.table = ready;
        if (s->w.stored)
            s->upcoming.weights = s->w.stored + i * s->w.width;
        Along along = ROW_START;
        store(ready - LANES, splat(ZERO));
        add_pairs(s, i, before, 0, to, floor_of_row(back, i));
        add_gaps(s, i, entry, before = ready, 0, to, &along);
        end_row(s, i, 0, to);
        if (!again && !choose_unit(back, i, largest_lane(along.peak)))
            return false;
        if (back->unit[i] != unit_before(back, i))
            rescale(s, ready, 0, to, unit_before(back, i) - back->unit[i]);
        if (kept.from)
            memcpy(row + kept.from, ready + kept.from, (to - kept.from) * sizeof(Real));
        did_work(task, work);
    }
    return true;
}

/* Make sure that the table holds rows i - 1 and i, at least in the places `needed`. */
INLINE void recall_row(Task *task, Backward *back, Index i, Span needed)
{
    const bool in_block = back->first <= i && i < back->first + back->block;
    if (in_block && back->kept.from <= needed.from && needed.to <= back->kept.to)
        return;
    /* Also keep what the block's earlier rows are likely to need: the active columns move by about
     * one place a row, and take in each row's `endings`. If that guess has already failed for this
     * block, keep everything to the left. */
    const Index block = i / back->block, first = block * back->block;
    Span kept = {in_block ? 0 : MAX(needed.from - whole_tiles(back->block + 512), 0), needed.to};
    for (Index row = first; row <= i; row++)
        kept = hull(kept, back->endings[row]);
    restore(&back->sweep, back->checkpoints + block * checkpoint_bytes(&back->sweep));
    sweep_block(task, back, first, kept, true);
}

/* Whether any of the `paths` in the tile at place j weighs more than `least` if it ends there. */
INLINE bool tile_ends(const Real *paths, const RowEnds *exit, Index j, Real least)
{
    Vector most = splat(ZERO);
    EACH_DEPTH(k)
        most = larger(times(load(paths + j + k * LANES), ends_at(exit, j + k * LANES)), most);
    return any_above(most, least);
}

/* The span without the tiles at either end in which none does. */
INLINE Span where_ending(const Real *paths, const RowEnds *exit, Span span, Real least)
{
    while (span.from < span.to && !tile_ends(paths, exit, span.from, least))
        span.from += TILE;
    while (span.from < span.to && !tile_ends(paths, exit, span.to - TILE, least))
        span.to -= TILE;
    return span;
}

/* Add to Z the paths whose last pair is in row i. A row has at most 2^columns cells. */
INLINE void finish_row(Task *task, Backward *back, Index i, double columns)
{
    Sweep *s = &back->sweep;
    const double top = s->w.exit.top[i], unit = unit_before(back, i) + top;
    const double height = MAX(back->peak[i] - unit_before(back, i), 0);
    const double lost = SCALED ? (double)s->w.width * power_of_two(height + LOST_BY_ENDS) : 0;
    const RowEnds exit = ends_of_row(&s->w.exit, i, top);
    Span span = {0, s->w.width};
    recall_row(task, back, i, span);
    /* READY includes M, so M need only be recomputed where READY is not negligible. */
    const double faint = back->z.exponent + back->negligible - columns - 1 - back->unit[i] - top;
    span = where_ending(backward_row(back, i), &exit, span, lift_power(faint));
    double paths = ZERO;
    if (span.from < span.to) {
        add_pairs(s, i, backward_row(back, i - 1), span.from, span.to, floor_of_row(back, i));
        paths = total_of_lanes(finish(s, &exit, span.from, span.to));
    }
    back->z = add_wide(back->z, widen(paths + lost, unit));
    const Real least = lift_power(back->z.exponent + back->negligible - 1 - unit);
    back->endings[i] = where_ending(s->paired, &exit, span, least);
}

/* Sum Z over the rows. The row with the highest bound goes first, so that most others can be
 * skipped as negligible beside it. */
static void finish_rows(Task *task, Backward *back)
{
    const Weights *w = &back->sweep.w;
    const double columns = ceil(log2(w->width));
    Index i = w->m;
    for (Index row = w->m; row--;)
        if (back->peak[row] + w->exit.top[row] > back->peak[i] + w->exit.top[i])
            i = row;
    for (Index left = w->m + 1; left--; i = i ? i - 1 : w->m)
        if (back->peak[i] + w->exit.top[i] + columns > back->z.exponent + back->negligible)
            finish_row(task, back, i, columns);
}

/* Returns false if the problem is outside the range of this arithmetic. */
static bool sweep_backward(Task *task, Backward *back, const Problem *p)
{
    Sweep *s = &back->sweep;
    if (SCALED && !fits_range(p, STEEPEST, &back->best_pair))
        return false;
    begin_sweep(task, s, p, true, false, NULL);
    const Index rows = s->w.m + 1, width = s->w.width;
    const size_t saved = checkpoint_bytes(s);
    back->unit = TAKE(task, rows, double);
    back->peak = TAKE(task, rows, double);
    back->endings = memset(TAKE(task, rows, Span), 0, rows * sizeof(Span));
    back->block = rows_per_block(task, rows, s->stride * sizeof(Real), saved);
    back->table = TAKE(task, (back->block + 1) * s->stride, Real);
    const bool whole = back->block == rows;
    back->checkpoints = take(task, whole ? 0 : (rows - 1) / back->block + 1, saved);
    if (whole)
        store_weights(task, &s->w);
    const double top = s->w.entry.top[0];
    back->first_unit = SCALED && top > -INFINITY ? top - (TOP - SLACK / 2) : 0;
    /* ODDS check afterwards that what they dropped was negligible. LOGS have no such check, so they
     * add a margin for the most by which an open gap can outweigh READY. */
    back->negligible = (REAL_BYTES == 4 ? -25 : -40) - ceil(log2(rows));
    back->negligible -= SCALED ? 0 : ceil(3 * steepest_gap(p) + log2(width));
    back->z = from_log2(p->empty * per_score(p));

    plan_work(task, (whole ? 1.1 : 1.6) * rows * width * work_per_cell(p));
    for (Index first = 0; first < rows; first += back->block) {
        if (!whole)
            save(s, back->checkpoints + first / back->block * saved);
        if (!sweep_block(task, back, first, (Span){whole ? 0 : width, width}, false))
            return false;
    }
    finish_rows(task, back);
    return true;
}
