/* Whether a problem's weights fit the range of scaled floats or doubles.
 *
 * Units:  Bits: scores divided by kT ln 2.
 * Limits: A pair may gain at most `steepest` bits and lose three times that, unless it is
 *         forbidden. A gap may cost that much to open, and to extend. The product term is bounded
 *         by the lengths of its vectors, so a problem may be turned down that would have fitted.
 */
#include "kernel.h"

static double largest_size(const double *values, Index count)
{
    double largest = 0;
    for (Index k = 0; values && k < count; k++)
        largest = MAX(fabs(values[k]), largest);
    return largest;
}

static double highest_gap_cost(const Side *side, const Side *other)
{
    return largest_size(side->head, side->head_length)
           + largest_size(side->opening, side->length + 1)
           + largest_size(side->closing, side->length + 1)
           + largest_size(other->facing, other->length + 1);
}

static double longest_feature(const Side *side, Index rank)
{
    double longest = 0;
    for (Index i = 0; rank && i < side->length; i++) {
        double square = 0;
        for (Index r = 0; r < rank; r++)
            square += side->features[i * rank + r] * side->features[i * rank + r];
        longest = MAX(square, longest);
    }
    return sqrt(longest);
}

double steepest_gap(const Problem *p)
{
    return MAX(highest_gap_cost(&p->a, &p->b), highest_gap_cost(&p->b, &p->a)) / (p->kt * M_LN2);
}

void best_choices(const double *scores, Index count, double *highest)
{
    double first = -INFINITY, second = -INFINITY;
    for (Index k = 0; k < count; k++)
        first = MAX(scores[2 * k], first), second = MAX(scores[2 * k + 1], second);
    highest[0] = first, highest[1] = second;
}

bool fits_range(const Problem *p, double steepest, double *best_pair)
{
    const double bit = p->kt * M_LN2;
    const double product = longest_feature(&p->a, p->rank) * longest_feature(&p->b, p->rank);
    double highest = 0, lowest = 0;
    const double *end = p->table + p->table_rows * p->table_columns;
    for (const double *score = p->table; score < end; score++)
        if (*score > highest)
            highest = *score;
        else if (*score < lowest && *score > -INFINITY)
            lowest = *score;
    *best_pair = ceil((highest + product) / bit);
    /* A pair may lose more than it may gain, since a small weight need only stay representable. */
    return *best_pair <= steepest && product - lowest <= 3 * steepest * bit
           && steepest_gap(p) <= steepest && MAX(p->a.extend, p->b.extend) <= steepest * bit;
}
