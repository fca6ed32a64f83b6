/* The weights of the *ways* by which a traceback can go back from a cell.
 *
 * Units:  As in tables.h.
 * Limits: As for `cell`.
 */
#include "traceback/tables.h"

/* Affine gaps are memoryless: those that extend back past a position weigh as much as the gaps that
 * close there, times the extensions. So a sampler finds a gap's length by comparing logs, without
 * summing weights. */
static inline bool is_memoryless(const Tables *t, const Side *side)
{
    return !t->best && side->head_length == 1;
}

/* The weight of the gaps that close at `end` and extend back past position s. `closed` is the
 * weight of those that close at s. */
static inline double passing(const Tables *t, const Side *side, Index s, Index end, double closed)
{
    double cost = (end - s) * side->extend;
    if (side->closing)
        cost += side->closing[end] - side->closing[s];
    return closed - cost * t->per_score;
}

/* The weight of the way that adds a gap of this score and length to `weight`. The tables were
 * rounded at each residue of the gap; favouring the way by that much ensures that some is taken. */
static inline double with_gap(const Tables *t, double whole, double weight, double gap,
                              Index length)
{
    gap *= t->per_score;
    return weight + (gap + (4e-16 * (fabs(whole) + fabs(gap)) + 1e-13) * (length + 8));
}

/* Whether a gap over a can open at positions (i, j). */
static inline bool opens_a(const Tables *t, Index i, Index j)
{
    return *cell(t, E, i, j) > -INFINITY
           || *cell(t, M, i, j) + waiting_score(&t->problem->b, j) * t->per_score > -INFINITY;
}

enum { NOTHING, OVER_B, OVER_A, WAYS };

/* The weight of each thing that may come before a run at (i, j). Returns the largest. */
static inline double weigh_ways(const Tables *t, Index i, Index j, double *ways)
{
    ways[NOTHING] = entry_score(t->problem, i, j) * t->per_score;
    ways[OVER_B] = *cell(t, E, i, j) + waiting_score(&t->problem->a, i) * t->per_score;
    ways[OVER_A] = *cell(t, F, i, j);
    return MAX(MAX(ways[NOTHING], ways[OVER_B]), ways[OVER_A]);
}

/* A sampler's probabilities at positions (i, j). A run that starts there is the first with
 * probability `nothing`; it is the first, or follows a gap over b alone, with probability `over_b`.
 * A gap over a that opens there directly follows a pair with probability `pair`. */
typedef struct {
    int32_t i, j;
    double nothing, over_b, pair;
} Chances;

static Chances find_chances(const Tables *t, Index i, Index j)
{
    double sums[WAYS];
    const double best = weigh_ways(t, i, j, sums);
    for (int k = 0; k < WAYS; k++)
        sums[k] = exp2(sums[k] - best) + (k ? sums[k - 1] : 0);
    const double paired = *cell(t, M, i, j) + waiting_score(&t->problem->b, j) * t->per_score;
    return (Chances){i, j, sums[NOTHING] / sums[OVER_A], sums[OVER_B] / sums[OVER_A],
                     1 / (1 + exp2(*cell(t, E, i, j) - paired))};
}
