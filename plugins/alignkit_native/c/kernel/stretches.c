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
