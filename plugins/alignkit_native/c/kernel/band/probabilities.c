/* log Z and the match probabilities within a band. The backward sweep is the forward one of the
 * reversed problem, and its blocks are recalled as the forward sweep reaches them.
 *
 * Units:  Probabilities, as floats, capped at 1.
 * Cost:   Three sweeps.
 * Limits: Probabilities under 1e-10 may be left out.
 */
#include "band/band.h"

#define CUTOFF 1e-10
#define WIDEST_HOLE 32 /* so many negligible cells end a row segment */

/* A copy of `count` items in the opposite order; NULL for NULL. */
static inline void *backwards(Task *task, const void *items, Index count, size_t size)
{
    char *copy = items ? take(task, count, size) : NULL;
    for (Index k = 0; copy && k < count; k++)
        memcpy(copy + k * size, (const char *)items + (count - 1 - k) * size, size);
    return copy;
}

/* The same for positions in the other sequence, each counted back from `end`. -1 stays. */
static int32_t *mirrored(Task *task, const int32_t *positions, Index count, Index end)
{
    int32_t *copy = backwards(task, positions, count, sizeof(int32_t));
    for (Index k = 0; copy && k < count; k++)
        copy[k] = copy[k] < 0 ? -1 : end - copy[k];
    return copy;
}

static Side reversed_side(Task *task, const Side *given, Index other_length, Index rank)
{
    Side side = *given;
    side.letters = backwards(task, given->letters, side.length, sizeof(int32_t));
    side.features = backwards(task, given->features, side.length, rank * sizeof(double));
    side.partners = mirrored(task, given->partners, side.length, other_length - 1);
    side.start = given->end, side.end = given->start;
    side.opening = backwards(task, given->closing, side.length + 1, sizeof(double));
    side.closing = backwards(task, given->opening, side.length + 1, sizeof(double));
    side.facing = backwards(task, given->facing, side.length + 1, sizeof(double));
    return side;
}

static Problem reversed_problem(Task *task, const Problem *p)
{
    const Index m = p->a.length, n = p->b.length;
    Problem r = *p;
    r.a = reversed_side(task, &p->a, n, p->rank), r.b = reversed_side(task, &p->b, m, p->rank);
    r.low = mirrored(task, p->high, m, n), r.high = mirrored(task, p->low, m, n);
    return r;
}

/* Store the probabilities of residue i of a. `onward` has the paths that begin with its pairs. */
static void keep_pairs(const BandSweep *backward, const Problem *p, Index i, const BandRow *before,
                       const BandRow *onward, Posterior *found)
{
    Task *task = backward->task;
    const Index low = p->low[i], size = p->high[i] - low;
    const Index here = low - before->from, there = p->b.length - low - onward->from;
    const double *paired = before->paired + here, *others = before->others + here;
    const double *after = onward->paired + there;
    float *values = reserve(task, &found->values, size * sizeof(float));
    if (backward->arithmetic == SCALED) {
        const double *scales = before->scales + here, *after_scales = onward->scales + there;
        const double whole = (int64_t)backward->total, rest = exp2(whole - backward->total);
        for (Index k = 0; k < size; k++)
            values[k] = (paired[k] + others[k]) * after[-k] * rest
                        * power_of_two(scales[k] + after_scales[-k] - whole);
    } else
        for (Index k = 0; k < size; k++)
            values[k] = exp2(log_sum(paired[k], others[k]) + after[-k] - backward->total);

    Index kept = 0;
    for (Index first = 0; first < size; first++) {
        if (!(values[first] > CUTOFF))
            continue;
        Index last = first;
        for (Index k = first; k < MIN(last + WIDEST_HOLE, size); k++)
            last = values[k] > CUTOFF ? k : last;
        *APPEND(task, &found->segments, Segment) = (Segment){i, low + first, last + 1 - first};
        for (; first <= last; first++)
            values[kept++] = MIN(values[first], 1);
    }
    found->values.size += kept * sizeof(float);
}

const char *posterior_in_band(Task *task, const Problem *p, Posterior *found)
{
    struct Piece *mark = task->pieces;
    const Index m = p->a.length;
    const Arithmetic arithmetic = summing_arithmetic(p);
    const Problem reversed = reversed_problem(task, p);
    BandSweep forward, backward;
    plan_sweeps(task, p, 3);
    begin_sweep(task, &forward, p, arithmetic);
    begin_sweep(task, &backward, &reversed, arithmetic);
    finish_sweep(&backward);

    found->segments.size = found->values.size = found->missed.size = 0;
    found->log_z = backward.total * M_LN2, found->cutoff = CUTOFF;
    for (Index i = 0; i < m && isfinite(backward.total);) {
        sweep_next_block(&forward);
        for (Index k = 0; i < MIN(forward.starts[forward.loaded + 1], m); k++, i++)
            keep_pairs(&backward, p, i, forward.rows + k, recall_row(&backward, m - i), found);
    }
    release(task, mark);
    return arithmetic == SCALED ? "doubles" : "logs";
}

bool posterior_by_columns(Task *task, const Problem *p, Posterior *found)
{
    if (!p->a.length || !p->b.length || !has_two_pieces(&p->a) || !has_two_pieces(&p->b)
        || summing_arithmetic(p) != SCALED)
        return false;
    struct Piece *mark = task->pieces;
    int32_t *low = TAKE(task, p->a.length, int32_t), *high = TAKE(task, p->a.length, int32_t);
    for (Index i = 0; i < p->a.length; i++)
        low[i] = 0, high[i] = p->b.length;
    Problem whole = *p;
    whole.low = low, whole.high = high;
    posterior_in_band(task, &whole, found);
    release(task, mark);
    return true;
}
