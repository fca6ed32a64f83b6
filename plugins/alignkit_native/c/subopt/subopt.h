/* SubOpt (Clote, Lou and Denise): the best alignment, or the partition function, at each trace
 * distance from a baseline alignment. It is the forward recurrence with a vector of *lanes* in each
 * cell.
 *
 * A path to positions (i, j) holds some pairs that the baseline lacks, and has missed some of the
 * baseline's pairs within (i, j). Its lane there is the sum of those two counts. A path's lane
 * never falls, and at its end is its distance. A cell keeps only the lanes that are possible, and
 * that can still end within the distance `limit`.
 *
 * Units:  Best scores, in the scoring's units; or natural logs of summed weights, with scores
 *         divided by kT.
 * Cost:   Time O(m n lanes), times the length of the gap cost table. Best scores also store every
 *         lane of every cell.
 * Limits: All values are doubles and none is scaled, so any range is safe.
 */
#ifndef ALIGNKIT_SUBOPT_H
#define ALIGNKIT_SUBOPT_H

#include <float.h>
#include <math.h>
#include <stdint.h>

typedef int64_t Index;

/* The scores of one sequence's gaps and overhangs, by position t; -inf forbids. `longest` is the
 * length of its gap cost table. */
typedef struct {
    Index length, longest;
    const double *head;    /* [L - 1][t]: a gap of L <= longest residues up to t, not yet closed */
    const double *extend;  /* a longer gap is extended over residue t - 1 */
    const double *closing; /* a gap ends at t */
    const double *waiting; /* only the other sequence has a gap */
    const double *start;   /* [t][end-gap choice]: the overhang before t */
    const double *end;     /* [t][end-gap choice]: the overhang after t */
    const Index *passed;   /* how many pairs of the baseline lie before t */
} Side;

typedef struct {
    Side a, b;
    Index limit;
    double empty;
    const double *pairs;  /* [i][j] */
    const Index *offsets; /* cell c has the lanes offsets[c] to offsets[c + 1] of `paired` */
    double *paired;       /* the best paths that end in a pair; NULL to sum weights instead */
    double *totals;       /* finished traces by distance, with room for a vector more */
} Problem;

/* The work space holds cells of `stride` doubles, whose lanes begin after `margin` of them.
 * It starts as -inf, and carries the sweep from one row to the next. */
typedef struct {
    double *cells;
    Index margin, stride;
} Work;

typedef void SweepRow(const Problem *, const Work *, Index i);
SweepRow sweep_row_baseline, sweep_row_avx2, sweep_row_avx512;

/* The cell in which the best trace of each distance has its last pair; 0 for the empty trace,
 * and -1 if there is no trace. */
void find_ends(const Problem *, Index *ends);

/* Write the best trace of this distance, last pair first, and return its number of pairs. */
Index trace_back(const Problem *, Index distance, Index end, Index *pairs);

static inline Index least(Index x, Index y) { return x < y ? x : y; }

static inline Index cell_at(const Problem *p, Index i, Index j)
{
    return i * (p->b.length + 1) + j;
}

static inline Index lanes_at(const Problem *p, Index i, Index j)
{
    return p->offsets[cell_at(p, i, j) + 1] - p->offsets[cell_at(p, i, j)];
}

/* The number of the baseline's pairs within (i, j), which is the lane of a path with no pairs. */
static inline Index within(const Problem *p, Index i, Index j)
{
    return least(p->a.passed[i], p->b.passed[j]);
}

/* What ending at (i, j) adds to a lane: the baseline's remaining pairs. */
static inline Index beyond(const Problem *p, Index i, Index j)
{
    return p->a.passed[p->a.length] - within(p, i, j);
}

/* What the pair that ends at (i, j) adds to a lane. */
static inline Index pair_step(const Problem *p, Index i, Index j)
{
    const Index *a = p->a.passed + i, *b = p->b.passed + j;
    int in_baseline = a[0] == b[0] && a[-1] < a[0] && b[-1] < b[0];
    return in_baseline ? 0 : 1 + within(p, i, j) - within(p, i - 1, j - 1);
}

static inline double pair_score(const Problem *p, Index i, Index j)
{
    return p->pairs[(i - 1) * p->b.length + j - 1];
}

static inline double head_score(const Side *side, Index length, Index t)
{
    return side->head[(length - 1) * (side->length + 1) + t];
}

static inline double better_choice(const double *a, const double *b)
{
    return a[0] + b[0] > a[1] + b[1] ? a[0] + b[0] : a[1] + b[1];
}

static inline double entry_score(const Problem *p, Index i, Index j)
{
    return better_choice(p->a.start + 2 * i, p->b.start + 2 * j);
}

static inline double exit_score(const Problem *p, Index i, Index j)
{
    return better_choice(p->a.end + 2 * i, p->b.end + 2 * j);
}

#endif
