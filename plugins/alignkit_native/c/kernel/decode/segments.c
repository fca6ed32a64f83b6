/* Reading a posterior's row segments: as a dense table, at given pairs, or summed by residue.
 *
 * Units:  Probabilities. A cell that was not stored counts as 0.
 * Limits: The segments must be in order and inside the table, as `read_posterior` checks.
 */
#include "kernel.h"

void spread(const Posterior *posterior, Index m, Index n, float *table)
{
    const Segment *segments = posterior->segments.items;
    const float *values = posterior->values.items;
    Index done = 0;
    for (Index k = 0; k < COUNT(posterior->segments, Segment); k++) {
        const Index start = segments[k].i * n + segments[k].j, length = segments[k].length;
        memset(table + done, 0, (start - done) * sizeof(float));
        memcpy(table + start, values, length * sizeof(float));
        values += length;
        done = start + length;
    }
    memset(table + done, 0, (m * n - done) * sizeof(float));
}

static bool begins_by(const Segment *s, int64_t i, int64_t j)
{
    return s->i < i || (s->i == i && s->j <= j);
}

/* The pairs of a trace are in order, so each search starts where the last ended and doubles its
 * step. */
void look_up(Task *task, const Posterior *posterior, const int64_t *cells, Index count,
             double *found)
{
    const Segment *segments = posterior->segments.items;
    const Index size = COUNT(posterior->segments, Segment);
    const float *values = posterior->values.items;
    Index *firsts = TAKE(task, size, Index);
    for (Index k = 0, done = 0; k < size; done += segments[k++].length)
        firsts[k] = done;
    for (Index k = -1; count--; cells += 2) {
        const int64_t i = cells[0], j = cells[1];
        if (k >= 0 && !begins_by(segments + k, i, j))
            k = -1;
        Index step = 1;
        for (; k + step < size && begins_by(segments + k + step, i, j); step *= 2)
            k += step;
        while (step /= 2)
            k += k + step < size && begins_by(segments + k + step, i, j) ? step : 0;
        const bool kept = k >= 0 && segments[k].i == i && j - segments[k].j < segments[k].length;
        *found++ = kept ? values[firsts[k] + j - segments[k].j] : 0;
    }
}

void sum_by_residue(const Posterior *posterior, double *in_a, double *in_b)
{
    const Segment *segments = posterior->segments.items;
    const float *value = posterior->values.items;
    for (Index k = 0; k < COUNT(posterior->segments, Segment); k++) {
        double sum = 0;
        for (Index j = segments[k].j; j < segments[k].j + segments[k].length; j++, value++)
            sum += *value, in_b[j] += *value;
        in_a[segments[k].i] += sum;
    }
}
