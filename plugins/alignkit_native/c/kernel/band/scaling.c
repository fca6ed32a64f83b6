/* Keeping a band's weights within the range of doubles.
 *
 * One scale for a row would not do: a gap of 5,000 residues spans thousands of bits. So each column
 * has its own, set for each strip to the larger of its own weight and that of the column before
 * times a gap extension. A gap can reach this column from that one, so the scale is never far above
 * the column's weight. Within the limits below, a strip moves no column by 400 bits. What
 * underflows is then 500 bits below another path to the same cell, which can go on in the same
 * ways.
 *
 * Units:  Bits.
 * Limits: Steep scores, forbidden pairs, anchors and end gaps that are dearer to extend than
 *         interior gaps would break that argument. They are summed in logs, far more slowly.
 */
#include "band/band.h"

#define STEEPEST_STEP 40 /* any one gap, pair or residue of an overhang */
#define STEEPEST_GAIN 24 /* in one row */

static double lowest(const double *values, Index count)
{
    double least = values ? INFINITY : 0;
    for (Index k = 0; values && k < count; k++)
        least = MIN(values[k], least);
    return least;
}

/* The most that a gap can gain, by negative surcharges. */
static double gap_gain(const Side *side, const Side *other)
{
    const double cost = lowest(side->head, side->head_length)
                        + lowest(side->opening, side->length + 1)
                        + lowest(side->closing, side->length + 1)
                        + MIN(lowest(other->facing, other->length + 1), 0);
    return MAX(-cost, 0);
}

/* Whether overhang scores change by small steps, and on the whole fall no faster than a gap's. */
static bool is_gentle(const Side *side, const double *scores, double limit)
{
    for (int choice = 0; choice < 2; choice++) {
        double reachable = scores[choice];
        for (Index t = 1; t <= side->length; t++) {
            const double score = scores[2 * t + choice];
            reachable = MAX(reachable - side->extend, score);
            if (!(fabs(score - scores[2 * t - 2 + choice]) <= limit && reachable - score <= limit))
                return false;
        }
    }
    return true;
}

static bool suits_scaling(const Side *side, double bit)
{
    const double limit = STEEPEST_STEP * bit;
    return side->extend * side->head_length <= 2 * limit && is_gentle(side, side->start, limit)
           && is_gentle(side, side->end, limit);
}

Arithmetic summing_arithmetic(const Problem *p)
{
    const double bit = p->kt * M_LN2;
    double best_pair;
    if (!fits_range(p, STEEPEST_STEP, &best_pair) || p->a.partners
        || lowest(p->table, p->table_rows * p->table_columns) == -INFINITY)
        return LOGS;
    const double gain = gap_gain(&p->a, &p->b) + gap_gain(&p->b, &p->a);
    const bool fits = best_pair + (gain + MAX(p->a.extend, p->b.extend)) / bit <= STEEPEST_GAIN;
    return fits && suits_scaling(&p->a, bit) && suits_scaling(&p->b, bit) ? SCALED : LOGS;
}

static inline double exponent_of(double weight)
{
    uint64_t bits;
    memcpy(&bits, &weight, sizeof bits);
    return weight > 0 ? (int32_t)(bits >> 52) - 1023 : -INFINITY;
}

/* Columns past the old window are reached only by long gaps over b, so each is the old window's
 * last column, times the further extensions. `shifts` gets those, in the sweep's unit. */
static void find_shifts(const BandSweep *s, Front old, Index shared, double *shifts)
{
    const Side *b = &s->problem->b;
    const Index edge = old.from + old.size - 1, from = s->front.from;
    memset(shifts, 0, shared * sizeof(double));
    for (Index j = from + shared; j < from + s->front.size; j++) {
        const double closing = b->closing ? b->closing[j] - b->closing[edge] : 0;
        shifts[j - from] = -((j - edge) * b->extend + closing) * s->unit;
    }
}

/* The largest weight in each column of the old window, from column `skipped` on. With two pieces,
 * the steep one stands for all rows of opened gaps but the newest. */
static void find_largest(const BandSweep *s, Front old, Index first, Index skipped, double *largest)
{
    const Index listed = s->problem->a.head_length, newest = OPENED + (first + listed - 1) % listed;
    memcpy(largest, old.values + ABOVE * old.size + skipped, (old.size - skipped) * sizeof(double));
    for (Index plane = TAIL; plane < planes_of(s); plane++) {
        if (s->a.two_pieces && plane >= OPENED && plane < OPENED + listed && plane != newest)
            continue;
        const double *values = old.values + plane * old.size + skipped;
        for (Index k = 0; k < old.size - skipped; k++)
            largest[k] = MAX(values[k], largest[k]);
    }
}

/* Set the scales and links of the new window, and turn `shifts` into factors for its weights. */
static bool rescale(BandSweep *s, Index first, Front old, Index shared, double *shifts)
{
    const Problem *p = s->problem;
    const Index size = s->front.size, from = s->front.from, skipped = old.size - MAX(shared, 1);
    const double *old_scales = old.values + SCALES * old.size + skipped;
    double *const scales = s->front.values + SCALES * size, *const largest = s->work[1];
    find_largest(s, old, first, skipped, largest);

    const double unit = s->unit, extension = p->b.extend * unit;
    double level = -INFINITY, lead = -INFINITY, finished = -INFINITY;
    for (Index k = 0; k < size; k++) {
        const Index source = MIN(k, old.size - 1 - skipped);
        const double entry = entry_score(p, first, from + k) * unit;
        const double was = old_scales[source] + shifts[k];
        level = MAX(level - extension, MAX(was + exponent_of(largest[source]), entry));
        scales[k] = (int64_t)level;
        shifts[k] = shifts[k] ? exp2(MIN(was - scales[k], 1023)) : power_of_two(was - scales[k]);
        s->links[k] = k ? power_of_two(scales[k - 1] - scales[k]) : 0;
        lead = MAX(entry - level, lead);
        finished = MAX(level + exit_score(p, first, from + k) * unit, finished);
    }
    for (Index k = p->b.head_length; s->b.two_pieces && k < size; k++)
        s->far_links[k] = power_of_two(scales[k - p->b.head_length] - scales[k]);
    s->most_finished = MAX(finished + NEGLIGIBLE, s->most_finished);
    return lead > -NEGLIGIBLE;
}

bool begin_strip(BandSweep *s, Index first)
{
    const Front old = s->front;
    s->front = window_of(s->problem, first);
    s->front.values = s->spare.values, s->spare = old;
    const Index size = s->front.size, shared = MAX(old.from + old.size - s->front.from, 0);
    const bool scaled = s->arithmetic == SCALED;
    double *restrict by = s->work[0];
    find_shifts(s, old, shared, by);
    const bool entering = !scaled || rescale(s, first, old, shared, by);
    for (Index plane = 0; plane < planes_of(s); plane++) {
        if (plane == SCALES)
            continue;
        const double *restrict was = old.values + (plane + 1) * old.size - shared;
        const double beyond = plane != ABOVE ? was[shared - 1] : scaled ? 0 : -INFINITY;
        double *restrict now = s->front.values + plane * size;
        for (Index k = 0; k < shared; k++)
            now[k] = scaled ? was[k] * by[k] : was[k];
        for (Index k = shared; k < size; k++)
            now[k] = scaled ? beyond * by[k] : beyond + by[k];
    }
    return entering;
}
