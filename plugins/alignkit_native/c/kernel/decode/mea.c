/* The maximum expected accuracy (MEA) alignment: the trace with the largest sum of (probability -
 * threshold), over the stored cells alone.
 *
 * A *chain* is a series of pairs that rise in both sequences, and best[j] is the best chain within
 * the rows so far and the first j columns. Each is one integer: its sum in fixed point in the high
 * bits, and the number of its last cell in the low ones. So one comparison carries both. The
 * numbers count down, so that the earlier cell wins a tie.
 *
 * Cost:   Time about linear in the stored cells, and 4 bytes for each.
 * Limits: Fewer than 2^32 - 1 stored cells. Each gain is rounded to a multiple of 1 / `unit`: 2^-35
 *         for 1,000 residues and 100,000 cells, but 2^-18 for 100,000 residues and 10^8 cells.
 */
#include "kernel.h"

static int bits_of(uint64_t x) { return 64 - __builtin_clzll(x | 1); }

static void extend(const Build *build, Chains *c, Segment segment, Index first)
{
    const int64_t top = c->best[c->reach];
    while (c->reach < segment.j)
        c->best[++c->reach] = top;
    const int64_t running = build->extend_chains(c, &segment, first);
    const Index end = segment.j + segment.length;
    if (top <= running)
        c->reach = end;
    for (Index j = end + 1; j <= c->reach && c->best[j] <= running; j++)
        c->best[j] = running;
}

void find_mea(Task *task, const Build *build, const Posterior *posterior, Index m, Index n,
              double threshold, List *runs, List *confidence)
{
    const Segment *segments = posterior->segments.items;
    const float *values = posterior->values.items;
    const Index count = COUNT(posterior->segments, Segment);
    const Index cells = COUNT(posterior->values, float);
    if (bits_of(cells + 1) > 32)
        stop_task(task, OUT_OF_MEMORY);
    struct Piece *mark = task->pieces;
    Chains c = {.shift = bits_of(cells + 1), .values = values, .threshold = threshold};
    c.numbers = ((int64_t)1 << c.shift) - 1;
    c.unit = ldexp(1, MIN(62 - bits_of(MIN(m, n)) - c.shift, 51));
    c.best = TAKE(task, n + 1 + 16, int64_t); /* with room for two vectors to overrun */
    c.before = TAKE(task, cells, uint32_t);
    c.best[0] = (int64_t)1 << 52 | c.numbers; /* bit 52 keeps it a normal double, for chains.h */

    /* A row's segments go from right to left, so that no chain takes two pairs from one row. */
    for (Index next = 0, done = 0; next < count;) {
        const Index first = next;
        for (; next < count && segments[next].i == segments[first].i; next++)
            done += segments[next].length;
        for (Index k = next, start = done; k-- > first;) {
            extend(build, &c, segments[k], start -= segments[k].length);
            did_work(task, 4 * segments[k].length);
        }
    }

    Run *found = TAKE(task, MIN(m, n), Run), *run = found + MIN(m, n), *const end = run;
    double *const last = TAKE(task, MIN(m, n), double) + MIN(m, n), *probability = last;
    int64_t number = c.best[c.reach] & c.numbers;
    for (Index k = count, start = cells; number != c.numbers;) {
        const Index at = c.numbers - number - 1;
        while (start > at)
            start -= segments[--k].length;
        const int32_t i = segments[k].i, j = segments[k].j + (at - start);
        if (run == end || run->i != i + 1 || run->j != j + 1)
            (--run)->length = 0;
        *run = (Run){i, j, run->length + 1};
        *--probability = values[at];
        number = c.before[at];
    }
    memcpy(append(task, runs, (end - run) * sizeof(Run)), run, (end - run) * sizeof(Run));
    const size_t bytes = (last - probability) * sizeof(double);
    memcpy(append(task, confidence, bytes), probability, bytes);
    release(task, mark);
}
