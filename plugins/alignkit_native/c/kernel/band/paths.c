/* Traceback within a band, for the optimal alignment or for samples.
 *
 * A *walker* traces one alignment from its end to its start. All walkers pass through a block
 * before the one above it is recalled. A gap may leave the band, so a walker does not follow it
 * cell by cell: it tries each pair that may lie before the gap, in the order of the tie rule.
 *
 * Units:  As in band.h.
 * Cost:   Two sweeps. Then a step for each pair, and a row of the band for each residue of a gap.
 * Limits: A sample depends only on the seed and its own number. For ties see traceback/choosing.h.
 */
#include "band/band.h"
#include "traceback/choosing.h"

enum { WALKERS = 1 << 16, NONE = -1 };

/* What a walker does next: choose its last pair, follow a run, or find the pair before a gap. */
typedef enum { FINISHING, PAIRING, SKIPPING, DONE } Doing;

typedef struct {
    Doing doing;
    Index i;            /* the row that it needs next */
    Run run;            /* the one that it follows, or that comes after the gap */
    double whole, draw; /* the weight of the ways being tried, and what is left of the draw */
    uint64_t random;
    Index earliest; /* among the runs found */
} Walker;

typedef struct {
    Run run;
    Index next;
} Found;

static inline double uniform(Walker *w) { return next_uniform(&w->random); }

/* Whether the walker takes a way of this weight. The sweep rounded at each of its `steps`;
 * favouring the way by that much ensures that some way is taken. */
static bool takes(const BandSweep *s, Walker *w, double weight, double gap, Index steps)
{
    weight += gap + (4e-16 * (fabs(w->whole) + fabs(gap)) + 1e-13) * (steps + 8);
    if (s->arithmetic == BEST)
        return is_tied(weight, w->whole);
    return (w->draw -= exp2(weight - w->whole)) < 0;
}

/* Begin a run with the pair that ends at positions (i, j). */
static void take_pair(Walker *w, Index i, Index j)
{
    w->doing = PAIRING, w->i = i - 1, w->run = (Run){i - 1, j - 1, 1};
}

/* `shares` has the cumulative probabilities of the empty trace, and of the rows from the last. */
static void choose_last_row(const BandSweep *s, const double *shares, Walker *w)
{
    const Index m = s->problem->a.length;
    Index way = 0;
    if (shares)
        way = draw_index(&w->random, shares, m + 1);
    else if (!is_tied(s->problem->empty, s->total))
        for (way = 1; way < m && !is_tied(s->finished[m + 1 - way], s->total);)
            way++;
    w->doing = way && isfinite(s->total) ? FINISHING : DONE, w->i = m + 1 - way;
}

static void choose_last_column(const BandSweep *s, const BandRow *row, Walker *w)
{
    const Problem *p = s->problem;
    const Index i = w->i, low = p->low[i - 1], high = p->high[i - 1];
    w->whole = s->arithmetic == BEST ? s->total : s->finished[i], w->draw = uniform(w);
    for (Index j = high; j > low; j--)
        if (takes(s, w, level_at(s, row, row->paired, j), exit_score(p, i, j) * s->unit,
                  s->arithmetic == BEST ? 0 : high - low))
            return take_pair(w, i, j);
    stop_task(s->task, LOST);
}

/* Whether the run goes on back through another pair. */
static inline bool goes_on(const BandSweep *s, const BandRow *row, Walker *w)
{
    const Index k = w->run.j - row->from;
    const double paired = row->paired[k], others = row->others[k];
    if (s->arithmetic == SCALED)
        return uniform(w) * (paired + others) < paired;
    return s->arithmetic == BEST ? is_tied(paired, others)
                                 : uniform(w) < 1 / (1 + exp2(others - paired));
}

/* File the run, and begin to try what else may come before it. */
static void leave_run(const BandSweep *s, const BandRow *row, Walker *w, List *found)
{
    const Index i = w->run.i, j = w->run.j;
    *APPEND(s->task, found, Found) = (Found){w->run, w->earliest};
    w->earliest = COUNT(*found, Found) - 1;
    w->whole = level_at(s, row, row->others, j), w->draw = uniform(w);
    w->doing = takes(s, w, entry_score(s->problem, i, j) * s->unit, 0, 0) ? DONE : SKIPPING;
}

/* Try the pairs that end in the walker's row as the one before the gap. */
static void try_row(const BandSweep *s, const BandRow *row, Walker *w)
{
    const Problem *p = s->problem;
    const Index i = w->i, end_i = w->run.i, end_j = w->run.j;
    if (!i)
        stop_task(s->task, LOST);
    const double over_a = i < end_i ? gap_score(&p->a, i, end_i) : waiting_score(&p->a, i);
    for (Index j = MIN(end_j - (i == end_i), p->high[i - 1]); j > p->low[i - 1]; j--) {
        const double over_b = j < end_j ? gap_score(&p->b, j, end_j) : waiting_score(&p->b, j);
        if (takes(s, w, level_at(s, row, row->paired, j), (over_a + over_b) * s->unit,
                  end_i - i + end_j - j))
            return take_pair(w, i, j);
    }
    did_work(s->task, 30 * (p->high[i - 1] - p->low[i - 1]));
    w->i--;
}

static void walk_block(BandSweep *s, Index block, Walker *w, List *found)
{
    const Index first = s->starts[block];
    if (w->doing == DONE || w->i < first)
        return;
    const BandRow *rows = recall_row(s, first);
    while (w->doing != DONE && w->i >= first) {
        const BandRow *row = rows + (w->i - first);
        if (w->doing == FINISHING)
            choose_last_column(s, row, w);
        else if (w->doing == SKIPPING)
            try_row(s, row, w);
        else if (goes_on(s, row, w))
            w->run = (Run){--w->i, w->run.j - 1, w->run.length + 1};
        else
            leave_run(s, row, w, found);
    }
    did_work(s->task, 4 * (s->starts[block + 1] - first));
}

static const double *row_shares(const BandSweep *s)
{
    const Index m = s->problem->a.length;
    double *shares = TAKE(s->task, m + 1, double);
    shares[0] = exp2(s->problem->empty * s->unit - s->total);
    for (Index way = 1; way <= m; way++)
        shares[way] = shares[way - 1] + exp2(s->finished[m + 1 - way] - s->total);
    return shares;
}

void walk_in_band(Task *task, const Problem *p, bool best, uint64_t seed, uint64_t first,
                  Index count, Traces *traces)
{
    BandSweep s;
    plan_sweeps(task, p, 2);
    task->work_planned += 4.0 * count * p->a.length;
    begin_sweep(task, &s, p, best ? BEST : summing_arithmetic(p));
    finish_sweep(&s);
    const double *shares = best ? NULL : row_shares(&s);
    Walker *walkers = TAKE(task, MIN(count, WALKERS), Walker);
    *APPEND(task, &traces->offsets, int64_t) = 0;
    for (Index done = 0; done < count; done += WALKERS) {
        Walker *const end = walkers + MIN(count - done, WALKERS);
        for (Walker *w = walkers; w < end; w++) {
            const uint64_t sample = first + done + (w - walkers);
            *w = (Walker){.random = stream_of(seed, sample), .earliest = NONE};
            choose_last_row(&s, shares, w);
        }
        traces->scratch.size = 0;
        for (Index block = s.blocks; block--;)
            for (Walker *w = walkers; w < end; w++)
                walk_block(&s, block, w, &traces->scratch);
        const Found *found = traces->scratch.items;
        for (const Walker *w = walkers; w < end; w++) {
            for (Index k = w->earliest; k != NONE; k = found[k].next)
                *APPEND(task, &traces->runs, Run) = found[k].run;
            *APPEND(task, &traces->offsets, int64_t) = COUNT(traces->runs, Run);
        }
    }
}
