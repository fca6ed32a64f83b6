/* One row of the recurrence in alignkit/backends/numpy/sweep.py, over places [from:to]: `add_pairs`
 * gives M, and then `add_gaps` gives E, F and READY.
 *
 * Units:  Those of the arithmetic (vectors/semiring.h).
 * Cost:   For each cell, proportional to the lengths of the two gap cost tables.
 * Limits: `from` and `to` must be multiples of TILE. Nothing here guards against overflow or
 *         underflow: in ODDS the caller scales each row and checks the result (posterior/).
 */

/* The loops are compiled three times: for affine gaps, for the sizes of the fitted models, and for
 * any problem. ANY can do the work of the other two, but they unroll its short loops. */
typedef enum { PLAIN, FITTED, ANY } Shape;
enum { FITTED_HEAD = 3 };

INLINE bool is_fitted(const Weights *w)
{
    return REAL_BYTES == 4 && w->a.head_length == FITTED_HEAD && w->b.head_length == FITTED_HEAD;
}

/* The vector of `opened` that lies k columns to the right of the tile at place j; k may be
 * negative. `opened` holds vector 0 of every tile, then vector 1 of every tile and so on, so that a
 * shift by whole lanes is just an unaligned load. */
INLINE Real *opened_at(Real *opened, Index depth_stride, Index j, Index k)
{
    return opened + (k & (DEPTH - 1)) * depth_stride + j / DEPTH + (k >> 2);
}

/* For each lane, the gaps that open in its DEPTH columns, extended to the last of them. */
INLINE Vector leave_lanes(Tile opening, Real extend)
{
    Vector gaps = opening.at[0];
    EACH_DEPTH(k)
        if (k)
            gaps = plus(opening.at[k], times(gaps, extend));
    return gaps;
}

INLINE void add_pairs_as(const bool plain, Sweep *s, const Real *weights, const Real *before,
                         Index from, Index to, Real floor)
{
    const Index depth_stride = s->depth_stride;
    const Real *upcoming = s->upcoming.table, *opening = s->w.b.opening, extend = s->w.b.extend;
    Real *paired = s->paired, *opened = s->opened;
    Vector *leaving = s->leaving;
    for (size_t j = from; j < (size_t)to; j += TILE) {
        prefetch_tile(upcoming + j);
        Tile pairs;
        EACH_DEPTH(k) {
            const Vector paths = times(load_left(before + j, k), load(weights + j + k * LANES));
            store(paired + j + k * LANES, pairs.at[k] = SCALED ? paths + floor : paths);
        }
        if (plain)
            leaving[j / TILE] = leave_lanes(pairs, extend);
        else
            EACH_DEPTH(k)
                store(opened_at(opened, depth_stride, j, k),
                      times(pairs.at[k], load(opening + j + k * LANES)));
    }
}

/* M of row i, from READY of the row before. ODDS add `floor` to each cell. */
SHARED void add_pairs(Sweep *s, Index i, const Real *before, Index from, Index to, Real floor)
{
    const Real *weights = pair_weights(&s->w, i, from, to);
    if (s->w.plain)
        add_pairs_as(true, s, weights, before, from, to, floor);
    else
        add_pairs_as(false, s, weights, before, from, to, floor);
}

/* Fill `leaving` for a problem that is not plain. There a gap becomes long only as many columns
 * after it opened as the gap cost table has entries. */
INLINE void open_long_gaps(Sweep *s, Index from, Index to)
{
    const Real extend = s->w.b.extend, *opened[DEPTH];
    Vector *leaving = s->leaving;
    EACH_DEPTH(k)
        opened[k] = opened_at(s->opened, s->depth_stride, 0, k + 1 - s->w.b.head_length);
    for (size_t j = from; j < (size_t)to; j += TILE) {
        Tile opening;
        EACH_DEPTH(k)
            opening.at[k] = load(opened[k] + j / DEPTH);
        leaving[j / TILE] = leave_lanes(opening, extend);
    }
}

/* Where gaps over a opened, 1, 2 and more rows before row i. */
INLINE Real **recent_rows(Sweep *s, Index i)
{
    const Index size = s->w.a.head_length - 1;
    for (Index k = 0, slot = size ? i % size : 0; k < size; k++) {
        slot = (slot ? slot : size) - 1;
        s->recent[k] = s->ring + slot * s->stride;
    }
    return s->recent;
}

/* What passes from tile to tile: the long gaps over b that left each lane of the previous tile, and
 * the largest READY so far. */
typedef struct {
    Vector left, peak;
} Along;

#define ROW_START ((Along){splat(ZERO), splat(ZERO)})

/* Turn `leaving` into the long gaps that enter each lane, by a prefix sum across the lanes of each
 * tile (Sklansky 1960) and a carry from tile to tile. */
INLINE void scan(Sweep *s, Index from, Index to, Along *along)
{
    const Vector within[] = {s->w.within[0], s->w.within[1], s->w.within[2], s->w.within[3]};
    const Vector onward = s->w.onward;
    Vector left = along->left;
    for (Vector *at = s->leaving + from / TILE, *end = s->leaving + to / TILE; at < end; at++) {
        Vector x = *at;
        x = plus(x, times(SHUFFLE(x, x, MIDDLE, 1), within[0]));
        if (LANES > 2)
            x = plus(x, times(SHUFFLE(x, x, MIDDLE, 2), within[1]));
        if (LANES > 4)
            x = plus(x, times(SHUFFLE(x, x, MIDDLE, 4), within[2]));
        if (LANES > 8)
            x = plus(x, times(SHUFFLE(x, x, MIDDLE, 8), within[3]));
        x = plus(x, times(last_lane(left), onward));
        *at = slide(left, x);
        left = x;
    }
    along->left = left;
}

/* E, for a problem that is not plain: the short gaps from a window that slides left, and then the
 * long ones. `shorts` is one less than the length of b's gap cost table. */
INLINE void add_gaps_over_b(Sweep *s, const Index shorts, Index from, Index to)
{
    /* Local copies, which no store can alias, so that they stay in registers. */
    Real own_head[FITTED_HEAD];
    const Gaps b = s->w.b;
    const Real *head = shorts < FITTED_HEAD ? own_head : b.head, long_gap = b.head[shorts];
    for (Index k = 0; head == own_head && k < shorts; k++)
        own_head[k] = b.head[k];
    const Index depth_stride = s->depth_stride;
    const Vector *entering = s->leaving;
    const Real *upcoming = s->upcoming.weights;
    Real *opened = s->opened, *over_b = s->over_b;
    for (size_t j = from; j < (size_t)to; j += TILE) {
        prefetch_tile(upcoming + j);
        Tile window, gaps;
        EACH_DEPTH(k) {
            window.at[k] = load(opened_at(opened, depth_stride, j, k));
            gaps.at[k] = splat(ZERO);
        }
        _Pragma("GCC unroll 2") for (Index length = 1; length <= shorts; length++) {
            const Vector next = load(opened_at(opened, depth_stride, j, -length));
            window = (Tile){{next, window.at[0], window.at[1], window.at[2]}};
            EACH_DEPTH(k)
                gaps.at[k] = plus(gaps.at[k], times(window.at[k], head[length - 1]));
        }
        Vector running = entering[j / TILE];
        EACH_DEPTH(k) {
            const Index at = j + k * LANES;
            const Vector all = plus(gaps.at[k], times(running, long_gap));
            store(over_b + at, times(all, load(b.closing + at)));
            running = plus(window.at[k], times(running, b.extend));
        }
    }
}

/* F and READY, and in a plain problem E too. Returns the larger of `peak` and any READY. */
INLINE Vector add_gaps_as(const Shape shape, Sweep *s, Index i, const RowEnds *entry, Real *ready,
                          Index from, Index to, Vector peak)
{
    /* Local copies, as above. */
    const Gaps a = s->w.a, b = s->w.b;
    const bool plain = shape == PLAIN;
    const Index shorts = (plain ? 1 : shape == FITTED ? FITTED_HEAD : a.head_length) - 1;
    const Real long_a = a.head[shorts], long_b = b.head[0];
    const Real opening = plain ? ONE : a.opening[i], closing = plain ? ONE : a.closing[i];
    const Real facing = plain ? ONE : a.facing[i], *paired = s->paired, *over_b = s->over_b;
    const Vector *entering = s->leaving;
    const RowEnds entries = entry ? *entry : (RowEnds){0};
    const Real *upcoming = s->upcoming.output;
    Real *tail = s->tail, *kept = s->over_a;
    Real **recent = plain ? NULL : recent_rows(s, i), *head = a.head;
    Real *own_recent[FITTED_HEAD - 1], own_head[FITTED_HEAD - 1];
    if (shape == FITTED) {
        recent = memcpy(own_recent, recent, sizeof own_recent);
        head = memcpy(own_head, head, sizeof own_head);
    }

    for (size_t j = from; j < (size_t)to; j += TILE) {
        if (!plain)
            prefetch_tile(upcoming + j);
        Tile over_a, paths;
        EACH_DEPTH(k)
            over_a.at[k] = times(load(tail + j + k * LANES), times(long_a, closing));
        _Pragma("GCC unroll 2") for (Index back = 0; back < shorts; back++)
            EACH_DEPTH(k) {
                const Vector source = load(recent[back] + j + k * LANES);
                over_a.at[k] = plus(over_a.at[k], times(source, times(head[back], closing)));
            }

        Vector running = entering[j / TILE];
        EACH_DEPTH(k) {
            const Index at = j + k * LANES;
            const Vector pairs = load(paired + at);
            Vector source, sum;
            if (plain) {
                source = plus(pairs, times(running, long_b));
                running = plus(pairs, times(running, b.extend));
                sum = plus(source, over_a.at[k]);
            } else {
                const Vector e = load(over_b + at);
                if (shape == ANY && kept)
                    store(kept + at, over_a.at[k]);
                source = times(plus(times(pairs, load(b.facing + at)), e), opening);
                sum = plus(plus(pairs, times(e, facing)), over_a.at[k]);
            }
            if (shorts) { /* replace the ring's oldest row, whose gaps now become long */
                const Vector grown = load(recent[shorts - 1] + at);
                store(recent[shorts - 1] + at, source);
                source = grown;
            }
            store(tail + at, plus(source, times(load(tail + at), a.extend)));
            paths.at[k] = entry ? plus(sum, ends_at(&entries, at)) : sum;
            store(ready + at, paths.at[k]);
        }
        peak = larger(largest_in(paths), peak);
    }
    return peak;
}

/* E, F and READY of row i, from its M. Without `entry`, no path begins in this row.
 *
 * It takes several short loops, since a processor cannot overlap the long chains of operations in
 * a single one, and would run out of registers. */
SHARED void add_gaps(Sweep *s, Index i, const RowEnds *entry, Real *ready, Index from, Index to,
                     Along *along)
{
    if (!s->w.plain)
        open_long_gaps(s, from, to);
    scan(s, from, to, along);
    if (is_fitted(&s->w)) {
        add_gaps_over_b(s, FITTED_HEAD - 1, from, to);
        along->peak = add_gaps_as(FITTED, s, i, entry, ready, from, to, along->peak);
    } else if (!s->w.plain) {
        add_gaps_over_b(s, s->w.b.head_length - 1, from, to);
        along->peak = add_gaps_as(ANY, s, i, entry, ready, from, to, along->peak);
    } else if (SCALED && !entry)
        along->peak = add_gaps_as(PLAIN, s, i, NULL, ready, from, to, along->peak);
    else
        along->peak = add_gaps_as(PLAIN, s, i, entry, ready, from, to, along->peak);
}

/* After row i: no gap may skip an anchor. */
INLINE void end_row(Sweep *s, Index i, Index from, Index to)
{
    if (is_anchored(&s->w, i + 1))
        clear_gaps(s, from, to);
}

/* The total, by lane, of the alignments whose last pair is in the current row. */
INLINE Vector finish(const Sweep *s, const RowEnds *exit, Index from, Index to)
{
    Tile totals = {{splat(ZERO), splat(ZERO), splat(ZERO), splat(ZERO)}};
    for (Index j = from; j < to; j += TILE)
        EACH_DEPTH(k) {
            const Index at = j + k * LANES;
            totals.at[k] = plus(totals.at[k], times(load(s->paired + at), ends_at(exit, at)));
        }
    return plus(plus(totals.at[0], totals.at[1]), plus(totals.at[2], totals.at[3]));
}

INLINE double work_per_cell(const Problem *p)
{
    return WORK_PER_CELL * difficulty(p);
}
