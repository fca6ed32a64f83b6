/* Reading a posterior's stretches. */
#include "kernel.h"

void spread(const Posterior *posterior, Index m, Index n, float *table)
{
    const Stretch *stretches = posterior->stretches.items;
    const float *values = posterior->values.items;
    Index done = 0;
    for (Index k = 0; k < COUNT(posterior->stretches, Stretch); k++) {
        const Index start = stretches[k].i * n + stretches[k].j, length = stretches[k].length;
        memset(table + done, 0, (start - done) * sizeof(float));
        memcpy(table + start, values, length * sizeof(float));
        values += length;
        done = start + length;
    }
    memset(table + done, 0, (m * n - done) * sizeof(float));
}

static bool begins_by(const Stretch *s, int64_t i, int64_t j)
{
    return s->i < i || (s->i == i && s->j <= j);
}

/* The pairs of a trace rise, so each search gallops on from where the last one ended. */
void look_up(Task *task, const Posterior *posterior, const int64_t *cells, Index count,
             double *found)
{
    const Stretch *stretches = posterior->stretches.items;
    const Index size = COUNT(posterior->stretches, Stretch);
    const float *values = posterior->values.items;
    Index *firsts = TAKE(task, size, Index);
    for (Index k = 0, done = 0; k < size; done += stretches[k++].length)
        firsts[k] = done;
    for (Index k = -1; count--; cells += 2) {
        const int64_t i = cells[0], j = cells[1];
        if (k >= 0 && !begins_by(stretches + k, i, j))
            k = -1;
        Index step = 1;
        for (; k + step < size && begins_by(stretches + k + step, i, j); step *= 2)
            k += step;
        while (step /= 2)
            k += k + step < size && begins_by(stretches + k + step, i, j) ? step : 0;
        const bool kept = k >= 0 && stretches[k].i == i && j - stretches[k].j < stretches[k].length;
        *found++ = kept ? values[firsts[k] + j - stretches[k].j] : 0;
    }
}

void sum_by_residue(const Posterior *posterior, double *in_a, double *in_b)
{
    const Stretch *stretches = posterior->stretches.items;
    const float *value = posterior->values.items;
    for (Index k = 0; k < COUNT(posterior->stretches, Stretch); k++) {
        double sum = 0;
        for (Index j = stretches[k].j; j < stretches[k].j + stretches[k].length; j++, value++)
            sum += *value, in_b[j] += *value;
        in_a[stretches[k].i] += sum;
    }
}
