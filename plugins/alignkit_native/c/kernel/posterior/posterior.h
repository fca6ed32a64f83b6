/* log Z and the match probabilities: the backward sweep, then a forward sweep that meets it in each
 * cell.
 *
 * Forward times backward weight, over Z, is the probability that the alignment passes through a
 * cell. It is known as soon as the cell is reached, so the forward sweep keeps to the active
 * columns (active.h). Whatever it drops or lets underflow can only lower its Z. So that is a lower
 * bound, and the backward Z an upper one; if they agree, neither sweep lost anything that matters.
 *
 * Units:  log Z in nats.
 * Cost:   The backward sweep visits every cell, and the forward sweep only the active ones.
 * Limits: Returns false, so that a wider arithmetic is tried, if the two bounds differ by more than
 *         AGREEMENT, relatively. Floats also give up where rounding the weights could shift log Z
 *         by more than 1e-4 + 1e-6 |log Z|, which takes over 1,600 residues. LOGS always return
 *         true.
 */

#define AGREEMENT (REAL_BYTES == 4 ? 3e-5 : 1e-8)

/* In ODDS, forward rows are scaled so that forward times backward weight is about 2^HEADROOM times
 * the cell's probability. */
enum { HEADROOM = 30 };

/* The active columns move slowly, so they are narrowed only once in this many rows. */
enum { NARROWING = 4 };

#include "posterior/active.h"

#include "posterior/events.h"

#include "posterior/keep.h"

/* Whether to add to the forward Z the alignments that end in row i. Their weight changes slowly
 * from row to row, so until it is noticeable three rows in four are skipped. At worst that makes
 * the lower bound too low. */
INLINE bool may_finish(const Sweep *s, Index i, bool entered, Vector finished)
{
    return entered || s->w.first || (s->w.m - i) % 4 == 0
           || any_above(finished, power_of_two(HEADROOM - 60));
}

static bool both_sweeps(Task *task, const Problem *p, Posterior *found, double *events)
{
    Backward back;
    if (!sweep_backward(task, &back, p))
        return false;
    const Wide z = back.z;
    const Index m = p->a.length, n = p->b.length;
    found->log_z = (z.exponent + log2(z.mantissa)) * M_LN2;
    if (!isfinite(found->log_z))
        return !SCALED;
    /* Both sweeps use the same rounded weights, so their agreement says nothing of this error. */
    if (REAL_BYTES == 4 && MAX(m, n) * 0x1p-24 > 1e-4 + 1e-6 * fabs(found->log_z))
        return false;

    Active active = {.per_z = SCALED ? power_of_two(-HEADROOM) / z.mantissa
                                     : -found->log_z * M_LOG2E};
    active.negligible = lift_power(back.negligible + (SCALED ? HEADROOM : z.exponent) - 1);
    Sweep *s = &active.sweep;
    begin_sweep(task, s, p, false, events, &back.sweep.w);
    begin_keeping(task, p, events, found);
    const double work = work_per_cell(p);
    Vector finished = splat(0);
    double unit = 0;
    for (Index i = 0; i <= m; i++) {
        const Span entries = mirrored(&active, back.endings[m - i]);
        const Span span = hull((Span){active.from, active.to}, entries);
        if (span.from == span.to)
            continue; /* no path that matters has begun, or all have ended */
        active.from = span.from, active.to = span.to;
        meet(task, &active, &back, i);
        look_ahead(&active, i, &found->values);
        if (SCALED) {
            const double earlier = unit;
            unit = z.exponent - back.unit[m - i] - HEADROOM;
            if (unit != earlier)
                rescale(s, s->ready, active.from, active.to, earlier - unit);
        }
        RowEnds ends, *entry = entries.from < entries.to ? &ends : NULL;
        if (entry)
            ends = ends_of_row(&s->w.entry, i, unit);
        if (events)
            count_gaps_over_a(&active, &back, i, events);
        sweep_active(task, &active, &back, i, entry);
        if (events || (SCALED && has_entries(&back, m - i) && may_finish(s, i, entry, finished))) {
            const RowEnds exit = ends_of_row(&s->w.exit, i, back.unit[m - i]);
            if (SCALED)
                finished += finish(s, &exit, active.from, active.to);
            if (events)
                count_the_rest(&active, &back, i, entry, &exit, events);
        }
        if (i % NARROWING == 0)
            narrow(&active);
        if (i)
            keep_row(task, &active, i, found);
        did_work(task, work * (active.to - active.from));
    }
    const double empty = exp(p->empty / p->kt - found->log_z);
    return !SCALED || fabs(total_of_lanes(finished) * active.per_z + empty - 1) < AGREEMENT;
}
