/* Guide tables: how far a run or a gap goes back, without a search.
 *
 * That distance rises with one uniform draw. For a cell that many walkers pass, a *guide* cuts the
 * draws into equal bins, and lists the least outcome of each, marked SURE if it has no other. The
 * other draws are left to the search, so a guide never changes a sample.
 *
 * Units:  An outcome is a number from 1 to 127. An entry of 0 says nothing.
 * Limits: Only for tables that are whole. A bin is SURE only if it lies further than
 *         rounding can reach from any change of outcome.
 */
#include "traceback/ways.h"

enum { BINS = 128, SURE = 128 };
enum { BUSY = 16 }; /* the visits after which a cell gets a guide */
enum { MOST_GUIDES = 1 << 14 };

typedef enum { OF_RUN, OF_GAP_A, OF_GAP_B, GUIDE_KINDS } GuideKind;
typedef uint8_t Guide[BINS];

typedef struct {
    /* By cell and kind: the visits so far or, from BUSY on, BUSY + the number of the guide. NULL if
     * guides are not in use. */
    uint16_t (*marks)[GUIDE_KINDS];
    const Tables *tables;
    Guide *guides;
    Index count, room;
} Guides;

/* Guides are used if there are enough `samples` to repay them, and memory to spare. */
static inline Guides begin_guides(Task *task, const Tables *t, Index samples)
{
    Guides g = {.tables = t};
    const Index cells = t->block * t->rows.stride;
    const double spare = (task->budget - task->held) / 8 - cells * sizeof *g.marks;
    if (t->checkpoints || samples < 64 * BUSY || spare < sizeof(Guide))
        return g;
    g.marks = memset(take(task, cells, sizeof *g.marks), 0, cells * sizeof *g.marks);
    g.room = MIN(spare / sizeof(Guide), MIN(samples, MOST_GUIDES));
    g.guides = TAKE(task, g.room, Guide);
    return g;
}

/* A guide that is being filled, from the lowest draws up. */
typedef struct {
    uint8_t *guide;
    int bin, least;         /* the next bin, and the least outcome that may fall in it */
    double reached, margin; /* in bins */
} Filling;

/* Start on the next guide. `weight` is the log2 weight that the search subtracts its draw from. */
static inline Filling begin_filling(Guides *g, double weight)
{
    const double margin = BINS * (1e-12 + 1e-15 * fabs(weight));
    return (Filling){memset(g->guides[g->count++], 0, BINS), 0, 0, -INFINITY, margin};
}

/* Give this outcome to the remaining draws below `limit`. Returns whether any bin is left. */
static inline bool fill(Filling *f, double limit, int outcome)
{
    limit *= BINS;
    for (; f->bin < BINS - 1 && f->bin + 1 <= limit - f->margin; f->bin++)
        f->guide[f->bin] = f->bin < f->reached + f->margin ? f->least : outcome | SURE;
    if (f->bin >= f->reached + f->margin)
        f->least = outcome;
    f->reached = MAX(limit, f->reached);
    return f->bin < BINS - 1 && !isnan(limit);
}

/* The outcome for a run is its length. */
static __attribute__((noinline)) void guide_run(Guides *g, Index i, Index j)
{
    const double hazard = *cell(g->tables, READY, i, j);
    Filling f = begin_filling(g, hazard);
    for (Index k = 1, room = MIN(i, j); k <= room + 1 && k < SURE; k++) {
        const double before = k <= room ? *cell(g->tables, READY, i - k, j - k) : 0;
        if (!fill(&f, 1 - exp2(before - hazard), k))
            break;
    }
}

/* The outcome for a gap is twice its length, plus 1 if a gap over b is known to come before it. */
static __attribute__((noinline)) void guide_gap(Guides *g, Index i, Index j, bool over_a)
{
    const Tables *t = g->tables;
    const Side *side = over_a ? &t->problem->a : &t->problem->b;
    const Index end = over_a ? i : j, step = over_a ? t->rows.stride : 1;
    const double *closed = cell(t, over_a ? F : E, i, j), whole = *closed;
    const double *paired = cell(t, M, i, j), *after_b = cell(t, E, i, j);
    const double waiting = over_a ? waiting_score(&t->problem->b, j) : 0;
    Filling f = begin_filling(g, whole);
    double sum = 0;
    bool more = true;
    for (Index k = 1; more && k < end && 2 * k < SURE; k++)
        if (!is_memoryless(t, side)) {
            const double gap = gap_score(side, end - k, end);
            sum += exp2(with_gap(t, whole, paired[-k * step], gap + waiting, k) - whole);
            more = fill(&f, sum, 2 * k);
            if (over_a && more) {
                sum += exp2(with_gap(t, whole, after_b[-k * step], gap, k) - whole);
                more = fill(&f, sum, 2 * k + 1);
            }
        } else if (over_a ? opens_a(t, i - k, j) : paired[-k] != -INFINITY) {
            const double further = passing(t, side, end - k, end, closed[-k * step]);
            more = fill(&f, 1 - exp2(further - whole), 2 * k);
        }
}

/* The guide's entry for a uniform draw at positions (i, j), or 0 if the cell has no guide yet. */
static inline int guided(Guides *g, GuideKind kind, Index i, Index j, double draw)
{
    if (!g->marks)
        return 0;
    uint16_t *mark = &g->marks[i * g->tables->rows.stride + j][kind];
    if (*mark >= BUSY)
        return g->guides[*mark - BUSY][(int)(draw * BINS)];
    if (g->count < g->room && ++*mark == BUSY) {
        *mark += g->count;
        if (kind == OF_RUN)
            guide_run(g, i, j);
        else
            guide_gap(g, i, j, kind == OF_GAP_A);
    }
    return 0;
}
