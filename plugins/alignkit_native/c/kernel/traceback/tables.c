/* Filling the forward tables, and their total: the optimal score, or log2 Z.
 *
 * Units:  As in tables.h.
 * Cost:   Time O(m n). The total alone needs memory linear in m + n. The tables need 32 bytes a
 *         cell or, with checkpoints, O(n sqrt(m)) and up to one more sweep.
 * Limits: Any range is safe. The task stops if even checkpoints exceed its budget.
 */
#include "traceback/tables.h"

static void begin_sweep(Task *task, Tables *tables, const Build *build, const Problem *p, bool best)
{
    *tables = (Tables){.problem = p, .best = best, .per_score = best ? 1 : M_LOG2E / p->kt};
    tables->forward = best ? build->best : build->sum;
    tables->sweep = tables->forward->begin(task, p);
    tables->finished = TAKE(task, p->a.length + 1, double);
    tables->rows.stride = p->b.length + 1;
}

static void plan_sweeps(Task *task, const Tables *tables, double sweeps)
{
    const Problem *p = tables->problem;
    const double cells = (p->a.length + 1.0) * (p->b.length + 1.0);
    plan_work(task, sweeps * cells * tables->forward->work_per_cell * difficulty(p));
}

static double total_of_rows(const Tables *tables)
{
    const Problem *p = tables->problem;
    double highest = p->empty * tables->per_score;
    for (Index i = 0; i <= p->a.length; i++)
        highest = MAX(tables->finished[i], highest);
    if (tables->best || !isfinite(highest))
        return highest;
    double sum = exp2(p->empty * tables->per_score - highest);
    for (Index i = 0; i <= p->a.length; i++)
        sum += exp2(tables->finished[i] - highest);
    return highest + log2(sum);
}

double find_total(Task *task, const Build *build, const Problem *p, bool best, double *states)
{
    if (p->low)
        return total_in_band(task, p, best);
    Tables tables;
    const Index m = p->a.length, n = p->b.length;
    struct Piece *mark = task->pieces;
    begin_sweep(task, &tables, build, p, best);
    for (int state = 0; states && state < STATES; state++)
        tables.rows.states[state] = states + state * (m + 1) * (n + 1);
    plan_sweeps(task, &tables, 1);
    tables.forward->run(task, tables.sweep, 0, m + 1, n, states ? &tables.rows : NULL,
                        tables.finished);
    const double total = total_of_rows(&tables);
    release(task, mark);
    return total;
}

void begin_tables(Task *task, Tables *tables, const Build *build, const Problem *p, bool best,
                  int extra)
{
    begin_sweep(task, tables, build, p, best);
    const Forward *forward = tables->forward;
    const Index rows = p->a.length + 1, n = p->b.length;
    const size_t saved = forward->checkpoint_bytes(tables->sweep);
    const size_t row_bytes = (STATES + extra) * sizeof(double) * (n + 1);
    const Index block = rows_per_block(task, rows, row_bytes, saved);
    double *states = TAKE(task, STATES * block * (n + 1), double);
    for (int state = 0; state < STATES; state++)
        tables->rows.states[state] = states + state * block * (n + 1);
    tables->block = block;

    plan_sweeps(task, tables, block < rows ? 1.5 : 1);
    if (block == rows)
        forward->run(task, tables->sweep, 0, rows, n, &tables->rows, tables->finished);
    else {
        tables->checkpoints = take(task, (rows - 1) / block + 1, saved);
        for (Index first = 0; first < rows; first += block) {
            forward->save(tables->sweep, tables->checkpoints + first / block * saved);
            forward->run(task, tables->sweep, first, MIN(first + block, rows), n, NULL,
                         tables->finished);
        }
    }
    tables->total = total_of_rows(tables);
}

void recall_block(Task *task, Tables *tables, Index first, Index reach)
{
    const Forward *forward = tables->forward;
    const size_t saved = forward->checkpoint_bytes(tables->sweep);
    const Index last = MIN(first + tables->block, tables->problem->a.length + 1);
    tables->first = first;
    forward->restore(tables->sweep, tables->checkpoints + first / tables->block * saved);
    forward->run(task, tables->sweep, first, last, reach, &tables->rows, NULL);
}
