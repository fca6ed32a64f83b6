/* SubOpt's traceback: the best trace at a given distance, from the table of paths that end in a
 * pair.
 *
 * No gap state is stored. Each step searches backwards for a pair that explains the score, nearest
 * first, which is the tie rule.
 *
 * Units:  Scores.
 * Cost:   At most about one look at each cell for a whole trace.
 * Limits: Scores tie if they differ by at most 1e-10 + 1e-11 |score|.
 */
#include "subopt.h"

typedef struct {
    Index i, j, lane;
} Place;

/* The least score that ties with `best`, as in alignkit/backends/numpy/traceback.py. */
static double tie_floor(double best) { return best - (1e-10 + 1e-11 * fabs(best)); }

static double paired_at(const Problem *p, Place at)
{
    int held = at.lane >= 0 && at.lane < lanes_at(p, at.i, at.j);
    return held ? p->paired[p->offsets[cell_at(p, at.i, at.j)] + at.lane] : -INFINITY;
}

void find_ends(const Problem *p, Index *ends)
{
    for (Index distance = 0; distance <= p->limit; distance++)
        ends[distance] = -1;
    for (Index i = 1; i <= p->a.length; i++)
        for (Index j = 1; j <= p->b.length; j++) {
            Index nearest = beyond(p, i, j), cell = cell_at(p, i, j);
            Index lanes = least(lanes_at(p, i, j), p->limit + 1 - nearest);
            double leave = exit_score(p, i, j);
            for (Index lane = 0; lane < lanes; lane++) {
                double score = p->paired[p->offsets[cell] + lane] + leave;
                if (score >= tie_floor(p->totals[nearest + lane]) && score > -INFINITY)
                    ends[nearest + lane] = cell;
            }
        }
    Index none = beyond(p, 0, 0);
    if (none <= p->limit && p->empty > -INFINITY && p->empty >= tie_floor(p->totals[none]))
        ends[none] = 0;
}

/* The score of a gap over residues [s:t] or, if s = t, of waiting. Call it with s falling from t
 * one at a time, since `extended` accumulates the extensions. */
static double skipping(const Side *side, Index s, Index t, double *extended)
{
    if (s == t)
        return side->waiting[t];
    Index length = least(t - s, side->longest);
    if (t - s > length)
        *extended += side->extend[s + length + 1];
    return head_score(side, length, s + length) + *extended + side->closing[t];
}

/* Where the pair before this one ends; (0, 0) if it is the first. */
static Place previous(const Problem *p, Place at)
{
    Index i = at.i - 1, j = at.j - 1, lane = at.lane - pair_step(p, at.i, at.j);
    double pair = pair_score(p, at.i, at.j), enough = tie_floor(paired_at(p, at));
    Place chosen = {i, j, lane};
    double best = paired_at(p, chosen), begun = entry_score(p, i, j);
    if (best + pair < enough && lane == within(p, i, j) && begun > best) {
        chosen = (Place){0, 0, 0};
        best = begun;
    }
    /* If rounding leaves every candidate short of `enough`, the best of them is taken. */
    double extended_a = 0;
    for (Index s = i; s > 0 && best + pair < enough; s--) {
        double over_a = skipping(&p->a, s, i, &extended_a), extended_b = 0;
        for (Index t = j; t > 0 && best + pair < enough; t--) {
            Place from = {s, t, lane - within(p, i, j) + within(p, s, t)};
            if (from.lane < 0)
                break;
            double score = paired_at(p, from) + over_a + skipping(&p->b, t, j, &extended_b);
            if (score > best && (s < i || t < j)) {
                chosen = from;
                best = score;
            }
        }
    }
    return chosen;
}

Index trace_back(const Problem *p, Index distance, Index end, Index *pairs)
{
    Index count = 0, i = end / (p->b.length + 1), j = end % (p->b.length + 1);
    for (Place at = {i, j, distance - beyond(p, i, j)}; at.i && at.j; at = previous(p, at)) {
        pairs[2 * count] = at.i - 1;
        pairs[2 * count++ + 1] = at.j - 1;
    }
    return count;
}
