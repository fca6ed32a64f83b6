/* The active columns of the forward sweep: those whose probability in this row is not negligible.
 * They follow the alignment by growing to the right as far as gaps carry weight, and by dropping
 * tiles at either end.
 *
 * Units:  Places (vectors/tile.h), in whole tiles.
 * Limits: They are one span, so two distant alternatives keep all columns between them active. A
 *         tile is dropped if no cell's probability exceeds about 2^-25 / m in floats, or 2^-40 / m
 *         in doubles; posterior.h checks the total loss.
 */

typedef struct {
    Sweep sweep;
    Index from, to;   /* the active places; outside them, the sweep's rows are ZERO */
    const Real *rest; /* rest[-j] is the backward READY that meets place j */
    Real per_z;       /* turns the product of the two into a probability */
    Real negligible;  /* a product that is no larger than this may be dropped */
} Active;

/* The probability, or share of Z, of a product of forward and backward weights. */
INLINE Vector share(const Active *active, Vector product)
{
    return to_weight(times(product, active->per_z));
}

/* The weight of the alignments that begin as `paths` at place j, and go on in any way. */
INLINE Vector through(const Active *active, const Real *paths, Index j)
{
    return times(load(paths + j), load_backwards(active->rest - j));
}

INLINE bool tile_matters(const Active *active, Index j)
{
    Vector most = splat(ZERO);
    EACH_DEPTH(k)
        most = larger(through(active, active->sweep.ready, j + k * LANES), most);
    return any_above(most, active->negligible);
}

INLINE bool last_column_matters(const Active *active)
{
    const Index j = active->to - 1;
    return active->to < active->sweep.w.width
           && times(active->sweep.ready[j], active->rest[-j]) > active->negligible;
}

static void drop_tile(Sweep *s, Index j)
{
    clear_gaps(s, j, j + TILE);
    fill(s->ready, j, j + TILE, ZERO);
    fill(s->paired, j, j + TILE, ZERO);
    s->leaving[j / TILE] = splat(ZERO);
    for (int k = 0; s->opened && k < DEPTH; k++)
        store(opened_at(s->opened, s->depth_stride, j, k), splat(ZERO));
}

/* The same columns, as places of the opposite sweep. */
INLINE Span mirrored(const Active *active, Span span)
{
    return (Span){active->sweep.w.width - span.to, active->sweep.w.width - span.from};
}

/* Point `rest` at the backward row that meets row i, recomputing it if need be. */
INLINE void meet(Task *task, Active *active, Backward *back, Index i)
{
    const Weights *w = &active->sweep.w;
    /* Expected counts recompute M, for which they need the backward row from its start. */
    const Span span = {active->from, active->sweep.over_a ? w->width : active->to};
    recall_row(task, back, w->m - i, mirrored(active, span));
    active->rest = backward_row(back, w->m - i) + w->width - 1;
}

/* Sweep row i, adding tiles on the right for as long as its gaps carry weight there. */
INLINE void sweep_active(Task *task, Active *active, Backward *back, Index i, const RowEnds *entry)
{
    Sweep *s = &active->sweep;
    add_pairs(s, i, s->ready, active->from, active->to, 0);
    Along along = ROW_START;
    add_gaps(s, i, entry, s->ready, active->from, active->to, &along);
    while (last_column_matters(active)) {
        active->to += TILE;
        meet(task, active, back, i);
        add_gaps(s, i, entry, s->ready, active->to - TILE, active->to, &along);
    }
    end_row(s, i, active->from, active->to);
}

/* Drop negligible tiles from both ends. The last column must stay negligible, because the next
 * row's pairs lie one column further to the right. */
INLINE void narrow(Active *active)
{
    for (; active->from < active->to && !tile_matters(active, active->from); active->from += TILE)
        drop_tile(&active->sweep, active->from);
    while (active->to - active->from > TILE && !tile_matters(active, active->to - TILE)) {
        active->to -= TILE;
        if (last_column_matters(active)) {
            active->to += TILE;
            break;
        }
        drop_tile(&active->sweep, active->to);
    }
}

/* Name what the sweep reads and writes after row i. It runs through the backward sweep's tables in
 * reverse, a part of each row, which the processor cannot predict. */
INLINE void look_ahead(Active *active, Index i, const List *values)
{
    enum { ROWS = 2 };
    Sweep *s = &active->sweep;
    const Index mirror = active->from + active->to;
    s->upcoming.table = active->rest - ROWS * s->stride - mirror;
    if (s->w.stored)
        s->upcoming.weights = s->w.stored + (s->w.m - i) * s->w.width - mirror;
    s->upcoming.output = (const Real *)((char *)values->items + values->size) - active->from;
}
