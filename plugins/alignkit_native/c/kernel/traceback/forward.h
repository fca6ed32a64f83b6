/* The `Forward` of kernel.h: a forward sweep over every cell, for tracebacks and for
 * `Backend.tables`.
 *
 * Units:  log2 weights (LOGS) or scores (BEST), as doubles.
 * Cost:   Time O(m n).
 * Limits: Nothing is scaled or dropped, so any range is safe.
 */

static Sweep *begin_forward(Task *task, const Problem *p)
{
    Sweep *s = TAKE(task, 1, Sweep);
    begin_sweep(task, s, p, false, true, NULL);
    return s;
}

static void copy_in_order(Real *to, const Real *row, Index columns)
{
    for (Index j = 0; j < columns; j += TILE) {
        Tile tile;
        EACH_DEPTH(k)
            tile.at[k] = load(row + j + k * LANES);
        tile = in_order(tile);
        if (j + TILE <= columns)
            EACH_DEPTH(k)
                store(to + j + k * LANES, tile.at[k]);
        else
            memcpy(to + j, &tile, (columns - j) * sizeof(Real));
    }
}

static void run_forward(Task *task, Sweep *s, Index first, Index last, Index reach, Rows *kept,
                        double *finished)
{
    const Index to = whole_tiles(reach + 1);
    const double work = to * work_per_cell(s->w.problem);
    s->w.plain = !kept && is_plain(s->w.problem);
    for (Index i = first; i < last; i++) {
        const RowEnds entry = ends_of_row(&s->w.entry, i, 0);
        const RowEnds exit = ends_of_row(&s->w.exit, i, 0);
        add_pairs(s, i, s->ready, 0, to, 0);
        add_gaps(s, i, &entry, s->ready, 0, to, &ROW_START);
        end_row(s, i, 0, to);
        if (finished)
            finished[i] = total_of_lanes(finish(s, &exit, 0, to));
        const Real *rows[] = {
            [M] = s->paired, [E] = s->over_b, [F] = s->over_a, [READY] = s->ready};
        for (int state = 0; kept && state < STATES; state++)
            copy_in_order(kept->states[state] + (i - first) * kept->stride, rows[state], reach + 1);
        did_work(task, work);
    }
}

#define FORWARD {begin_forward, checkpoint_bytes, save, restore, run_forward, WORK_PER_CELL}
