/* The columns of a forward row that have a share of Z, and how they follow the alignment. */

typedef struct {
    Sweep sweep;
    Index from, to;   /* the band; outside it, the sweep's rows are ZERO */
    const Real *rest; /* rest[-j] is the backward READY that meets place j */
    Real per_z;       /* turns the product of the two into a share of Z */
    Real negligible;  /* such a product */
} Band;

INLINE Vector share(const Band *band, Vector product)
{
    return to_weight(times(product, band->per_z));
}

INLINE Vector through(const Band *band, const Real *paths, Index j)
{
    return times(load(paths + j), load_backwards(band->rest - j));
}

INLINE bool tile_matters(const Band *band, Index j)
{
    Vector most = splat(ZERO);
    EACH_DEPTH(k)
        most = larger(through(band, band->sweep.ready, j + k * LANES), most);
    return any_above(most, band->negligible);
}

INLINE bool last_column_matters(const Band *band)
{
    const Index j = band->to - 1;
    return band->to < band->sweep.w.width
           && times(band->sweep.ready[j], band->rest[-j]) > band->negligible;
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

INLINE Span mirrored(const Band *band, Span span)
{
    return (Span){band->sweep.w.width - span.to, band->sweep.w.width - span.from};
}

/* Find the backward row that meets row i, all along the band. */
INLINE void meet(Task *task, Band *band, Backward *back, Index i)
{
    const Weights *w = &band->sweep.w;
    /* Events read it from the start. */
    const Span span = {band->from, band->sweep.over_b ? w->width : band->to};
    recall_row(task, back, w->m - i, mirrored(band, span));
    band->rest = backward_row(back, w->m - i) + w->width - 1;
}

/* Row i, as far to the right as its gaps matter. */
INLINE void sweep_band(Task *task, Band *band, Backward *back, Index i, const RowEnds *entry)
{
    Sweep *s = &band->sweep;
    add_pairs(s, i, s->ready, band->from, band->to, 0);
    Along along = ROW_START;
    add_gaps(s, i, entry, s->ready, band->from, band->to, &along);
    while (last_column_matters(band)) {
        band->to += TILE;
        meet(task, band, back, i);
        add_gaps(s, i, entry, s->ready, band->to - TILE, band->to, &along);
    }
    end_row(s, i, band->from, band->to);
}

/* The band keeps its last column clear of all that matters, so that the next row's pairs fit. */
INLINE void narrow(Band *band)
{
    for (; band->from < band->to && !tile_matters(band, band->from); band->from += TILE)
        drop_tile(&band->sweep, band->from);
    while (band->to - band->from > TILE && !tile_matters(band, band->to - TILE)) {
        band->to -= TILE;
        if (last_column_matters(band)) {
            band->to += TILE;
            break;
        }
        drop_tile(&band->sweep, band->to);
    }
}

/* The backward rows lie far apart, where the processor does not foresee them. */
INLINE void prefetch_ahead(const Band *band, const Backward *back, Index row)
{
    enum { AHEAD = 6, MOST = 4 * TILE };
    if (row - AHEAD < back->first || back->sweep.stride < 8 * TILE)
        return;
    const Real *rest = band->rest - AHEAD * back->sweep.stride;
    for (Index j = band->from; j < MIN(band->to + TILE, band->from + MOST); j += 64 / REAL_BYTES)
        __builtin_prefetch(rest - j);
}
