/* Storing a row's match probabilities as row segments. A vector is stored if any of its lanes is
 * above the cutoff.
 *
 * Units:  Probabilities, as floats, capped at 1.
 * Limits: The cutoff is 1e-10. It is 1e-5 past 16 million cells, or if two dense tables would not
 *         fit the budget, unless expected counts are wanted.
 */

#define NEXT(lane, k) (((lane) + 1) % LANES)

/* Choose the cutoff. In a long pair nearly every cell can be improbable and yet above 1e-10. So
 * there the cutoff is higher, and what falls below it is summed by residue in `missed`. Expected
 * counts need the cells themselves. */
static void begin_keeping(Task *task, const Problem *p, bool counting, Posterior *found)
{
    const double m = p->a.length, n = p->b.length, room = task->budget - task->held;
    const bool coarse = !counting && 2 * sizeof(float) * m * n > MIN(room, 128e6);
    found->cutoff = coarse ? 1e-5 : 1e-10;
    if (coarse) { /* a's residues, then b's from -1 to the end of a tile */
        const size_t bytes = (m + 1 + n + TILE) * sizeof(float);
        memset(append(task, &found->missed, bytes), 0, bytes);
    }
    const double usual = m * MIN(n + LANES, p->rank ? 512 : 128) * sizeof(float);
    reserve(task, &found->values, usual < room / 4 ? usual : 0); /* not to grow it in many steps */
}

INLINE void keep_vector(float *to, Vector p)
{
    *(Floats *)to = __builtin_convertvector(smaller(p, splat(1)), Floats);
}

/* Store the probabilities of row i, which are those of residue i - 1 of a. */
INLINE void keep_row(Task *task, const Active *active, Index i, Posterior *found)
{
    const Index m = active->sweep.w.m, n = active->sweep.w.n, size = active->to - active->from;
    const Real cutoff = found->cutoff;
    float *next = reserve(task, &found->values, size * sizeof(float));
    float *missed = found->missed.size ? found->missed.items : NULL;
    Vector missed_here = splat(0);
    Segment *const first = reserve(task, &found->segments, (size / LANES + 1) * sizeof(Segment));
    Segment *segment = first; /* the one after the last */
    for (Index j = active->from, end = -2; j < active->to; j += TILE) {
        Tile tile;
        EACH_DEPTH(k)
            tile.at[k] = share(active, through(active, active->sweep.paired, j + k * LANES));
        tile = in_order(tile);
        if (j - 1 == end && end + TILE <= n && any_above(tile.at[DEPTH - 1], cutoff)) {
            EACH_DEPTH(k) /* the segment runs on through the whole tile */
                keep_vector(next + k * LANES, tile.at[k]);
            next += TILE, end += TILE, segment[-1].length += TILE;
            continue;
        }
        EACH_DEPTH(k) {
            const Index residue = j + k * LANES - 1; /* of b, in the first lane */
            Vector p = tile.at[k];
            if (any_above(p, cutoff)) {
                if (residue != end)
                    *segment++ = (Segment){i - 1, MAX(residue, 0), 0};
                end = MIN(residue + LANES, n);
                p = residue < 0 ? SHUFFLE(p, p, NEXT, 0) : p;
                keep_vector(next, p);
                next += end - MAX(residue, 0);
                segment[-1].length = end - segment[-1].j;
            } else if (missed) {
                *(Floats *)(missed + m + 1 + residue) += __builtin_convertvector(p, Floats);
                missed_here += p;
            }
        }
    }
    for (int lane = 0; missed && lane < LANES; lane++)
        missed[i - 1] += missed_here[lane];
    found->values.size = (char *)next - (char *)found->values.items;
    found->segments.size += (segment - first) * sizeof(Segment);
}
