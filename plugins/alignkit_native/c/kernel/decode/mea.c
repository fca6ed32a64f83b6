/* The trace with the largest sum of (probability - threshold), over the kept cells alone.
 *
 * best[j] is the best chain of pairs within the rows so far and the first j columns. A chain is
 * one integer: its sum in fixed point, above the number of its last cell. So one comparison
 * carries both, and the numbers count down to make the earlier cell win a tie.
 */
#include "kernel.h"

static int bits_of(uint64_t x) { return 64 - __builtin_clzll(x | 1); }

static void extend(const Build *build, Chains *c, Stretch stretch, Index first)
{
    const Index end = stretch.j + stretch.length;
    for (; c->reach < end; c->reach++)
        c->best[c->reach + 1] = c->best[c->reach];
    const int64_t running = build->extend_chains(c, stretch, first);
    if (c->best[c->reach] <= running)
        c->reach = end;
    for (Index j = end + 1; j <= c->reach && c->best[j] <= running; j++)
        c->best[j] = running;
}

void find_mea(Task *task, const Build *build, const Posterior *posterior, Index m, Index n,
              double threshold, List *runs, List *confidence)
{
    const Stretch *stretches = posterior->stretches.items;
    const float *values = posterior->values.items;
    const Index count = COUNT(posterior->stretches, Stretch);
    const Index cells = COUNT(posterior->values, float);
    if (bits_of(cells + 1) > 32)
        stop_task(task, OUT_OF_MEMORY);
    struct Piece *mark = task->pieces;
    Chains c = {.shift = bits_of(cells + 1), .values = values, .threshold = threshold};
    c.numbers = ((int64_t)1 << c.shift) - 1;
    c.unit = ldexp(1, MIN(62 - bits_of(MIN(m, n)) - c.shift, 51));
    c.best = TAKE(task, n + 1 + 16, int64_t); /* with room for two vectors to overrun */
    c.before = TAKE(task, cells, uint32_t);
    c.best[0] = (int64_t)1 << 52 | c.numbers; /* read as a double, no chain is denormal */

    /* Within a row, stretches go from the right, so that none sees another of its row. */
    for (Index next = 0, done = 0; next < count;) {
        const Index first = next;
        for (; next < count && stretches[next].i == stretches[first].i; next++)
            done += stretches[next].length;
        for (Index k = next, start = done; k-- > first;) {
            extend(build, &c, stretches[k], start -= stretches[k].length);
            did_work(task, 4 * stretches[k].length);
        }
    }

    Run *found = TAKE(task, MIN(m, n), Run), *run = found + MIN(m, n), *const end = run;
    double *const last = TAKE(task, MIN(m, n), double) + MIN(m, n), *probability = last;
    int64_t number = c.best[c.reach] & c.numbers;
    for (Index k = count, start = cells; number != c.numbers;) {
        const Index at = c.numbers - number - 1;
        while (start > at)
            start -= stretches[--k].length;
        const int32_t i = stretches[k].i, j = stretches[k].j + (at - start);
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
