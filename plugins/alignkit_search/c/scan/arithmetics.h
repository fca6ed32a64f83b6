/* The three arithmetics of sweep.h, for vectors of VECTOR_BYTES. The including file defines SWEEPS.
 *
 *   bytes    the optimal score in whole numbers, with four times as many lanes as floats
 *   optimal  the optimal score, in floats
 *   odds     log Z, from weights in floats
 *
 * Limits: Bytes need scores and costs of at most 63 in size. They give infinity past 255, less the
 *         highest score, the size of the lowest, and the larger gap cost. Odds are not finite past
 *         log Z = 88. The caller rescores such pairs in another way.
 */

#include "vector.h"

enum { STRIP = 4 };

/* Lays targets out as columns[position][lane], padded to whole strips. Returns the longest. */
static int64_t interleave(const Sequence *targets, int count, int lanes, uint8_t *columns)
{
    int64_t width = longest(targets, count);
    memset(columns, PADDING, (width + STRIP) * lanes);
    for (int lane = 0; lane < count; lane++) {
        Sequence target = targets[lane];
        for (int64_t j = 0; j < target.length; j++)
            columns[j * lanes + lane] = target.codes[j];
    }
    return width;
}

/* bytes: shifts are ignored. A score of 0 is stored as `floor`, which is high enough that nothing
 * wraps below 0. Nothing wraps above 255 until the best has passed `ceiling`. */

typedef Bytes bytes_Number, bytes_Weight;
typedef struct {
    Bytes open, extend, none, one;
    uint8_t table[LETTERS][LETTERS], floor, ceiling;
} bytes_Model;

static void bytes_prepare(bytes_Model *model, const Scoring *scoring)
{
    int lowest = 0, highest = 0, open = scoring->open, extend = scoring->extend;
    for (int x = 0; x < LETTERS; x++)
        for (int y = 0; y < LETTERS; y++) {
            int score = y == PADDING ? 0 : scoring->table[x][y];
            model->table[x][y] = score;
            lowest = MIN(lowest, score), highest = MAX(highest, score);
        }
    model->floor = MAX(open, extend) - lowest, model->ceiling = UINT8_MAX - highest;
    model->none = model->one = (Bytes){0} + model->floor;
    model->open = (Bytes){0} - (uint8_t)open, model->extend = (Bytes){0} - (uint8_t)extend;
}

INLINE void bytes_shift(bytes_Model *model, const float *shifts, int count) {}
INLINE Bytes bytes_plus(Bytes a, Bytes b) { return max_bytes(a, b); }
INLINE Bytes bytes_times(Bytes a, Bytes w) { return a + w; }
INLINE Bytes bytes_pair(Bytes a, Bytes w, Bytes one) { return max_bytes(a, one) + w; }

INLINE Bytes bytes_weights(const bytes_Model *model, int letter, const uint8_t *codes)
{
    return look_up_bytes(model->table[letter], codes);
}

INLINE float bytes_score(const bytes_Model *model, Bytes total, int lane)
{
    return total[lane] > model->ceiling ? INFINITY : total[lane] - model->floor;
}

#define OWN(name) bytes_##name
#define LANES VECTOR_BYTES
#include "sweep.h"

/* optimal: nothing is rounded, and shifts apply. */

typedef Floats optimal_Number, optimal_Weight;
typedef struct {
    Floats open, extend, none, one, shifts;
    float table[LETTERS][LETTERS];
} optimal_Model;

static void optimal_prepare(optimal_Model *model, const Scoring *scoring)
{
    for (int x = 0; x < LETTERS; x++)
        for (int y = 0; y < LETTERS; y++)
            model->table[x][y] = y == PADDING ? -INFINITY : scoring->table[x][y];
    model->none = model->one = model->shifts = (Floats){0};
    model->open = model->one - scoring->open, model->extend = model->one - scoring->extend;
}

INLINE void optimal_shift(optimal_Model *model, const float *shifts, int count)
{
    memcpy(&model->shifts, shifts, count * sizeof *shifts);
}

INLINE Floats optimal_weights(const optimal_Model *model, int letter, const uint8_t *codes)
{
    return look_up_floats(model->table[letter], codes) - model->shifts;
}

INLINE Floats optimal_plus(Floats a, Floats b) { return max_floats(a, b); }
INLINE Floats optimal_times(Floats a, Floats w) { return a + w; }
INLINE Floats optimal_pair(Floats a, Floats w, Floats one) { return max_floats(a, one) + w; }
INLINE float optimal_score(const optimal_Model *model, Floats total, int lane)
{
    return total[lane];
}

#define OWN(name) optimal_##name
#define LANES FLOAT_LANES
#include "sweep.h"

/* odds: scores are in nats. Underflow loses nothing that matters, since a local alignment can start
 * anywhere with weight 1. */

typedef Floats odds_Number, odds_Weight;
typedef struct {
    Floats open, extend, none, one, factors;
    float table[LETTERS][LETTERS];
} odds_Model;

static void odds_prepare(odds_Model *model, const Scoring *scoring)
{
    for (int x = 0; x < LETTERS; x++)
        for (int y = 0; y < LETTERS; y++)
            model->table[x][y] = y == PADDING ? 0 : expf(scoring->table[x][y]);
    model->none = model->factors = (Floats){0}, model->one = model->none + 1;
    model->open = model->one * expf(-scoring->open);
    model->extend = model->one * expf(-scoring->extend);
}

INLINE void odds_shift(odds_Model *model, const float *shifts, int count)
{
    for (int lane = 0; lane < count; lane++)
        model->factors[lane] = expf(-shifts[lane]);
}

INLINE Floats odds_weights(const odds_Model *model, int letter, const uint8_t *codes)
{
    return look_up_floats(model->table[letter], codes) * model->factors;
}

INLINE Floats odds_plus(Floats a, Floats b) { return a + b; }
INLINE Floats odds_times(Floats a, Floats w) { return a * w; }
INLINE Floats odds_pair(Floats a, Floats w, Floats one) { return a * w + w; }
INLINE float odds_score(const odds_Model *model, Floats total, int lane)
{
    return logf(total[lane]);
}

#define OWN(name) odds_##name
#define LANES FLOAT_LANES
#include "sweep.h"

const Sweep SWEEPS[SWEEP_COUNT] = {
    [SWEEP_BYTES] = bytes_sweep,
    [SWEEP_OPTIMAL] = optimal_sweep,
    [SWEEP_ODDS] = odds_sweep,
};
