/* The second sweep of a posterior: forwards, meeting the first in every cell.
 *
 * Each cell's share of Z is known as soon as it is reached, so the sweep keeps to the band of
 * columns that have any. What it drops or lets underflow only lowers its Z, which makes that a
 * lower bound. If the two bounds meet, neither sweep lost anything that matters.
 */

#define AGREEMENT (REAL_BYTES == 4 ? 3e-5 : 1e-8)
#define LEAST_KEPT 1e-10

/* In ODDS, a forward weight times a backward one is about 2^HEADROOM times their share of Z. */
enum { HEADROOM = 30 };

typedef struct {
    Sweep sweep;
    Index from, to;   /* the band; outside it, the sweep's rows are ZERO */
    const Real *rest; /* rest[-j] is the backward READY that meets column j */
    Real per_z;       /* turns the product of the two into a share of Z */
} Band;

INLINE Vector share(const Band *band, Vector product)
{
    return to_weight(times(product, band->per_z));
}

INLINE Vector share_through(const Band *band, const Real *paths, Index j)
{
    return share(band, times(load(paths + j), load_backwards(band->rest - j)));
}

/* LOGS are the last resort, and drop nothing. */
INLINE bool matters(const Band *band, Index j)
{
    return !SCALED || any_above(share_through(band, band->sweep.ready, j), power_of_two(NEGLIGIBLE));
}

INLINE void drop(Sweep *s, Index j)
{
    clear_gaps(s, j, j + LANES);
    store(s->ready + j, splat(ZERO));
    store(s->paired + j, splat(ZERO));
    store(s->opened + j, splat(ZERO));
}

/* Row i, as far to the right as its gaps matter. */
INLINE void sweep_band(Band *band, Index i, const RowEnds *entry)
{
    Sweep *s = &band->sweep;
    const Index width = s->w.width;
    if (entry)
        band->from = 0, band->to = width;
    else if (band->from == band->to)
        return;
    band->to = MIN(band->to + LANES, width);
    add_pairs(s, i, s->ready, band->from, band->to, 0);
    Along along = ROW_START;
    for (Index from = band->from;; from = band->to, band->to += LANES) {
        along = add_gaps(s, i, entry, s->ready, from, band->to, along);
        if (band->to == width || !matters(band, band->to - LANES))
            break;
    }
    end_row(s, i, band->from, band->to);
}

INLINE void narrow(Band *band)
{
    for (; band->from < band->to && !matters(band, band->from); band->from += LANES)
        drop(&band->sweep, band->from);
    for (; band->from < band->to && !matters(band, band->to - LANES); band->to -= LANES)
        drop(&band->sweep, band->to - LANES);
}

/* Keep the probabilities of the pairs that arrive in row i. */
INLINE void keep_row(Task *task, const Band *band, Index i, Posterior *found)
{
    /* Column j holds the pair of residue j - 1, so reading from column 1 lines the residues up. */
    const Index n = band->sweep.w.n, to = MIN(band->to, n);
    const Real *paired = band->sweep.paired + 1, *rest = band->rest - 1;
    Index j = MAX(band->from - 1, 0);
    float *const room = reserve(task, &found->values, (band->to - j + LANES) * sizeof(float));
    float *next = room;
    while (j < to) {
        const Index first = j;
        for (; j < to; j += LANES) {
            Vector p = share(band, times(load(paired + j), load_backwards(rest - j)));
            if (!any_above(p, LEAST_KEPT))
                break;
            *(Floats *)(next + j - first) = __builtin_convertvector(smaller(p, splat(1)), Floats);
        }
        if (j > first) {
            *APPEND(task, &found->stretches, Stretch) = (Stretch){i - 1, first, MIN(j, n) - first};
            next += MIN(j, n) - first;
        }
        j += LANES;
    }
    found->values.size += (next - room) * sizeof(float);
}

#include "events.h"

static bool both_sweeps(Task *task, const Problem *p, Posterior *found, double *events)
{
    Backward back;
    if ((SCALED && !is_gentle(p, STEEPEST, (BIAS - 2.0) / LANES)) || !sweep_backward(task, &back, p))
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
    Sweep *s = &band.sweep;
    begin_sweep(task, s, p, false, events);
    const double work = s->w.width * work_per_cell(p);
    double unit = 0, total = exp(p->empty / p->kt - found->log_z);
    for (Index i = 0; i <= m; i++) {
        band.rest = recall_row(task, &back, m - i) + n;
        if (SCALED) {
            const double earlier = unit;
            unit = z.exponent - back.unit[m - i] - HEADROOM;
            if (unit != earlier)
                rescale(s, s->ready, band.from, band.to, earlier - unit);
        }
        const bool enters = !SCALED || back.finished[m - i] > z.exponent + NEGLIGIBLE;
        const RowEnds entry = ends_of_row(&s->w.entry, i, unit, false);
        const RowEnds exit = ends_of_row(&s->w.exit, i, back.unit[m - i], false);
        if (events)
            count_gaps_over_a(&band, &back, i, events);
        sweep_band(&band, i, enters ? &entry : NULL);
        if (events)
            count_the_rest(&band, &back, i, enters ? &entry : NULL, &exit, events);
        if (has_entries(&back, m - i))
            total += share(&band, splat(finish(s, &exit, band.from, band.to)))[0];
        narrow(&band);
        if (i)
            keep_row(task, &band, i, found);
        did_work(task, work);
    }
    return !SCALED || fabs(total - 1) < AGREEMENT;
}
