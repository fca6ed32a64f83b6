/* Traceback, for the optimal alignment or for samples, as in alignkit/backends/numpy/traceback.py.
 *
 * A *walker* traces one alignment from its end to its start. What it does next is random, so a
 * processor that followed one walker would guess wrong at every turn. Instead many walkers stand in
 * a queue for each kind of step, and one loop serves a whole queue. A walker that leaves the block
 * of rows in memory waits until the block before it is loaded.
 *
 * Units:  As in tables.h.
 * Cost:   After the forward sweep, a sample takes one bisection for each run and one step for each
 *         residue of an interior gap, except where a guide (guides.h) gives their lengths.
 * Limits: A sample depends only on the seed and its own number, not on the others in its group.
 *         Random draws have 53 bits, so rarer choices than 2^-53 are not drawn at their true rate.
 */
#include "traceback/walker.h"

#define WALKERS 1024
#define ABREAST 256   /* walkers that are in the queues together */
#define CHANCES 16384 /* the most cells whose Chances are cached */
#define CERTAIN 64.0  /* a hazard, in bits, that no draw can exceed */

/* For sampling, overwrite READY with cumulative hazards along each diagonal. A run continues back
 * through a cell with probability M / READY, so its hazard there is -log2(M / READY). One
 * exponential draw and a bisection then find where a run starts. */
static void prepare_sampling(Walk *walk, Index reach)
{
    const Tables *t = &walk->tables;
    const Index last = MIN(t->first + t->block, t->problem->a.length + 1);
    memset(walk->has_shares, 0, t->block);
    for (Index i = t->first; i < last; i++) {
        double *hazard = cell(t, READY, i, 0);
        const double *paired = cell(t, M, i, 0);
        for (Index j = 0; j <= reach; j++)
            hazard[j] = MIN(hazard[j] - paired[j], CERTAIN);
        for (Index j = 1; i > t->first && j <= reach; j++)
            hazard[j] += hazard[j - 1 - t->rows.stride];
    }
}

typedef struct {
    Walker *lists[DONE + 1][ABREAST]; /* by step; the last also takes those that leave the block */
    Walker **ends[DONE + 1];
} Queues;

static inline void join_queue(const Walk *walk, Queues *queues, Walker *w)
{
    *queues->ends[w->i < walk->tables.first ? DONE : w->doing]++ = w;
}

/* Take a step with each walker that is `doing` it. They join their next queues in a second loop, or
 * each step would have to wait for the outcome of the one before. */
static inline __attribute__((always_inline)) void serve(Walk *walk, Queues *queues, Doing doing,
                                                        Doing step(Walk *, Walker *))
{
    Walker **const list = queues->lists[doing], **const end = queues->ends[doing];
    for (Walker **next = list; next < end; next++)
        (*next)->doing = step(walk, *next);
    queues->ends[doing] = list;
    for (Walker **next = list; next < end; next++)
        join_queue(walk, queues, *next);
}

/* Move the walker to the start of its optimal run, or out of the block if the run leaves it. */
static void follow_best_run(const Tables *t, Walker *w)
{
    while (w->i >= t->first && w->j >= 0
           && is_tied(*cell(t, M, w->i, w->j), *cell(t, READY, w->i, w->j)))
        w->i--, w->j--, w->length++;
}

/* The same for sampled runs. The bisections are interleaved, since each probe waits for memory. */
static void follow_sampled_runs(const Tables *t, Walker **walkers, Index count)
{
    const Index step = t->rows.stride + 1;
    struct {
        const double *hazards;
        double left;
        int32_t pairs, room;
    } searches[ABREAST], *s;
    int32_t most = 0;
    for (Index k = 0; k < count; k++) {
        const Walker *w = walkers[k];
        s = searches + k;
        s->hazards = cell(t, READY, w->i, w->j), s->left = *s->hazards - w->draw;
        s->pairs = 0, s->room = MIN(w->i - t->first, w->j), most = MAX(most, s->room);
    }
    for (int32_t span = most + 1; span > 1; span -= span / 2)
        for (s = searches; s < searches + count; s++) {
            const int32_t probe = MIN(s->pairs + span / 2, s->room);
            s->pairs += (probe - s->pairs) & -(s->hazards[-probe * step] >= s->left);
        }
    for (Index k = 0; k < count; k++) {
        Walker *w = walkers[k];
        s = searches + k;
        if (s->left <= 0)
            w->draw = -s->left, s->pairs = s->room + 1;
        w->i -= s->pairs, w->j -= s->pairs, w->length += s->pairs;
    }
}

static inline Doing check_run(Walk *walk, Walker *w)
{
    if (w->i < 0 || w->j < 0)
        stop_task(walk->task, LOST);
    return w->i < walk->tables.first ? SEARCHING : LEAVING;
}

static inline Doing note_run(Walk *walk, Walker *w)
{
    *APPEND(walk->task, walk->found, Found) = (Found){{w->i, w->j, w->length}, w - walk->walkers};
    return leave_run(walk, w);
}

/* Serve each queue in turn, which takes every walker through a run and the gaps before it. */
static void serve_all(Walk *walk, Queues *queues)
{
    const Tables *t = &walk->tables;
    serve(walk, queues, FINISHING, choose_last_column);
    serve(walk, queues, PAIRING, take_pair);
    serve(walk, queues, SCANNING, scan_run);

    Walker **running = queues->lists[SEARCHING];
    const Index count = queues->ends[SEARCHING] - running;
    for (Index k = 0; t->best && k < count; k++)
        follow_best_run(t, running[k]);
    if (!t->best)
        follow_sampled_runs(t, running, count);
    serve(walk, queues, SEARCHING, check_run);
    serve(walk, queues, LEAVING, note_run);

    serve(walk, queues, CLOSING_A, close_a);
    serve(walk, queues, SKIPPING_A, skip_a);
    serve(walk, queues, OPENING_A, open_a);
    serve(walk, queues, CLOSING_B, close_b);
    serve(walk, queues, SKIPPING_B, skip_b);
}

/* Take the walkers through the block. As some leave the queues, others join. */
static void walk_block(Walk *walk, Walker *walkers, Index count)
{
    Queues queues;
    for (Doing doing = 0; doing <= DONE; doing++)
        queues.ends[doing] = queues.lists[doing];
    for (Index next = 0, queued = 0; queued || next < count;) {
        for (; queued < ABREAST && next < count; next++, queued++)
            join_queue(walk, &queues, walkers + next);
        serve_all(walk, &queues);
        const Index left = queues.ends[DONE] - queues.lists[DONE];
        queues.ends[DONE] = queues.lists[DONE], queued -= left;
        did_work(walk->task, 16.0 * walk->tables.block * left);
    }
}

static void walk_all_blocks(Walk *walk, Walker *walkers, Index count)
{
    Tables *t = &walk->tables;
    for (Index first = t->problem->a.length / t->block * t->block; first >= 0; first -= t->block) {
        Index reach = -1;
        for (Index k = 0; t->checkpoints && k < count; k++)
            if (walkers[k].doing != DONE && walkers[k].i >= first)
                reach = MAX(reach, walkers[k].j);
        if (reach >= 0) {
            recall_block(walk->task, t, first, reach);
            if (!t->best)
                prepare_sampling(walk, reach);
        }
        if (reach >= 0 || !t->checkpoints)
            walk_block(walk, walkers, count);
    }
}

/* The runs were found last first, with the walkers mixed. Sort them by trace and position. */
static void file_runs(Walk *walk, Index count, Traces *traces)
{
    const Found *found = walk->found->items;
    const Index total = COUNT(*walk->found, Found), before = COUNT(traces->runs, Run);
    append(walk->task, &traces->runs, total * sizeof(Run));
    int64_t *ends = append(walk->task, &traces->offsets, count * sizeof(int64_t));
    memset(ends, 0, count * sizeof(int64_t));
    for (Index k = 0; k < total; k++)
        ends[found[k].walker]++;
    for (Index k = 0, start = before; k < count; k++) {
        const Index size = ends[k];
        ends[k] = start;
        start += size;
    }
    for (Index k = total; k--;)
        ((Run *)traces->runs.items)[ends[found[k].walker]++] = found[k].run;
    walk->found->size = 0;
}

static void walk_all(Walk *walk, uint64_t seed, uint64_t first, Index count, Traces *traces)
{
    /* Each group of walkers recomputes every block, so with checkpoints groups are large. */
    const Index group = MIN(count, walk->tables.checkpoints ? 1024 * WALKERS : WALKERS);
    Walker *walkers = walk->walkers = TAKE(walk->task, group, Walker);
    *APPEND(walk->task, &traces->offsets, int64_t) = 0;
    for (Index done = 0; done < count; done += group) {
        const Index size = MIN(group, count - done);
        for (Index k = 0; k < size; k++) {
            walkers[k].random = stream_of(seed, first + done + k);
            choose_last_row(walk, walkers + k);
        }
        walk_all_blocks(walk, walkers, size);
        file_runs(walk, size, traces);
    }
}

void find_optimal(Task *task, const Build *build, const Problem *p, Traces *traces)
{
    if (p->low)
        return walk_in_band(task, p, true, 0, 0, 1, traces);
    Walk walk = {.task = task, .found = &traces->scratch};
    begin_tables(task, &walk.tables, build, p, true, 0);
    walk_all(&walk, 0, 0, 1, traces);
}

void draw_samples(Task *task, const Build *build, const Problem *p, uint64_t seed, uint64_t first,
                  Index count, Traces *traces)
{
    if (p->low)
        return walk_in_band(task, p, false, seed, first, count, traces);
    Walk walk = {.task = task, .found = &traces->scratch};
    const Tables *t = &walk.tables;
    const Index m = p->a.length, n = p->b.length;
    begin_tables(task, &walk.tables, build, p, false, 1);
    task->work_planned += 16.0 * count * (m + 1);
    walk.column_shares = TAKE(task, t->block * (n + 1), double);
    walk.has_shares = TAKE(task, t->block, bool);
    size_t kept = CHANCES;
    const double room = MIN((task->budget - task->held) / 8 / sizeof(Chances), 256.0 * count);
    while (kept > 1 && kept > room)
        kept /= 2;
    walk.chances = memset(TAKE(task, kept, Chances), -1, kept * sizeof(Chances));
    walk.chance_mask = kept - 1;
    walk.row_shares = TAKE(task, m + 1, double);
    walk.row_shares[0] = exp2(p->empty * t->per_score - t->total);
    for (Index way = 1; way <= m; way++)
        walk.row_shares[way] = walk.row_shares[way - 1] + exp2(t->finished[m + 1 - way] - t->total);
    walk.guides = begin_guides(task, t, count);
    if (!t->checkpoints)
        prepare_sampling(&walk, n);
    walk_all(&walk, seed, first, count, traces);
}
