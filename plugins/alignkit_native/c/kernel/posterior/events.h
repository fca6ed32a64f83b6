/* The table of `Backend.events`, from which expected counts are derived. It is filled during the
 * forward sweep, with one row for each position in a.
 *
 * Units:  Probabilities.
 * Cost:   Each row recomputes the backward M, and takes one pass for each entry of a's gap cost
 *         table.
 * Limits: Never used in floats, since the counts are differences of these sums.
 */

/* The probability, summed over the active columns, of `paths` times `weight` followed by a pair.
 * That pair and all that follows it are M of the backward sweep. */
static double share_onward(const Active *active, const Backward *back, const Real *paths,
                           Real weight)
{
    const Real *onward = back->sweep.paired + active->sweep.w.width - 1;
    Vector total = splat(0);
    for (Index j = active->from; j < active->to; j += LANES)
        total += share(active, times(times(load(paths + j), weight), load_backwards(onward - j)));
    double sum = 0;
    for (int lane = 0; lane < LANES; lane++)
        sum += total[lane];
    return sum;
}

/* Recompute that M for position i and the places from `from` on, at the scale of its READY. */
static void recall_pairs(Backward *back, Index i, Index from)
{
    Sweep *s = &back->sweep;
    const Index row = s->w.m - i, width = s->w.width - from;
    add_pairs(s, row, backward_row(back, row - 1), 0, width, 0);
    const Real factor = power_of_two(unit_before(back, row) - back->unit[row]);
    for (Index j = 0; factor != 1 && j < width; j += LANES)
        store(s->paired + j, load(s->paired + j) * factor);
}

/* Count the gaps over a that close at position i, by length. Call it before row i is swept. */
static void count_gaps_over_a(Active *active, Backward *back, Index i, double *events)
{
    Sweep *s = &active->sweep;
    const Gaps *a = &s->w.a;
    Real **recent = recent_rows(s, i);
    events += i * (s->w.problem->a.head_length + OTHER_EVENTS);
    recall_pairs(back, i, active->from);
    for (Index k = 0; k < a->head_length; k++) {
        const Real *opened = k + 1 < a->head_length ? recent[k] : s->tail;
        events[k] = share_onward(active, back, opened, times(a->head[k], a->closing[i]));
    }
}

/* Add each probability of the vector at place j to the end-gap choice that wins in its cell. */
INLINE void count_choices(const Problem *p, bool entering, Index i, Index j, Vector shares,
                          double *by_choice)
{
    if (!any_above(shares, 1e-15))
        return;
    j = column_at(j);
    for (Index lane = 0; lane < LANES && j <= p->b.length; lane++, j += DEPTH) {
        double first = entering ? entry_choice(p, i, j, 0) : exit_choice(p, i, j, 0);
        double second = entering ? entry_choice(p, i, j, 1) : exit_choice(p, i, j, 1);
        by_choice[second > first] += shares[lane];
    }
}

/* Count gaps over b alone, first pairs and last pairs. Call it after row i is swept. */
static void count_the_rest(const Active *active, const Backward *back, Index i,
                           const RowEnds *entry, const RowEnds *exit, double *events)
{
    const Sweep *s = &active->sweep;
    const Problem *p = s->w.problem;
    const Real *onward = back->sweep.paired + s->w.width - 1;
    events += i * (p->a.head_length + OTHER_EVENTS) + p->a.head_length;
    memset(events, 0, OTHER_EVENTS * sizeof(double));
    events[ALONE] = share_onward(active, back, s->over_b, s->w.a.facing[i]);
    for (Index j = active->from; j < active->to; j += LANES) {
        if (entry) {
            Vector begun = share(active, times(ends_at(entry, j), load_backwards(onward - j)));
            count_choices(p, true, i, j, begun, events + ENTRY);
        }
        Vector ended = share(active, times(load(s->paired + j), ends_at(exit, j)));
        count_choices(p, false, i, j, ended, events + EXIT);
    }
}
