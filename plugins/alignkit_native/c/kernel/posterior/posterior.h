/* The second sweep of a posterior: forwards, meeting the first in every cell.
 *
 * Each cell's share of Z is known as soon as it is reached, so the sweep keeps to the band of
 * columns that have any. What it drops or lets underflow only lowers its Z, which makes that a
 * lower bound. If the two bounds meet, neither sweep lost anything that matters.
 */

#define AGREEMENT (REAL_BYTES == 4 ? 3e-5 : 1e-8)

/* In ODDS, a forward weight times a backward one is about 2^HEADROOM times their share of Z. */
enum { HEADROOM = 30 };

/* The band moves slowly, so it is narrowed only once in this many rows. */
enum { NARROWING = 4 };

#include "posterior/active.h"

#include "posterior/events.h"

#include "posterior/keep.h"

/* The share of the paths that finish changes slowly from row to row. So until it shows, most rows
 * are passed over, which at worst makes the lower bound too low. */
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

    Band band = {.per_z = SCALED ? power_of_two(-HEADROOM) / z.mantissa : -found->log_z * M_LOG2E};
    band.negligible = lift_power(back.negligible + (SCALED ? HEADROOM : z.exponent) - 1);
    Sweep *s = &band.sweep;
    begin_sweep(task, s, p, false, events, &back.sweep.w);
    begin_keeping(task, p, events, found);
    const double work = work_per_cell(p);
    Vector finished = splat(0);
    double unit = 0;
    for (Index i = 0; i <= m; i++) {
        const Span entries = mirrored(&band, back.endings[m - i]);
        const Span span = hull((Span){band.from, band.to}, entries);
        if (span.from == span.to)
            continue; /* no path that matters has begun, or all have ended */
        band.from = span.from, band.to = span.to;
        meet(task, &band, &back, i);
        prefetch_ahead(&band, &back, m - i);
        if (SCALED) {
            const double earlier = unit;
            unit = z.exponent - back.unit[m - i] - HEADROOM;
            if (unit != earlier)
                rescale(s, s->ready, band.from, band.to, earlier - unit);
        }
        RowEnds ends, *entry = entries.from < entries.to ? &ends : NULL;
        if (entry)
            ends = ends_of_row(&s->w.entry, i, unit);
        if (events)
            count_gaps_over_a(&band, &back, i, events);
        sweep_band(task, &band, &back, i, entry);
        if (events || (SCALED && has_entries(&back, m - i) && may_finish(s, i, entry, finished))) {
            const RowEnds exit = ends_of_row(&s->w.exit, i, back.unit[m - i]);
            if (SCALED)
                finished += finish(s, &exit, band.from, band.to);
            if (events)
                count_the_rest(&band, &back, i, entry, &exit, events);
        }
        if (i % NARROWING == 0)
            narrow(&band);
        if (i)
            keep_row(task, &band, i, found);
        did_work(task, work * (band.to - band.from));
    }
    const double empty = exp(p->empty / p->kt - found->log_z);
    return !SCALED || fabs(total_of_lanes(finished) * band.per_z + empty - 1) < AGREEMENT;
}
