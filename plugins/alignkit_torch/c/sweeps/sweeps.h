/* log Z of one pair, with its gradient or the product of its Hessian and a direction.
 *
 * Units:  Scores and log Z in nats. terms.py says what each score is for.
 * Limits: Pair scores may be -inf; all other scores are finite.
 */
#ifndef ALIGNKIT_TORCH_SWEEPS_H
#define ALIGNKIT_TORCH_SWEEPS_H

#include <math.h>
#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#include "isa.h"

typedef ptrdiff_t Index;

/* The columns of a side. START and END have one for each end-gap choice. */
enum { OPEN, EXTEND, CLOSE, FACE, START, END = START + 2, COLUMNS = END + 2 };

/* A number for each score: m x n pairs, m + 1 and n + 1 rows of COLUMNS, and the empty trace. */
typedef struct {
    double *pairs, *a, *b, *empty;
} Terms;

typedef struct {
    Index m, n;
    Terms scores, direction, result; /* with no direction, its pointers are NULL */
    double *room;                    /* room_needed() doubles */
} Job;

enum {
    MOST_LANES = 4,
    SUMS_PER_CELL = 7,
    STRIPS = 2 * 5 * COLUMNS + 4 * 5, /* as sides.h and cells.h take them */
};

/* A strip is an array along a sequence, with places for lanes that overrun its end. */
static inline Index strip_length(Index m, Index n) { return (m > n ? m : n) + 2 * MOST_LANES; }

/* The strips, then the tape. */
static inline int64_t room_needed(int64_t m, int64_t n, bool second)
{
    const int64_t cells = (m + 1) * (n + 1) + MOST_LANES * (m + n + 2);
    return STRIPS * (int64_t)strip_length(m, n) + (1 + second) * SUMS_PER_CELL * cells;
}

/* Fills the result, and returns log Z. */
typedef double Run(const Job *job);
Run run_baseline, run_avx2;

#endif
