/* SubOpt (Clote, Lou and Denise): the forward recurrence, with a lane for each trace distance.
 *
 * A path to boundaries (i, j) has made some pairs of the reference and some others, and has
 * missed the rest of the reference's pairs that lie within (i, j). Its *lane* there is
 * others + missed. Lanes never fall along a path, and the last one is the trace's distance.
 * A cell keeps only the lanes that are possible and can still finish within the limit.
 *
 * All values are doubles: best scores, or logs of summed weights with scores in units of kT.
 * So no range is unsafe. Time grows as lanes times the length of the gaps' head.
 */
#ifndef ALIGNKIT_SUBOPT_H
#define ALIGNKIT_SUBOPT_H

#include <float.h>
#include <math.h>
#include <stdint.h>

typedef int64_t Index;

/* One sequence. Each array has an entry for each boundary t; -inf forbids. */
typedef struct {
    Index length, longest;
    const double *head;    /* [L - 1][t]: a gap of L <= longest residues up to t, not yet closed */
    const double *extend;  /* a longer gap takes in residue t - 1 */
    const double *closing; /* a gap ends at t */
    const double *waiting; /* only the other sequence has a gap */
    const double *start;   /* [t][reading]: the first pair follows */
    const double *end;     /* [t][reading]: no pair follows */
    const Index *passed;   /* how many pairs of the reference lie before t */
} Side;

typedef struct {
    Side a, b;
    Index limit;
    double empty;
    const double *pairs;  /* [i][j] */
    const Index *offsets; /* cell c has the lanes offsets[c] to offsets[c + 1] of `paired` */
    double *paired;       /* the paths that end in a pair; NULL when they are summed instead */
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

/* The number of the reference's pairs within (i, j): the lane of a path with no pairs. */
static inline Index within(const Problem *p, Index i, Index j)
{
    return least(p->a.passed[i], p->b.passed[j]);
}

/* What finishing at (i, j) adds to a lane. */
static inline Index beyond(const Problem *p, Index i, Index j)
{
    return p->a.passed[p->a.length] - within(p, i, j);
}

/* What the pair that ends at (i, j) adds to a lane. */
static inline Index pair_step(const Problem *p, Index i, Index j)
{
    const Index *a = p->a.passed + i, *b = p->b.passed + j;
    int of_reference = a[0] == b[0] && a[-1] < a[0] && b[-1] < b[0];
    return of_reference ? 0 : 1 + within(p, i, j) - within(p, i - 1, j - 1);
}

static inline double pair_score(const Problem *p, Index i, Index j)
{
    return p->pairs[(i - 1) * p->b.length + j - 1];
}

static inline double head_score(const Side *side, Index length, Index t)
{
    return side->head[(length - 1) * (side->length + 1) + t];
}

static inline double better_reading(const double *a, const double *b)
{
    return a[0] + b[0] > a[1] + b[1] ? a[0] + b[0] : a[1] + b[1];
}

static inline double entry_score(const Problem *p, Index i, Index j)
{
    return better_reading(p->a.start + 2 * i, p->b.start + 2 * j);
}

static inline double exit_score(const Problem *p, Index i, Index j)
{
    return better_reading(p->a.end + 2 * i, p->b.end + 2 * j);
}

#endif
