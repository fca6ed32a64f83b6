/* The recurrence of alignkit.reference.sweep, a row at a time, over columns [from:to]. */

typedef struct Sweep {
    Weights w;
    Index stride; /* of a row and the vector of ZERO before it */
    /* All that one row hands to the next, in `state_rows` rows end to end: READY; the gaps over a
     * that have outgrown the head; and a ring of the rows where shorter ones opened. */
    Real *ready, *tail, *ring;
    Index state_rows;
    Real *paired, *opened; /* M, and M as it opens a gap over b */
    Real *over_b, *over_a; /* E and F, which a plain problem does not keep */
    const Real **recent;   /* the ring in order, newest first */
} Sweep;

/* One row of `Ends`, in the unit of the sweep. */
typedef struct {
    Vector factors[2], least;
    const Real *columns[2];
} RowEnds;

/* With `bound`, no weight is too low, even where one of its factors has underflowed. */
INLINE RowEnds ends_of_row(const Ends *ends, Index i, double unit, bool bound)
{
    const double top = ends->top[i] - unit;
    const Real scale = SCALED ? power_of_two(top) : ONE;
    return (RowEnds){
        {splat(times(ends->rows[0][i], scale)), splat(times(ends->rows[1][i], scale))},
        splat(SCALED && bound ? power_of_two(MAX(top, 0) + 2 - BIAS) : ZERO),
        {ends->columns[0], ends->columns[1]},
    };
}

INLINE Vector ends_at(const RowEnds *ends, Index j)
{
    Vector better = larger(times(ends->factors[0], load(ends->columns[0] + j)),
                           times(ends->factors[1], load(ends->columns[1] + j)));
    return SCALED ? larger(ends->least, better) : better;
}

/* `general` keeps E and F, whatever the problem. */
static void begin_sweep(Task *task, Sweep *s, const Problem *p, bool backwards, bool general)
{
    Weights *w = &s->w;
    lift_problem(task, w, p, backwards, general);
    s->stride = w->width + LANES;
    s->state_rows = w->a.head_length + 1;
    s->ready = filled(task, s->state_rows * s->stride, ZERO) + LANES;
    s->tail = s->ready + s->stride;
    s->ring = s->tail + s->stride;
    const Index margin = padded(w->b.head_length);
    s->paired = s->opened = filled(task, margin + w->width + LANES, ZERO) + margin;
    if (!w->plain) {
        s->opened = filled(task, margin + w->width, ZERO) + margin;
        s->over_b = TAKE(task, w->width, Real);
        s->over_a = TAKE(task, w->width, Real);
        s->recent = TAKE(task, w->a.head_length, const Real *);
    }
}

static size_t checkpoint_bytes(const Sweep *s) { return s->state_rows * s->stride * sizeof(Real); }

static void save(const Sweep *s, void *checkpoint)
{
    memcpy(checkpoint, s->ready - LANES, checkpoint_bytes(s));
}

static void restore(Sweep *s, const void *checkpoint)
{
    memcpy(s->ready - LANES, checkpoint, checkpoint_bytes(s));
}

/* Forget the gaps over a that are under way. */
INLINE void clear_gaps(Sweep *s, Index from, Index to)
{
    for (Index row = 1; row < s->state_rows; row++)
        fill(s->ready + row * s->stride, from, to, ZERO);
}

/* M of row i, from READY of the row before. ODDS add `floor` to each cell. */
INLINE void add_pairs(Sweep *s, Index i, const Real *before, Index from, Index to, Real floor)
{
    const Real *weights = pair_weights(&s->w, i, from, to);
    Real *paired = s->paired;
    for (Index j = from; j < to; j += LANES) {
        Vector paths = times(load(before + j - 1), load(weights + j));
        store(paired + j, SCALED ? paths + floor : paths);
    }
}

/* Where gaps over a opened, 1, 2 and more rows before row i. */
INLINE const Real **recent_rows(Sweep *s, Index i)
{
    const Index size = s->w.a.head_length - 1;
    for (Index k = 0, slot = size ? i % size : 0; k < size; k++) {
        slot = (slot ? slot : size) - 1;
        s->recent[k] = s->ring + slot * s->stride;
    }
    return s->recent;
}

/* Solve x[j] += x[j - 1] * extend within a vector, by doubling (Sklansky 1960). */
INLINE Vector scan(Vector x, const Vector *within)
{
    x = plus(x, times(SHUFFLE(x, x, MIDDLE, 1), within[0]));
    if (LANES > 2)
        x = plus(x, times(SHUFFLE(x, x, MIDDLE, 2), within[1]));
    if (LANES > 4)
        x = plus(x, times(SHUFFLE(x, x, MIDDLE, 4), within[2]));
    if (LANES > 8)
        x = plus(x, times(SHUFFLE(x, x, MIDDLE, 8), within[3]));
    return x;
}

/* What runs along a row: the long gaps over b, and the largest READY so far. */
typedef struct {
    Vector carry, peak;
} Along;

#define ROW_START ((Along){splat(ZERO), splat(ZERO)})

INLINE Along add_gaps_as(const bool plain, Sweep *s, Index i, const RowEnds *entry, Real *ready,
                         Index from, Index to, Along along)
{
    /* Copies, which no store can alias, so that they stay in registers. */
    const Gaps a = s->w.a, b = s->w.b;
    const Index short_a = plain ? 0 : a.head_length - 1, short_b = plain ? 0 : b.head_length - 1;
    const Real long_a = a.head[short_a], long_b = b.head[short_b];
    const Real opening = plain ? ONE : a.opening[i], closing = plain ? ONE : a.closing[i];
    const Real facing = plain ? ONE : a.facing[i];
    const Vector within[] = {s->w.within[0], s->w.within[1], s->w.within[2], s->w.within[3]};
    const Vector onward = s->w.onward, across = s->w.across;
    const Real *paired = s->paired, **recent = plain ? NULL : recent_rows(s, i);
    Real *opened = plain ? s->paired : s->opened, *tail = s->tail;
    Real *kept_b = s->over_b, *kept_a = s->over_a;
    Real *oldest = short_a ? (Real *)recent[short_a - 1] : NULL;

    for (Index j = from; !plain && j < to; j += LANES)
        store(opened + j, times(load(paired + j), load(b.opening + j)));
    for (Index j = from; j < to; j += LANES) {
        const Vector pairs = load(paired + j), long_gaps = load(tail + j);
        const Vector local = scan(times(load(opened + j - short_b - 1), long_b), within);
        Vector over_b = plus(local, times(along.carry, onward)), over_a = long_gaps;
        along.carry = plus(last_lane(local), times(along.carry, across));

        Vector source, paths;
        if (plain) {
            source = plus(pairs, over_b);
            paths = plus(source, over_a);
        } else {
            for (Index k = 0; k < short_b; k++)
                over_b = plus(over_b, times(load(opened + j - k - 1), b.head[k]));
            for (Index k = 0; k < short_a; k++)
                over_a = plus(over_a, times(load(recent[k] + j), a.head[k]));
            store(kept_b + j, over_b = times(over_b, load(b.closing + j)));
            store(kept_a + j, over_a = times(over_a, closing));
            source = times(plus(times(pairs, load(b.facing + j)), over_b), opening);
            paths = plus(pairs, plus(times(over_b, facing), over_a));
        }
        if (short_a) { /* this row takes the ring's oldest place, whose gaps now grow long */
            const Vector grown = load(oldest + j);
            store(oldest + j, source);
            source = grown;
        }
        store(tail + j, plus(times(source, long_a), times(long_gaps, a.extend)));
        if (entry)
            paths = plus(paths, ends_at(entry, j));
        store(ready + j, paths);
        along.peak = larger(paths, along.peak);
    }
    return along;
}

/* E, F and READY of row i, from its M. Without `entry`, no path begins in this row. */
INLINE Along add_gaps(Sweep *s, Index i, const RowEnds *entry, Real *ready, Index from, Index to,
                      Along along)
{
    if (s->w.plain && entry) {
        const RowEnds ends = *entry;
        return add_gaps_as(true, s, i, &ends, ready, from, to, along);
    }
    if (s->w.plain)
        return add_gaps_as(true, s, i, NULL, ready, from, to, along);
    return add_gaps_as(false, s, i, entry, ready, from, to, along);
}

/* After row i: no gap may skip an anchor. */
INLINE void end_row(Sweep *s, Index i, Index from, Index to)
{
    if (is_anchored(&s->w, i + 1))
        clear_gaps(s, from, to);
}

/* The paths whose last pair is in the current row. */
INLINE Real finish(const Sweep *s, const RowEnds *exit, Index from, Index to)
{
    Vector total = splat(ZERO);
    for (Index j = from; j < to; j += LANES)
        total = plus(total, times(load(s->paired + j), ends_at(exit, j)));
    return total_of_lanes(total);
}

INLINE double work_per_cell(const Problem *p)
{
    return WORK_PER_CELL * difficulty(p);
}
