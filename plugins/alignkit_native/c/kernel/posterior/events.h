/* The table of `Backend.events`, a boundary of a at a time, during the second sweep. */

/* Sum, over the band, of the share of `paths` times `weight` that go on with a pair. That pair
 * and all after it are M of the backward sweep. */
static double share_onward(const Band *band, const Backward *back, const Real *paths, Real weight)
{
    const Real *onward = back->sweep.paired + band->sweep.w.width - 1;
    Vector total = splat(0);
    for (Index j = band->from; j < band->to; j += LANES)
        total += share(band, times(times(load(paths + j), weight), load_backwards(onward - j)));
    double sum = 0;
    for (int lane = 0; lane < LANES; lane++)
        sum += total[lane];
    return sum;
}

/* Make that M again, for boundary i and the places `from` on, in the unit of its READY. */
static void recall_pairs(Backward *back, Index i, Index from)
{
    Sweep *s = &back->sweep;
    const Index row = s->w.m - i, width = s->w.width - from;
    add_pairs(s, row, backward_row(back, row - 1), 0, width, 0);
    const Real factor = power_of_two(unit_before(back, row) - back->unit[row]);
    for (Index j = 0; factor != 1 && j < width; j += LANES)
        store(s->paired + j, load(s->paired + j) * factor);
}

/* Before row i is swept. */
static void count_gaps_over_a(Band *band, Backward *back, Index i, double *events)
{
    Sweep *s = &band->sweep;
    const Gaps *a = &s->w.a;
    Real **recent = recent_rows(s, i);
    events += i * (s->w.problem->a.head_length + OTHER_EVENTS);
    recall_pairs(back, i, band->from);
    for (Index k = 0; k < a->head_length; k++) {
        const Real *opened = k + 1 < a->head_length ? recent[k] : s->tail;
        events[k] = share_onward(band, back, opened, times(a->head[k], a->closing[i]));
    }
}

/* Add the shares of the vector at place j to the reading that wins in each cell. */
INLINE void count_readings(const Problem *p, bool entering, Index i, Index j, Vector shares,
                           double *by_reading)
{
    if (!any_above(shares, 1e-15))
        return;
    j = column_at(j);
    for (Index lane = 0; lane < LANES && j <= p->b.length; lane++, j += DEPTH) {
        double first = entering ? entry_reading(p, i, j, 0) : exit_reading(p, i, j, 0);
        double second = entering ? entry_reading(p, i, j, 1) : exit_reading(p, i, j, 1);
        by_reading[second > first] += shares[lane];
    }
}

/* After row i is swept. */
static void count_the_rest(const Band *band, const Backward *back, Index i, const RowEnds *entry,
                           const RowEnds *exit, double *events)
{
    const Sweep *s = &band->sweep;
    const Problem *p = s->w.problem;
    const Real *onward = back->sweep.paired + s->w.width - 1;
    events += i * (p->a.head_length + OTHER_EVENTS) + p->a.head_length;
    memset(events, 0, OTHER_EVENTS * sizeof(double));
    events[ALONE] = share_onward(band, back, s->over_b, s->w.a.facing[i]);
    for (Index j = band->from; j < band->to; j += LANES) {
        if (entry) {
            Vector begun = share(band, times(ends_at(entry, j), load_backwards(onward - j)));
            count_readings(p, true, i, j, begun, events + ENTRY);
        }
        Vector ended = share(band, times(load(s->paired + j), ends_at(exit, j)));
        count_readings(p, false, i, j, ended, events + EXIT);
    }
}
