/* The screen behind `looks_unrelated`: whether a quick local alignment reaches a given score. It
 * computes `reached` of alignkit/problem/screen.py, in bytes.
 *
 * Units:  Small whole numbers, as in `Screen`.
 * Cost:   Time O(m n), at 16 or 32 cells a step, and it stops soon after the score is reached.
 * Limits: At most 31 letters, scores from -14 to 22, a shift of at most 14, a gap's first step at
 *         most 28, and a needed score of at most 205. Nothing here checks them.
 */
#ifndef ALIGNKIT_SCREEN_H
#define ALIGNKIT_SCREEN_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#include "isa.h"

/* A cell holds its score plus ZERO, so that subtracting a cost never wraps below 0. It may wrap
 * above 255, but only after the needed score was reached. */
enum { ZERO = 28, LETTERS = 32, WIDEST = 32, WORK_ROWS = 5 };

typedef struct {
    int extend, corner;
    ptrdiff_t length, stride; /* of the columns' sequence; of a row, in whole WIDEST vectors */
    const int8_t *profile;    /* LETTERS rows: each letter's scores, negative beyond `length` */
    uint8_t *work;            /* WORK_ROWS rows, each with WIDEST bytes before it */
} Columns;

typedef struct {
    int64_t a, b, open, shift, needed;
} Pair;

typedef struct {
    void (*look_up)(const int8_t *scores, const uint8_t *codes, ptrdiff_t stride, int8_t *found);
    bool (*reaches)(const Columns *columns, const uint8_t *rows, ptrdiff_t count, Pair pair);
} Sweep;

extern const Sweep sweep_baseline, sweep_avx2;

#endif
