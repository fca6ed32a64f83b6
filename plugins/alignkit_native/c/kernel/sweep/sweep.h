/* One row of the recurrence in alignkit/backends/numpy/sweep.py, over places [from:to]: `add_pairs`
 * gives M, and then `add_gaps` gives E, F and READY.
 *
 * Units:  Those of the arithmetic (vectors/semiring.h).
 * Cost:   For each cell, proportional to the lengths of the two gap cost tables plus the rank.
 * Limits: `from` and `to` must be multiples of TILE. Nothing here guards against overflow or
 *         underflow: in ODDS the caller scales each row and checks the result (posterior/).
 */

/* The loops are compiled three times: for affine gaps, for the sizes of the fitted models, and for
 * any problem. ANY can do the work of the other two, but they unroll its short loops. */
typedef enum { PLAIN, FITTED, ANY } Shape;
enum { FITTED_RANK = 4, FITTED_HEAD = 3 };

INLINE bool is_fitted(const Weights *w)
{
    return REAL_BYTES == 4 && w->problem->rank == FITTED_RANK && w->a.head_length == FITTED_HEAD
           && w->b.head_length == FITTED_HEAD;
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

INLINE void add_pairs_as(const Shape shape, Sweep *s, const Real *weights, const Real *before,
                         Index from, Index to, Real floor)
{
    const Index rank = shape == PLAIN ? 0 : shape == FITTED ? FITTED_RANK : s->w.problem->rank;
    const Index depth_stride = s->depth_stride;
    Real own[FITTED_RANK]; /* a local copy, so that it can stay in registers */
    const Real *factors = shape == FITTED ? memcpy(own, s->w.factors, sizeof own) : s->w.factors;
    const Real *features = s->w.features, *opening = s->w.b.opening;
    const Real extend = s->w.b.extend;
    const bool plain = shape == PLAIN || (shape == ANY && s->w.plain);
    Real *paired = s->paired, *opened = s->opened;
    Vector *leaving = s->leaving;
    for (size_t j = from; j < (size_t)to; j += TILE) {
        Tile pairs;
        if (rank)
            pairs = product_term(factors, features, rank, j);
        EACH_DEPTH(k) {
            Vector weight = load(weights + j + k * LANES);
            weight = rank ? times(weight, pairs.at[k]) : weight;
            const Vector paths = times(load_left(before + j, k), weight);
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
    if (s->w.plain && !s->w.problem->rank)
        add_pairs_as(PLAIN, s, weights, before, from, to, floor);
    else if (is_fitted(&s->w))
        add_pairs_as(FITTED, s, weights, before, from, to, floor);
    else
        add_pairs_as(ANY, s, weights, before, from, to, floor);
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

/* A prefix sum across the lanes of each tile (Sklansky 1960), which carries each lane's gaps on to
 * the later lanes. Tiles are independent here, so the processor overlaps their work. */
INLINE void scan(Sweep *s, Index from, Index to)
{
    const Vector within[] = {s->w.within[0], s->w.within[1], s->w.within[2], s->w.within[3]};
    for (Vector *at = s->leaving + from / TILE, *end = s->leaving + to / TILE; at < end; at++) {
        Vector x = *at;
        x = plus(x, times(SHUFFLE(x, x, MIDDLE, 1), within[0]));
        if (LANES > 2)
            x = plus(x, times(SHUFFLE(x, x, MIDDLE, 2), within[1]));
        if (LANES > 4)
            x = plus(x, times(SHUFFLE(x, x, MIDDLE, 4), within[2]));
        if (LANES > 8)
            x = plus(x, times(SHUFFLE(x, x, MIDDLE, 8), within[3]));
        *at = x;
    }
}

/* What passes from tile to tile: the long gaps over b that left each lane of the previous tile, and
 * the largest READY so far. */
typedef struct {
    Vector left, peak;
} Along;

#define ROW_START ((Along){splat(ZERO), splat(ZERO)})

INLINE Along add_gaps_as(const Shape shape, Sweep *s, Index i, const RowEnds *entry, Real *ready,
                         Index from, Index to, Along along)
{
    /* Local copies, which no store can alias, so that they stay in registers. */
    const Gaps a = s->w.a, b = s->w.b;
    const bool plain = shape == PLAIN;
    const Index short_a = (plain ? 1 : shape == FITTED ? FITTED_HEAD : a.head_length) - 1;
    const Index short_b = (plain ? 1 : shape == FITTED ? FITTED_HEAD : b.head_length) - 1;
    const Real long_a = a.head[short_a], long_b = b.head[short_b];
    const Real opening = plain ? ONE : a.opening[i], closing = plain ? ONE : a.closing[i];
    const Real facing = plain ? ONE : a.facing[i], *paired = s->paired;
    const Vector onward = s->w.onward, *leaving = s->leaving;
    const RowEnds entries = entry ? *entry : (RowEnds){0};
    const Index depth_stride = s->depth_stride;
    Real *opened = s->opened, *tail = s->tail, *kept_b = s->over_b, *kept_a = s->over_a;
    Real **recent = plain ? NULL : recent_rows(s, i), *head = a.head;
    Real *own_recent[FITTED_HEAD - 1], own_head[FITTED_HEAD - 1];
    if (shape == FITTED) {
        recent = memcpy(own_recent, recent, sizeof own_recent);
        head = memcpy(own_head, head, sizeof own_head);
    }

    for (size_t j = from; j < (size_t)to; j += TILE) {
        /* Gaps over b: the short ones from a window that slides left, then the long ones. */
        Tile window, over_b, over_a, paths;
        EACH_DEPTH(k) {
            window.at[k] =
                load(plain ? paired + j + k * LANES : opened_at(opened, depth_stride, j, k));
            over_b.at[k] = splat(ZERO);
        }
        _Pragma("GCC unroll 2") for (Index length = 1; length <= short_b; length++) {
            const Vector next = load(opened_at(opened, depth_stride, j, -length));
            window = (Tile){{next, window.at[0], window.at[1], window.at[2]}};
            EACH_DEPTH(k)
                over_b.at[k] = plus(over_b.at[k], times(window.at[k], b.head[length - 1]));
        }
        const Vector left = plus(leaving[j / TILE], times(last_lane(along.left), onward));
        Vector running = slide(along.left, left);
        along.left = left;
        EACH_DEPTH(k) {
            const Vector long_gaps = times(running, long_b);
            over_b.at[k] = plain ? long_gaps : plus(over_b.at[k], long_gaps);
            running = plus(window.at[k], times(running, b.extend));
        }

        EACH_DEPTH(k)
            over_a.at[k] = times(load(tail + j + k * LANES), times(long_a, closing));
        _Pragma("GCC unroll 2") for (Index back = 0; back < short_a; back++)
            EACH_DEPTH(k) {
                const Vector source = load(recent[back] + j + k * LANES);
                over_a.at[k] = plus(over_a.at[k], times(source, times(head[back], closing)));
            }

        EACH_DEPTH(k) {
            const Index at = j + k * LANES;
            const Vector pairs = plain ? window.at[k] : load(paired + at);
            Vector source, sum;
            if (plain) {
                source = plus(pairs, over_b.at[k]);
                sum = plus(source, over_a.at[k]);
            } else {
                const Vector e = times(over_b.at[k], load(b.closing + at));
                if (shape == ANY && kept_b)
                    store(kept_b + at, e), store(kept_a + at, over_a.at[k]);
                source = times(plus(times(pairs, load(b.facing + at)), e), opening);
                sum = plus(plus(pairs, over_a.at[k]), times(e, facing));
            }
            if (short_a) { /* replace the ring's oldest row, whose gaps now become long */
                const Vector grown = load(recent[short_a - 1] + at);
                store(recent[short_a - 1] + at, source);
                source = grown;
            }
            store(tail + at, plus(source, times(load(tail + at), a.extend)));
            paths.at[k] = sum;
        }
        EACH_DEPTH(k) {
            if (entry)
                paths.at[k] = plus(paths.at[k], ends_at(&entries, j + k * LANES));
            store(ready + j + k * LANES, paths.at[k]);
        }
        along.peak = larger(largest_in(paths), along.peak);
    }
    return along;
}

/* E, F and READY of row i, from its M. Without `entry`, no path begins in this row. */
SHARED void add_gaps(Sweep *s, Index i, const RowEnds *entry, Real *ready, Index from, Index to,
                     Along *along)
{
    if (!s->w.plain)
        open_long_gaps(s, from, to);
    scan(s, from, to);
    if (is_fitted(&s->w))
        *along = add_gaps_as(FITTED, s, i, entry, ready, from, to, *along);
    else if (!s->w.plain)
        *along = add_gaps_as(ANY, s, i, entry, ready, from, to, *along);
    else if (SCALED && !entry)
        *along = add_gaps_as(PLAIN, s, i, NULL, ready, from, to, *along);
    else
        *along = add_gaps_as(PLAIN, s, i, entry, ready, from, to, *along);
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
