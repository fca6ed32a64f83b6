/* The recurrence of alignkit/backends/numpy/sweep.py on the rows of a band, in each arithmetic.
 *
 * Units:  As in band.h. Arrays are indexed from the first column of the strip's window.
 */
#include "band/band.h"

/* Inlined with a constant `r`, so that each arithmetic gets loops of its own. */
#define SPECIALISED static inline __attribute__((always_inline))

SPECIALISED double nothing(Arithmetic r) { return r == SCALED ? 0 : -INFINITY; }

SPECIALISED double times(Arithmetic r, double x, double y) { return r == SCALED ? x * y : x + y; }

SPECIALISED double plus(Arithmetic r, double x, double y)
{
    return r == SCALED ? x + y : r == BEST ? MAX(x, y) : log_sum(x, y);
}

/* A value of column k - 1, on the scale of column k. */
SPECIALISED double carried(Arithmetic r, double x, const double *links, Index k)
{
    return r == SCALED ? x * links[k] : x;
}

SPECIALISED double weight(Arithmetic r, const BandSweep *s, double score)
{
    return r == SCALED ? exp2(score * s->unit) : score * s->unit;
}

/* The weights of scores, or with a `sign` of -1 of costs. NULL stands for zeros. */
static double *weights(BandSweep *s, const double *scores, Index count, double sign)
{
    double *found = TAKE(s->task, count, double);
    for (Index k = 0; k < count; k++)
        found[k] = k && (!scores || scores[k] == scores[k - 1])
                       ? found[k - 1]
                       : weight(s->arithmetic, s, scores ? sign * scores[k] : 0);
    return found;
}

bool has_two_pieces(const Side *side)
{
    const Index last = side->head_length - 1;
    if (last < 3)
        return false;
    const double *head = side->head, slope = (head[last - 1] - head[0]) / (last - 1);
    bool fits = slope >= side->extend && head[last] <= head[0] + last * slope;
    for (Index k = 1; k < last; k++)
        fits &= fabs(head[0] + k * slope - head[k]) <= 1e-14 * fabs(head[k]);
    return fits;
}

/* The weight of the cost `low` less that of the cost `high`. Only sums have a use for it. */
static double difference(const BandSweep *s, double low, double high)
{
    const double bits = log2(-expm1(MIN(low - high, 0) * s->unit * M_LN2)) - low * s->unit;
    return s->arithmetic == SCALED ? exp2(bits) : bits;
}

static GapWeights gap_weights(BandSweep *s, const Side *side, Index widest)
{
    const Index count = side->facing ? side->length + 1 : widest;
    GapWeights found = {
        weights(s, side->head, side->head_length, -1), weight(s->arithmetic, s, -side->extend),
        weights(s, side->opening, count, -1), weights(s, side->closing, count, -1),
        weights(s, side->facing, count, -1), has_two_pieces(side)};
    if (found.two_pieces) {
        const Index last = side->head_length - 1;
        const double *head = side->head, slope = (head[last - 1] - head[0]) / (last - 1);
        found.steep = weight(s->arithmetic, s, -slope);
        found.first_excess = difference(s, head[last], head[0] + last * slope);
        found.flatter = difference(s, side->extend, slope);
    }
    return found;
}

void weigh_steps(BandSweep *s, Index widest)
{
    const Problem *p = s->problem;
    const Index size = p->table_rows * p->table_columns;
    s->table = p->rank || size > 64 * p->a.length + 4096 ? NULL : weights(s, p->table, size, 1);
    s->a = gap_weights(s, &p->a, 1), s->b = gap_weights(s, &p->b, widest);
}

/* M of row i, from column `start`. */
SPECIALISED void pair_up(Arithmetic r, const BandSweep *s, Index i, Index start,
                         const double *restrict above, double *restrict paired)
{
    const Problem *p = s->problem;
    const Index from = s->front.from;
    Index low = i ? p->low[i - 1] : from, high = i ? p->high[i - 1] : from;
    for (Index k = start; k < s->front.size; k++)
        paired[k] = nothing(r);
    if (i && p->a.partners && p->a.partners[i - 1] >= 0)
        low = MAX(low, p->a.partners[i - 1]), high = MIN(high, p->a.partners[i - 1] + 1);
    if (low >= high)
        return;
    const double *links = s->links;
    const int32_t *letters = p->b.letters + from;
    if (s->table) {
        const double *by_letter = s->table + p->a.letters[i - 1] * p->table_columns;
        for (Index k = low - from; k < high - from; k++)
            paired[k + 1] = times(r, carried(r, above[k], links, k + 1), by_letter[letters[k]]);
    } else
        for (Index k = low - from; k < high - from; k++)
            paired[k + 1] = times(r, carried(r, above[k], links, k + 1),
                                  weight(r, s, pair_score(p, i - 1, from + k)));
}

/* The excess, one residue on. `tail` has not yet had that residue, and `oldest` has just reached
 * the end of the table. The best gap is simply on the better piece, so there it is the tail. */
SPECIALISED double next_excess(Arithmetic r, GapWeights g, double excess, double tail,
                               double oldest, double next_tail)
{
    if (r == BEST)
        return next_tail;
    const double older = plus(r, times(r, excess, g.steep), times(r, tail, g.flatter));
    return plus(r, older, times(r, oldest, g.first_excess));
}

SPECIALISED void skip_b_in_two_pieces(Arithmetic r, const BandSweep *s, Index start,
                                      const double *restrict opened, const double *restrict closing,
                                      double *restrict gaps)
{
    const GapWeights g = s->b;
    const Index listed = s->problem->b.head_length, size = s->front.size;
    const double *links = s->links, first = g.head[0], last = g.head[listed - 1];
    double steep = nothing(r), excess = nothing(r), tail = nothing(r);
    gaps[start] = nothing(r);
    for (Index k = start + 1; k < size; k++) {
        steep = plus(r, times(r, steep, carried(r, g.steep, links, k)),
                     times(r, opened[k - 1], carried(r, first, links, k)));
        if (k - listed >= start) {
            const double oldest = carried(r, opened[k - listed], s->far_links, k);
            const double before = carried(r, tail, links, k);
            tail = plus(r, times(r, before, g.extend), times(r, oldest, last));
            excess = next_excess(r, g, carried(r, excess, links, k), before, oldest, tail);
        }
        gaps[k] = times(r, plus(r, steep, excess), closing[k]);
    }
}

/* E of a row, from its M. */
SPECIALISED void skip_b(Arithmetic r, const BandSweep *s, Index start,
                        const double *restrict paired, double *restrict gaps)
{
    const Side *b = &s->problem->b;
    const Index size = s->front.size, at = b->facing ? s->front.from : 0;
    const double *links = s->links, *opening = s->b.opening + at, *closing = s->b.closing + at;
    const double *opened = paired; /* the gaps that were opened `length` - 1 columns back */
    const bool plain = b->head_length == 1 && !b->facing;
    for (Index k = start; !plain && k < size; k++)
        s->work[1][k] = times(r, paired[k], opening[k]), gaps[k] = nothing(r);
    if (!plain)
        opened = s->work[1];
    if (s->b.two_pieces)
        return skip_b_in_two_pieces(r, s, start, opened, closing, gaps);
    for (Index length = 1; length < b->head_length; length++) {
        double *restrict longer = s->work[1 + length % 2];
        const double listed = s->b.head[length - 1];
        longer[start] = nothing(r);
        for (Index k = start + 1; k < size; k++) {
            longer[k] = carried(r, opened[k - 1], links, k);
            gaps[k] = plus(r, gaps[k], times(r, longer[k], listed));
        }
        opened = longer;
    }
    const double last = s->b.head[b->head_length - 1], extend = s->b.extend;
    double tail = gaps[start] = nothing(r);
    for (Index k = start + 1; k < size; k++) {
        tail = plus(r, times(r, tail, carried(r, extend, links, k)),
                    times(r, opened[k - 1], carried(r, last, links, k)));
        gaps[k] = plain ? tail : times(r, plus(r, gaps[k], tail), closing[k]);
    }
}

/* Move the two pieces of the gaps over a to this row, and put their total in `closed`. */
SPECIALISED void skip_a_in_two_pieces(Arithmetic r, const BandSweep *s, Index start,
                                      const double *restrict newest, const double *restrict oldest,
                                      double *restrict tail, double *restrict steep,
                                      double *restrict excess, double *restrict closed)
{
    const GapWeights g = s->a;
    const double first = g.head[0], last = g.head[s->problem->a.head_length - 1];
    for (Index k = start, size = s->front.size; k < size; k++) {
        const double before = tail[k];
        tail[k] = plus(r, times(r, before, g.extend), times(r, oldest[k], last));
        steep[k] = plus(r, times(r, steep[k], g.steep), times(r, newest[k], first));
        excess[k] = next_excess(r, g, excess[k], before, oldest[k], tail[k]);
        closed[k] = plus(r, steep[k], excess[k]);
    }
}

/* F and then READY of row i, from its M and E. The row's own gaps over a are opened too. */
SPECIALISED void skip_a(Arithmetic r, const BandSweep *s, Index i, Index start,
                        const double *restrict paired, const double *restrict gaps,
                        double *restrict others, double *restrict ready)
{
    const Problem *p = s->problem;
    const Index size = s->front.size, listed = p->a.head_length, at = p->a.facing ? i : 0;
    double *const values = s->front.values, *const rows = values + OPENED * size;
    if (i && p->a.partners && p->a.partners[i - 1] >= 0) /* no gap passes an anchor */
        for (Index k = TAIL * size; k < planes_of(s) * size; k++)
            values[k] = nothing(r);
    const Index slot = listed == 1 ? 0 : i % listed;
    const bool pieces = s->a.two_pieces;
    if (pieces)
        skip_a_in_two_pieces(r, s, start, rows + (slot ? slot - 1 : listed - 1) * size,
                             rows + slot * size, values + TAIL * size, rows + listed * size,
                             rows + (listed + 1) * size, others);
    for (Index length = 1; !pieces && length < listed; length++) {
        const double *opened = rows + (slot - length + (slot < length ? listed : 0)) * size;
        const double cost = s->a.head[length - 1];
        for (Index k = start; k < size; k++)
            others[k] = plus(r, length > 1 ? others[k] : nothing(r), times(r, opened[k], cost));
    }
    double *restrict tail = values + TAIL * size, *restrict oldest = rows + slot * size;
    const double *restrict facing = s->b.facing + (p->b.facing ? s->front.from : 0);
    const double last = s->a.head[listed - 1], extend = s->a.extend;
    const double opening = s->a.opening[at], closing = s->a.closing[at], waiting = s->a.facing[at];
    for (Index k = start; !pieces && listed > 1 && k < size; k++) {
        tail[k] = plus(r, times(r, tail[k], extend), times(r, oldest[k], last));
        others[k] = plus(r, others[k], tail[k]);
    }
    for (Index k = start; k < size; k++) {
        if (listed == 1)
            others[k] = tail[k] = plus(r, times(r, tail[k], extend), times(r, oldest[k], last));
        others[k] = plus(r, times(r, gaps[k], waiting), times(r, others[k], closing));
        ready[k] = plus(r, paired[k], others[k]);
        oldest[k] = times(r, plus(r, times(r, paired[k], facing[k]), gaps[k]), opening);
    }
}

/* Add the paths that begin in row i, and bound those that finish there. Scaled sweeps have that
 * bound from their scales. */
SPECIALISED void begin_and_finish(Arithmetic r, BandSweep *s, Index i, const double *scales,
                                  const double *restrict paired, double *restrict others,
                                  double *restrict ready)
{
    const Problem *p = s->problem;
    const Index from = s->front.from;
    const double unit = s->unit;
    if (i < p->a.length)
        for (Index k = p->low[i] - from; k < p->high[i] - from; k++) {
            const double entry = entry_score(p, i, from + k) * unit;
            if (r == SCALED && entry - scales[k] < -NEGLIGIBLE)
                continue;
            others[k] = plus(r, others[k], r == SCALED ? exp2(entry - scales[k]) : entry);
            ready[k] = plus(r, paired[k], others[k]);
        }
    if (r == SCALED || !i)
        return;
    double most = -INFINITY;
    for (Index j = p->low[i - 1] + 1; j <= p->high[i - 1]; j++)
        most = MAX(paired[j - from] + exit_score(p, i, j) * unit, most);
    s->most_finished = MAX(most, s->most_finished);
}

SPECIALISED double *strip_in(Arithmetic r, BandSweep *s, Index first, double *cells)
{
    const Problem *p = s->problem;
    const bool entering = begin_strip(s, first);
    const Index size = s->front.size, from = s->front.from;
    const double *scales = memcpy(cells, s->front.values + SCALES * size, size * sizeof(double));
    double *const ready = s->front.values + ABOVE * size;
    cells += size;
    for (Index i = first; i < MIN(first + STRIP, p->a.length + 1); i++, cells += 2 * size) {
        double *paired = cells, *others = cells + size, *gaps = s->work[0];
        const Index start = p->low[MAX(i - 1, 0)] - from;
        pair_up(r, s, i, start, ready, paired);
        skip_b(r, s, start, paired, gaps);
        skip_a(r, s, i, start, paired, gaps, others, ready);
        if (entering)
            begin_and_finish(r, s, i, scales, paired, others, ready);
        s->rows[i - s->starts[s->loaded]] = (BandRow){from, paired, others, scales};
    }
    return cells;
}

double *sweep_strip(BandSweep *s, Index first, double *cells)
{
    if (s->arithmetic == SCALED)
        return strip_in(SCALED, s, first, cells);
    if (s->arithmetic == BEST)
        return strip_in(BEST, s, first, cells);
    return strip_in(LOGS, s, first, cells);
}
