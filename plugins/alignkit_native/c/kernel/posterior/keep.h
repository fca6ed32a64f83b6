/* Keeping the match probabilities that are not negligible, by whole vectors. */

#define NEXT(lane, k) (((lane) + 1) % LANES)

/* Each of a long pair's cells can be improbable and yet above the usual cutoff. So there the cutoff
 * is higher, and what it misses is summed by residue. Expected counts need the cells themselves. */
static void begin_keeping(Task *task, const Problem *p, bool counting, Posterior *found)
{
    const double m = p->a.length, n = p->b.length, room = task->budget - task->held;
    const bool thrifty = !counting && 2 * sizeof(float) * m * n > MIN(room, 128e6);
    found->cutoff = thrifty ? 1e-5 : 1e-10;
    if (thrifty) { /* a's residues, then b's from -1 to the end of a tile */
        const size_t bytes = (m + 1 + n + TILE) * sizeof(float);
        memset(append(task, &found->missed, bytes), 0, bytes);
    }
    const double usual = m * MIN(n + LANES, 128) * sizeof(float);
    if (usual < room / 4)
        reserve(task, &found->values, usual); /* spares growing by steps */
}

/* The pairs that arrive in row i. */
INLINE void keep_row(Task *task, const Band *band, Index i, Posterior *found)
{
    const Index m = band->sweep.w.m, n = band->sweep.w.n, size = band->to - band->from;
    const Real cutoff = found->cutoff;
    float *next = reserve(task, &found->values, size * sizeof(float));
    float *missed = found->missed.size ? found->missed.items : NULL;
    Vector missed_here = splat(0);
    Stretch *const first = reserve(task, &found->stretches, (size / LANES + 1) * sizeof(Stretch));
    Stretch *stretch = first; /* the one after the last */
    for (Index j = band->from, end = -2; j < band->to; j += TILE) {
        Tile tile;
        EACH_DEPTH(k)
            tile.at[k] = share(band, through(band, band->sweep.paired, j + k * LANES));
        tile = in_order(tile);
        EACH_DEPTH(k) {
            const Index residue = j + k * LANES - 1; /* the one before the boundary */
            Vector p = tile.at[k];
            if (any_above(p, cutoff)) {
                if (residue != end)
                    *stretch++ = (Stretch){i - 1, MAX(residue, 0), 0};
                end = MIN(residue + LANES, n);
                p = residue < 0 ? SHUFFLE(p, p, NEXT, 0) : p;
                *(Floats *)next = __builtin_convertvector(smaller(p, splat(1)), Floats);
                next += end - MAX(residue, 0);
                stretch[-1].length = end - stretch[-1].j;
            } else if (missed) {
                *(Floats *)(missed + m + 1 + residue) += __builtin_convertvector(p, Floats);
                missed_here += p;
            }
        }
    }
    for (int lane = 0; missed && lane < LANES; lane++)
        missed[i - 1] += missed_here[lane];
    found->values.size = (char *)next - (char *)found->values.items;
    found->stretches.size += (stretch - first) * sizeof(Stretch);
}
