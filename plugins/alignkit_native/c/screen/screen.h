/* Whether a local alignment reaches a score: `reached` of alignkit/screen.py, in bytes. */
#ifndef ALIGNKIT_SCREEN_H
#define ALIGNKIT_SCREEN_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#include "isa.h"

/* A cell holds its score plus ZERO, so that no cost wraps it round. It may wrap upwards, but only
 * after the needed score was reached. The limits that this sets are those of `Screen`. */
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
