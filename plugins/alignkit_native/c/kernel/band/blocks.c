/* A band's sweep as a whole: its blocks and checkpoints, and the total of all paths.
 *
 * Units:  As in band.h.
 * Limits: Paths that finish 100 bits below the total are left out of it.
 */
#include "band/band.h"

#define TOO_LIGHT 100 /* bits */

static double work_of(const Problem *p, Index first)
{
    return 4 * STRIP * window_of(p, first).size * difficulty(p);
}

void plan_sweeps(Task *task, const Problem *p, int sweeps)
{
    double work = 0;
    for (Index first = 0; first <= p->a.length; first += STRIP)
        work += work_of(p, first);
    plan_work(task, sweeps * work);
}

/* Cut the rows into blocks of about equal area, such that one takes as much memory as all the
 * checkpoints, and allocate one. Returns the size of the widest window. */
static Index plan_blocks(BandSweep *s)
{
    const Problem *p = s->problem;
    const Index m = p->a.length;
    double squares = 0;
    Index widest = 0, most_rows = 0, most_columns = 0;
    for (Index first = 0; first <= m; first += STRIP) {
        const Index size = window_of(p, first).size;
        squares += (double)size * size, widest = MAX(size, widest);
    }
    const double enough = sqrt(squares * planes_of(s) / (2 * STRIP + 1));
    s->starts = TAKE(s->task, m / STRIP + 2, Index);
    for (Index first = 0, columns = 0; first <= m; first += STRIP) {
        if (!first || columns >= enough)
            s->starts[s->blocks++] = first, columns = 0;
        columns += window_of(p, first).size;
        most_columns = MAX(columns, most_columns);
        most_rows = MAX(first + STRIP - s->starts[s->blocks - 1], most_rows);
    }
    s->starts[s->blocks] = m + 1;
    s->cells = TAKE(s->task, (2 * STRIP + 1) * most_columns, double);
    s->rows = TAKE(s->task, most_rows, BandRow);
    return widest;
}

void begin_sweep(Task *task, BandSweep *s, const Problem *p, Arithmetic arithmetic)
{
    const double unit = arithmetic == BEST ? 1 : 1 / (p->kt * M_LN2);
    *s = (BandSweep){task, p, arithmetic, unit, .loaded = -1};
    s->a.two_pieces = has_two_pieces(&p->a); /* planes_of needs it before the weights are made */
    const Index widest = plan_blocks(s);
    s->links = TAKE(task, widest, double), s->far_links = TAKE(task, widest, double);
    for (int k = 0; k < 3; k++)
        s->work[k] = TAKE(task, widest, double);
    s->spare.values = TAKE(task, planes_of(s) * widest, double);
    s->front = (Front){p->low[0], 1, TAKE(task, planes_of(s) * widest, double)};
    for (Index plane = 0; plane < planes_of(s); plane++)
        s->front.values[plane] = arithmetic == SCALED || plane == SCALES ? 0 : -INFINITY;
    weigh_steps(s, widest);
}

void sweep_next_block(BandSweep *s)
{
    const Index first = s->starts[++s->loaded], last = s->starts[s->loaded + 1];
    double *cells = s->cells;
    s->most_finished = -INFINITY;
    for (Index i = first; i < last; i += STRIP) {
        cells = sweep_strip(s, i, cells);
        did_work(s->task, work_of(s->problem, i));
    }
}

static void copy_front(const BandSweep *s, Front *to, Front given)
{
    to->from = given.from, to->size = given.size;
    memcpy(to->values, given.values, planes_of(s) * given.size * sizeof(double));
}

const BandRow *recall_row(BandSweep *s, Index i)
{
    Index block = s->loaded;
    while (i < s->starts[block])
        block--;
    while (i >= s->starts[block + 1])
        block++;
    if (block != s->loaded) {
        copy_front(s, &s->front, s->checkpoints[block]);
        s->loaded = block - 1;
        sweep_next_block(s);
    }
    return s->rows + (i - s->starts[block]);
}

static double together(const BandSweep *s, double x, double y)
{
    return s->arithmetic == BEST ? MAX(x, y) : log_sum(x, y);
}

/* The total of the paths whose last pair is in row i. */
static double finished_in(BandSweep *s, Index i)
{
    const Problem *p = s->problem;
    const BandRow *row = recall_row(s, i);
    double total = -INFINITY;
    for (Index j = p->low[i - 1] + 1; j <= p->high[i - 1]; j++) {
        const double path = level_at(s, row, row->paired, j) + exit_score(p, i, j) * s->unit;
        if (s->arithmetic == BEST || path > s->total - TOO_LIGHT)
            total = together(s, total, path);
    }
    return total;
}

void finish_sweep(BandSweep *s)
{
    const Index m = s->problem->a.length;
    double *most = TAKE(s->task, s->blocks, double);
    s->checkpoints = TAKE(s->task, s->blocks, Front);
    for (Index block = 0; block < s->blocks; block++) {
        s->checkpoints[block].values = TAKE(s->task, planes_of(s) * s->front.size, double);
        copy_front(s, s->checkpoints + block, s->front);
        sweep_next_block(s);
        most[block] = s->most_finished;
    }
    /* Most paths finish in the last rows, so few other blocks need to be recalled. */
    const double margin = s->arithmetic == BEST ? 1 + 1e-9 * fabs(most[s->blocks - 1]) : TOO_LIGHT;
    s->finished = TAKE(s->task, m + 1, double);
    s->total = s->problem->empty * s->unit;
    for (Index i = m, block = s->blocks - 1; i > 0; i--) {
        block -= i < s->starts[block];
        const bool counts = !(most[block] + margin < s->total);
        s->finished[i] = counts ? finished_in(s, i) : -INFINITY;
        s->total = together(s, s->total, s->finished[i]);
    }
}

double total_in_band(Task *task, const Problem *p, bool best)
{
    BandSweep s;
    plan_sweeps(task, p, 1);
    begin_sweep(task, &s, p, best ? BEST : summing_arithmetic(p));
    finish_sweep(&s);
    return s.total;
}
