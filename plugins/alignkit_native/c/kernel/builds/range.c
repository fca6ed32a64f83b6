/* Whether a problem's weights suit an arithmetic of limited range. */
#include "kernel.h"

static double largest_size(const double *values, Index count)
{
    double largest = 0;
    for (Index k = 0; values && k < count; k++)
        largest = MAX(fabs(values[k]), largest);
    return largest;
}

static double dearest_gap(const Side *side, const Side *other)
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
    return MAX(dearest_gap(&p->a, &p->b), dearest_gap(&p->b, &p->a)) / (p->kt * M_LN2);
}

void best_readings(const double *scores, Index count, double *highest)
{
    double first = -INFINITY, second = -INFINITY;
    for (Index k = 0; k < count; k++)
        first = MAX(scores[2 * k], first), second = MAX(scores[2 * k + 1], second);
    highest[0] = first, highest[1] = second;
}

bool is_gentle(const Problem *p, double steepest, double *best_pair)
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
    /* A poor pair may fall further than a good one rises: it only has to stay representable. */
    return *best_pair <= steepest && product - lowest <= 3 * steepest * bit
           && steepest_gap(p) <= steepest && MAX(p->a.extend, p->b.extend) <= steepest * bit;
}
