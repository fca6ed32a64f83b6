/* The second sweep of a posterior: forwards, meeting the first in every cell.
 *
 * Each cell's share of Z is known as soon as it is reached, so the sweep keeps to the band of
 * columns that have any. What it drops or lets underflow only lowers its Z, which makes that a
 * lower bound. If the two bounds meet, neither sweep lost anything that matters.
 */

#define AGREEMENT (REAL_BYTES == 4 ? 3e-5 : 1e-8)
#define LEAST_KEPT 1e-10
#define NEXT(lane, k) (((lane) + 1) % LANES)

/* In ODDS, a forward weight times a backward one is about 2^HEADROOM times their share of Z. */
enum { HEADROOM = 30 };

/* The band moves slowly, so it is narrowed only once in this many rows. */
enum { NARROWING = 4 };

typedef struct {
    Sweep sweep;
    Index from, to;   /* the band; outside it, the sweep's rows are ZERO */
    const Real *rest; /* rest[-j] is the backward READY that meets place j */
    Real per_z;       /* turns the product of the two into a share of Z */
    Real negligible;  /* such a product */
} Band;

INLINE Vector share(const Band *band, Vector product)
{
    return to_weight(times(product, band->per_z));
}

INLINE Vector through(const Band *band, const Real *paths, Index j)
{
    return times(load(paths + j), load_backwards(band->rest - j));
}

INLINE bool tile_matters(const Band *band, Index j)
{
    Vector most = splat(ZERO);
    EACH_DEPTH(k)
        most = larger(through(band, band->sweep.ready, j + k * LANES), most);
    return any_above(most, band->negligible);
}

INLINE bool last_column_matters(const Band *band)
{
    const Index j = band->to - 1;
    return band->to < band->sweep.w.width
           && times(band->sweep.ready[j], band->rest[-j]) > band->negligible;
}

static void drop_tile(Sweep *s, Index j)
{
    clear_gaps(s, j, j + TILE);
    fill(s->ready, j, j + TILE, ZERO);
    fill(s->paired, j, j + TILE, ZERO);
    s->leaving[j / TILE] = splat(ZERO);
    for (int k = 0; s->opened && k < DEPTH; k++)
        store(opened_at(s->opened, s->depth_stride, j, k), splat(ZERO));
}

INLINE Span mirrored(const Band *band, Span span)
{
    return (Span){band->sweep.w.width - span.to, band->sweep.w.width - span.from};
}

/* Find the backward row that meets row i, all along the band. */
INLINE void meet(Task *task, Band *band, Backward *back, Index i)
{
    const Weights *w = &band->sweep.w;
    /* Events read it from the start. */
    const Span span = {band->from, band->sweep.over_b ? w->width : band->to};
    recall_row(task, back, w->m - i, mirrored(band, span));
    band->rest = backward_row(back, w->m - i) + w->width - 1;
}

/* Row i, as far to the right as its gaps matter. */
INLINE void sweep_band(Task *task, Band *band, Backward *back, Index i, const RowEnds *entry)
{
    Sweep *s = &band->sweep;
    add_pairs(s, i, s->ready, band->from, band->to, 0);
    Along along = ROW_START;
    add_gaps(s, i, entry, s->ready, band->from, band->to, &along);
    while (last_column_matters(band)) {
        band->to += TILE;
        meet(task, band, back, i);
        add_gaps(s, i, entry, s->ready, band->to - TILE, band->to, &along);
    }
    end_row(s, i, band->from, band->to);
}

/* The band keeps its last column clear of all that matters, so that the next row's pairs fit. */
INLINE void narrow(Band *band)
{
    for (; band->from < band->to && !tile_matters(band, band->from); band->from += TILE)
        drop_tile(&band->sweep, band->from);
    while (band->to - band->from > TILE && !tile_matters(band, band->to - TILE)) {
        band->to -= TILE;
        if (last_column_matters(band)) {
            band->to += TILE;
            break;
        }
        drop_tile(&band->sweep, band->to);
    }
}

/* Keep the probabilities of the pairs that arrive in row i, by whole vectors. */
INLINE void keep_row(Task *task, const Band *band, Index i, Posterior *found)
{
    const Index n = band->sweep.w.n, size = band->to - band->from;
    float *next = reserve(task, &found->values, size * sizeof(float));
    Stretch *const first = reserve(task, &found->stretches, (size / LANES + 1) * sizeof(Stretch));
    Stretch *last = first - 1;
    for (Index j = band->from, end = -2; j < band->to; j += TILE) {
        Tile tile;
        EACH_DEPTH(k)
            tile.at[k] = share(band, through(band, band->sweep.paired, j + k * LANES));
        tile = in_order(tile);
        EACH_DEPTH(k) {
            if (!any_above(tile.at[k], LEAST_KEPT))
                continue;
            const Index residue = j + k * LANES - 1; /* the one before the boundary */
            if (residue != end)
                *++last = (Stretch){i - 1, MAX(residue, 0), 0};
            end = MIN(residue + LANES, n);
            const Vector p = residue < 0 ? SHUFFLE(tile.at[k], tile.at[k], NEXT, 0) : tile.at[k];
            *(Floats *)next = __builtin_convertvector(smaller(p, splat(1)), Floats);
            next += end - MAX(residue, 0);
            last->length = end - last->j;
        }
    }
    found->values.size = (char *)next - (char *)found->values.items;
    found->stretches.size += (last + 1 - first) * sizeof(Stretch);
}

/* The backward rows lie far apart, where the processor does not foresee them. */
INLINE void prefetch_ahead(const Band *band, const Backward *back, Index row)
{
    enum { AHEAD = 6, MOST = 4 * TILE };
    if (row - AHEAD < back->first || back->sweep.stride < 8 * TILE)
        return;
    const Real *rest = band->rest - AHEAD * back->sweep.stride;
    for (Index j = band->from; j < MIN(band->to + TILE, band->from + MOST); j += 64 / REAL_BYTES)
        __builtin_prefetch(rest - j);
}

#include "events.h"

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
    const double work = work_per_cell(p), usual = m * MIN(n + LANES, 128.0) * sizeof(float);
    if (usual < (task->budget - task->held) / 4)
        reserve(task, &found->values, usual); /* spares growing by steps */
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
            ends = ends_of_row(&s->w.entry, i, unit, false);
        if (events)
            count_gaps_over_a(&band, &back, i, events);
        sweep_band(task, &band, &back, i, entry);
        if (events || (SCALED && has_entries(&back, m - i))) {
            const RowEnds exit = ends_of_row(&s->w.exit, i, back.unit[m - i], false);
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
    const double total = total_of_lanes(finished) * band.per_z + exp(p->empty / p->kt - found->log_z);
    return !SCALED || fabs(total - 1) < AGREEMENT;
}
