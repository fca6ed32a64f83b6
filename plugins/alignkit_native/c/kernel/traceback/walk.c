/* Traceback, for the optimal alignment or for samples, as in alignkit/backends/numpy/traceback.py.
 *
 * A *walker* traces one alignment from its end to its start. Many advance together, one gapless run
 * at a time. One that leaves the block of rows in memory waits until the block before it is loaded.
 *
 * Units:  As in tables.h.
 * Cost:   After the forward sweep, a sample takes one bisection for each run and one step for each
 *         residue of an interior gap.
 * Limits: A sample depends only on the seed and its own number, not on the others in its group.
 *         Random draws have 53 bits, so rarer choices than 2^-53 are not drawn at their true rate.
 */
#include "traceback/walker.h"

#define WALKERS 4096
#define ABREAST 32   /* walkers that take each step together */
#define CHANCES 4096 /* the most cells whose Chances are cached */
#define CERTAIN 64.0 /* a hazard, in bits, that no draw can exceed */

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

/* For each walker, how many more pairs its run has. If the run leaves the block, that is one more
 * than the block has room for. The bisections are interleaved, since each step waits for memory. */
static void further_pairs(const Tables *t, Walker **walkers, Index count, Index *pairs)
{
    const Index step = t->rows.stride + 1;
    const double *ready[ABREAST];
    double left[ABREAST];
    Index room[ABREAST], most = 0;
    for (Index k = 0; k < count; k++) {
        const Walker *w = walkers[k];
        const double *paired = cell(t, M, w->i, w->j);
        ready[k] = cell(t, READY, w->i, w->j), left[k] = *ready[k] - w->draw;
        room[k] = MIN(w->i - t->first, w->j), most = MAX(most, room[k]);
        for (pairs[k] = 0; t->best && pairs[k] <= room[k]; pairs[k]++)
            if (!is_tied(paired[-pairs[k] * step], ready[k][-pairs[k] * step]))
                break;
    }
    if (t->best)
        return;
    for (Index span = most + 1; span > 1; span -= span / 2)
        for (Index k = 0; k < count; k++) {
            const Index probe = MIN(pairs[k] + span / 2, room[k]);
            pairs[k] += (probe - pairs[k]) & -(Index)(ready[k][-probe * step] >= left[k]);
        }
    for (Index k = 0; k < count; k++)
        if (left[k] <= 0)
            walkers[k]->draw = -left[k], pairs[k] = room[k] + 1;
}

/* Advance the walker to its next run. Returns whether that lies in this block. */
static inline bool reaches_run(Walk *walk, Walker *w)
{
    if (w->doing == FINISHING && w->i >= walk->tables.first)
        choose_last_column(walk, w);
    else if (w->doing == SKIPPING_A)
        skip_a(walk, w);
    return w->doing == PAIRING && w->i >= walk->tables.first;
}

static void walk_block(Walk *walk, Walker *walkers, Index count)
{
    const Tables *t = &walk->tables;
    Walker *abreast[ABREAST];
    Index pairs[ABREAST], size = 0, next = 0;
    do {
        for (; size < ABREAST && next < count; next++)
            if (reaches_run(walk, abreast[size] = walkers + next))
                size++, did_work(walk->task, 16 * t->block);
        further_pairs(t, abreast, size, pairs);
        Index kept = 0;
        for (Index k = 0; k < size; k++) {
            Walker *w = abreast[kept] = abreast[k];
            w->i -= pairs[k], w->j -= pairs[k], w->length += pairs[k];
            if (w->i < 0 || w->j < 0)
                stop_task(walk->task, LOST);
            if (w->i < t->first)
                continue;
            *APPEND(walk->task, walk->found, Found) = (Found){{w->i, w->j, w->length}, w - walkers};
            leave_run(walk, w);
            kept += reaches_run(walk, w);
        }
        size = kept;
    } while (size || next < count);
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
    const Index group = MIN(count, walk->tables.checkpoints ? 256 * WALKERS : WALKERS);
    Walker *walkers = TAKE(walk->task, group, Walker);
    *APPEND(walk->task, &traces->offsets, int64_t) = 0;
    for (Index done = 0; done < count; done += group) {
        const Index size = MIN(group, count - done);
        for (Index k = 0; k < size; k++) {
            walkers[k].random = mix(mix(seed + STEP) + (first + done + k) * STEP);
            choose_last_row(walk, walkers + k);
        }
        walk_all_blocks(walk, walkers, size);
        file_runs(walk, size, traces);
    }
}

void find_optimal(Task *task, const Build *build, const Problem *p, Traces *traces)
{
    Walk walk = {.task = task, .found = &traces->scratch};
    begin_tables(task, &walk.tables, build, p, true, 0);
    walk_all(&walk, 0, 0, 1, traces);
}

void draw_samples(Task *task, const Build *build, const Problem *p, uint64_t seed, uint64_t first,
                  Index count, Traces *traces)
{
    Walk walk = {.task = task, .found = &traces->scratch};
    const Tables *t = &walk.tables;
    const Index m = p->a.length, n = p->b.length;
    begin_tables(task, &walk.tables, build, p, false, 1);
    task->work_planned += 16.0 * count * (m + 1);
    walk.column_shares = TAKE(task, t->block * (n + 1), double);
    walk.has_shares = TAKE(task, t->block, bool);
    size_t kept = CHANCES;
    while (kept > 1 && kept * sizeof(Chances) > (task->budget - task->held) / 8)
        kept /= 2;
    walk.chances = memset(TAKE(task, kept, Chances), -1, kept * sizeof(Chances));
    walk.chance_mask = kept - 1;
    walk.row_shares = TAKE(task, m + 1, double);
    walk.row_shares[0] = exp2(p->empty * t->per_score - t->total);
    for (Index way = 1; way <= m; way++)
        walk.row_shares[way] = walk.row_shares[way - 1] + exp2(t->finished[m + 1 - way] - t->total);
    if (!t->checkpoints)
        prepare_sampling(&walk, n);
    walk_all(&walk, seed, first, count, traces);
}
