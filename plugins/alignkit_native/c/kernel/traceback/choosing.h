/* How a traceback chooses among ways: by the tie rule, or at random.
 *
 * Limits: Scores tie if they differ by at most 1e-10 + 1e-11 |score|. Random draws have 53 bits.
 */
#ifndef ALIGNKIT_CHOOSING_H
#define ALIGNKIT_CHOOSING_H

#include "runtime/problem.h"

static inline bool is_tied(double weight, double best)
{
    return weight >= best - (1e-10 + 1e-11 * fabs(best));
}

/* SplitMix64 (Steele, Lea and Flood 2014), a stream for each sample. */
#define STEP UINT64_C(0x9E3779B97F4A7C15)

static inline uint64_t mix(uint64_t x)
{
    x = (x ^ (x >> 30)) * UINT64_C(0xBF58476D1CE4E5B9);
    x = (x ^ (x >> 27)) * UINT64_C(0x94D049BB133111EB);
    return x ^ (x >> 31);
}

static inline uint64_t stream_of(uint64_t seed, uint64_t sample)
{
    return mix(mix(seed + STEP) + sample * STEP);
}

static inline double next_uniform(uint64_t *stream)
{
    return (int64_t)(mix(*stream += STEP) >> 11) * 0x1p-53;
}

/* Draw an index, given the cumulative sums of `count` weights. */
static inline Index draw_index(uint64_t *stream, const double *sums, Index count)
{
    const double target = next_uniform(stream) * sums[count - 1];
    Index at = 0;
    for (; count > 1; count -= count / 2)
        at += sums[at + count / 2 - 1] <= target ? count / 2 : 0;
    return at;
}

#endif
