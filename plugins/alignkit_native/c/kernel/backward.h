/* The first sweep of a posterior: READY of the reversed problem, and Z.
 *
 * In ODDS each row has its own unit, and whatever lies too far under the row's largest weight
 * underflows. Adding 2^FLOOR to every cell more than makes up for that, so all that this sweep
 * finds is an upper bound.
 */

/* A number of any size: mantissa * 2^exponent, with a whole exponent and a mantissa under 1. */
typedef struct {
    double mantissa, exponent;
} Wide;

static Wide from_log2(double x)
{
    return x > -INFINITY ? (Wide){exp2(x - floor(x) - 1), floor(x) + 1} : (Wide){0, -INFINITY};
}

INLINE Wide widen(double x, double unit)
{
    if (!SCALED)
        return from_log2(x + unit);
    int exponent;
    x = frexp(x, &exponent);
    return (Wide){x, x ? unit + exponent : -INFINITY};
}

INLINE Wide add_wide(Wide x, Wide y)
{
    const Wide high = x.exponent > y.exponent ? x : y, low = x.exponent > y.exponent ? y : x;
    double sum = high.mantissa + low.mantissa * power_of_two(low.exponent - high.exponent);
    return sum < 1 ? (Wide){sum, high.exponent} : (Wide){sum / 2, high.exponent + 1};
}

typedef struct {
    int32_t from, to;
} Span;

typedef struct {
    Sweep sweep;
    Index block, first; /* the table holds rows [first - 1 : first + block] */
    Real *table;
    char *checkpoints;
    double *unit, *peak; /* by row, as powers of two: the unit of READY, and a bound on it */
    Span *endings;       /* by row, the tiles where paths that matter end */
    double first_unit, best_pair; /* the latter as a power of two */
    Wide z;
    double negligible; /* paths under this power of two of Z may be dropped */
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

/* Multiply READY and the gaps under way by 2^shift. */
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

/* Fill the table with the block that starts at row `first`, given the state before it. A block
 * that is swept `again` keeps its units, so it may stop short at place `to`. */
static bool sweep_block(Task *task, Backward *back, Index first, Index to, bool again)
{
    Sweep *s = &back->sweep;
    const Index last = MIN(first + back->block, s->w.m + 1);
    const double work = s->w.width * work_per_cell(s->w.problem);
    back->first = first;
    memcpy(back->table, s->ready - LANES, s->stride * sizeof(Real));
    for (Index i = first; i < last; i++) {
        Real *ready = backward_row(back, i);
        RowEnds ends, *entry = has_entries(back, i) ? &ends : NULL;
        if (entry)
            ends = ends_of_row(&s->w.entry, i, unit_before(back, i), true);
        Along along = ROW_START;
        store(ready - LANES, splat(ZERO));
        add_pairs(s, i, ready - s->stride, 0, to, power_of_two(FLOOR));
        add_gaps(s, i, entry, ready, 0, to, &along);
        end_row(s, i, 0, to);
        if (!again && !choose_unit(back, i, largest_lane(along.peak)))
            return false;
        if (back->unit[i] != unit_before(back, i))
            rescale(s, ready, 0, to, unit_before(back, i) - back->unit[i]);
        did_work(task, again ? work / 2 : work);
    }
    memcpy(s->ready, backward_row(back, last - 1), to * sizeof(Real));
    return true;
}

INLINE bool tile_ends(const Sweep *s, const RowEnds *exit, Index j, Real least)
{
    Vector most = splat(ZERO);
    EACH_DEPTH(k)
        most = larger(times(load(s->paired + j + k * LANES), ends_at(exit, j + k * LANES)), most);
    return any_above(most, least);
}

/* Add to Z the paths that end in the table's rows. Late rows weigh most, so they go first, and a
 * bound then disposes of most others. */
static void finish_block(Backward *back)
{
    Sweep *s = &back->sweep;
    const Index width = s->w.width;
    const double columns = ceil(log2(width));
    for (Index i = MIN(back->first + back->block - 1, s->w.m); i >= back->first; i--) {
        const double top = s->w.exit.top[i];
        back->endings[i] = (Span){0};
        if (!(back->peak[i] + top + columns > back->z.exponent + back->negligible))
            continue;
        const RowEnds exit = ends_of_row(&s->w.exit, i, top, true);
        const double unit = unit_before(back, i) + top;
        const double lost = SCALED ? (double)width * power_of_two(1 - BIAS) : 0;
        add_pairs(s, i, backward_row(back, i - 1), 0, width, power_of_two(FLOOR));
        const double paths = total_of_lanes(finish(s, &exit, 0, width));
        back->z = add_wide(back->z, widen(paths + lost, unit));

        const Real least = lift_power(back->z.exponent + back->negligible - 1 - unit);
        Span span = {0, width};
        while (span.from < span.to && !tile_ends(s, &exit, span.from, least))
            span.from += TILE;
        while (span.from < span.to && !tile_ends(s, &exit, span.to - TILE, least))
            span.to -= TILE;
        back->endings[i] = span;
    }
}

/* False if the problem is beyond this arithmetic. */
static bool sweep_backward(Task *task, Backward *back, const Problem *p)
{
    Sweep *s = &back->sweep;
    if (SCALED && !is_gentle(p, STEEPEST, &back->best_pair))
        return false;
    begin_sweep(task, s, p, true, false, NULL);
    const Index rows = s->w.m + 1;
    const size_t saved = checkpoint_bytes(s);
    back->unit = TAKE(task, rows, double);
    back->peak = TAKE(task, rows, double);
    back->endings = TAKE(task, rows, Span);
    back->block = rows_per_block(task, rows, s->stride * sizeof(Real), saved);
    back->table = TAKE(task, (back->block + 1) * s->stride, Real);
    back->checkpoints = take(task, (rows - 1) / back->block, saved);
    const double top = s->w.entry.top[0];
    back->first_unit = SCALED && top > -INFINITY ? top - (TOP - SLACK / 2) : 0;
    /* ODDS check afterwards what they dropped. LOGS are the last resort, so they allow for the
     * most that a gap under way can be worth beyond READY. */
    back->negligible = (REAL_BYTES == 4 ? -25 : -40) - ceil(log2(rows));
    back->negligible -= SCALED ? 0 : ceil(3 * steepest_gap(p) + log2(s->w.width));
    back->z = from_log2(p->empty * per_score(p));

    plan_work(task, (back->block < rows ? 1.6 : 1.1) * rows * s->w.width * work_per_cell(p));
    for (Index first = 0; first < rows; first += back->block) {
        if (first + back->block < rows)
            save(s, back->checkpoints + first / back->block * saved);
        if (!sweep_block(task, back, first, s->w.width, false))
            return false;
        finish_block(back);
    }
    return true;
}

/* READY of row i, up to place `to` and wherever paths end. Rows are asked for from last to first;
 * the one before is in the table too. */
INLINE const Real *recall_row(Task *task, Backward *back, Index i, Index to)
{
    if (i < back->first) {
        const Index block = i / back->block, first = block * back->block;
        for (Index row = first; row <= i; row++)
            to = MAX(back->endings[row].to, to);
        restore(&back->sweep, back->checkpoints + block * checkpoint_bytes(&back->sweep));
        sweep_block(task, back, first, to, true);
    }
    return backward_row(back, i);
}
