/* Short pairs under one matrix with affine gaps, which lanes.h decodes one to a lane. */
#ifndef ALIGNKIT_SHORT_H
#define ALIGNKIT_SHORT_H

#include "runtime/task.h"

enum {
    LONGEST_SHORT = 1024,
    BLANK = 31, /* the letter beyond a sequence's end, which pairs with nothing */
};

/* The weights of a Side. `end` runs backwards to no overhang, and then has as many zeros. */
typedef struct {
    float open, extend, start[2][LONGEST_SHORT], end[2][2 * LONGEST_SHORT];
} ShortSide;

typedef struct {
    float weights[BLANK + 1][BLANK + 1]; /* by letter of b, then of a */
    ShortSide sides[2];
    double threshold;
    void *cells; /* room for any group's table */
} ShortModel;

/* A column is paired with `row` if `weight`, its share of Z, is positive. */
typedef struct {
    int32_t row;
    float weight;
} Partner;

typedef struct {
    const Problem *problem;
    const Side *sides[2]; /* those of the rows and of the columns */
    bool done;
    float z;
    Partner *partners; /* they start zeroed */
} Short;

typedef void DecodeLanes(Task *, const ShortModel *, Short *const *pairs, int count);

#endif
