/* One row of SubOpt's recurrence, with the state names of alignkit/backends/numpy/sweep.py.
 * subopt.h has its units and limits. The including file defines VECTOR_BYTES and SWEEP_ROW.
 *
 * A step that adds s to the lane reads its source cell s doubles early, perhaps from the margin,
 * which holds -inf. Lanes beyond those that a cell keeps may hold stale values. That is harmless:
 * they cannot end within the limit, so they feed only other such lanes. A lane that no path can
 * reach only ever holds -inf.
 */
#include "join.h"

#define JOIN(out, lanes, ...) \
    join(summed, out, lanes, (Term[]){__VA_ARGS__}, sizeof((Term[]){__VA_ARGS__}) / sizeof(Term))

/* The last `depth` cells along one sequence. */
typedef struct {
    double *first;
    Index depth, stride;
} Ring;

static inline double *ring_at(Ring ring, Index t)
{
    return ring.first + t % ring.depth * ring.stride;
}

static inline Ring take(double **unused, Index depth, Index stride)
{
    Ring ring = {*unused, depth, stride};
    *unused += depth * stride;
    return ring;
}

/* Extend `tail`, the gaps that have reached the end of the gap cost table, to position t of `side`.
 * Then list in `terms` all gaps that close there, and return their number. The other sequence has
 * passed `other` pairs of the baseline. */
static inline __attribute__((always_inline)) Index
closing_gaps(int summed, const Side *side, Index t, Index other, Ring source, Ring tail,
             Index lanes, Term *terms)
{
    Index count = 0, here = least(side->passed[t], other), longest = side->longest;
#define FROM(ring, back) (ring_at(ring, t - (back)) - here + least(side->passed[t - (back)], other))
    for (Index length = 1; length < longest && length <= t; length++)
        terms[count++] =
            (Term){FROM(source, length), head_score(side, length, t) + side->closing[t]};
    if (t >= longest) {
        JOIN(ring_at(tail, t), lanes, {FROM(source, longest), head_score(side, longest, t)},
             {FROM(tail, 1), side->extend[t]});
        terms[count++] = (Term){ring_at(tail, t), side->closing[t]};
    }
#undef FROM
    return count;
}

static inline void begin_path(int summed, double *lane, double score)
{
    double top = fmax(*lane, score), rest = fmin(*lane, score);
    *lane = summed && rest > -INFINITY ? top + log1p(exp(rest - top)) : top;
}

static inline __attribute__((always_inline)) void
sweep_row(int summed, const Problem *p, const Work *work, Index i)
{
    const Side *a = &p->a, *b = &p->b;
    Index stride = work->stride;
    Term terms[a->longest + b->longest + 2];

    /* The work space: what lasts for one row, then what each column keeps. */
    double *unused = work->cells + work->margin;
    Ring paired = take(&unused, b->longest + 1, stride), tail_b = take(&unused, 2, stride);
    double *e = take(&unused, 1, stride).first;
    for (double *lane = paired.first; lane < e; lane++)
        *lane = -INFINITY;

    Ring ready_before = {0};
    for (Index j = 0; j <= b->length; j++) {
        Ring ready = take(&unused, 2, stride), tail_a = take(&unused, 2, stride);
        Ring source = take(&unused, a->longest + 1, stride), diagonal = ready_before;
        ready_before = ready;
        Index lanes = lanes_at(p, i, j);
        if (!lanes)
            continue;

        double *m = ring_at(paired, j);
        if (i && j)
            JOIN(m, lanes, {ring_at(diagonal, i - 1) - pair_step(p, i, j), pair_score(p, i, j)});

        Index count = closing_gaps(summed, b, j, a->passed[i], paired, tail_b, lanes, terms);
        if (!count)
            terms[count++] = (Term){m, -INFINITY};
        join(summed, e, lanes, terms, count);
        JOIN(ring_at(source, i), lanes, {m, b->waiting[j]}, {e, 0});

        count = closing_gaps(summed, a, i, b->passed[j], source, tail_a, lanes, terms);
        terms[count++] = (Term){m, 0};
        terms[count++] = (Term){e, a->waiting[i]};
        join(summed, ring_at(ready, i), lanes, terms, count);
        if (within(p, i, j) < lanes)
            begin_path(summed, ring_at(ready, i) + within(p, i, j), entry_score(p, i, j));

        Index nearest = beyond(p, i, j);
        if (nearest <= p->limit) {
            double *totals = p->totals + nearest;
            JOIN(totals, least(lanes, p->limit + 1 - nearest), {totals, 0},
                 {m, exit_score(p, i, j)});
        }
        if (!summed)
            memcpy(p->paired + p->offsets[cell_at(p, i, j)], m, lanes * sizeof *m);
    }
}

void SWEEP_ROW(const Problem *p, const Work *work, Index i)
{
    if (p->paired)
        sweep_row(0, p, work, i);
    else
        sweep_row(1, p, work, i);
}
