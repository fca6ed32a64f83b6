/* The data of short pairs under one model. short/short.c groups them, and short/lanes.h decodes
 * each group with one pair to a vector lane.
 *
 * A group is *plain* if it has only a table and affine gaps. Any other is *rich*: it is given a
 * product term of LANE_RANK, a gap cost table of LANE_HEAD and surcharges, padded if it has less.
 *
 * Units:  Weights, exp(score / kT), as floats.
 * Limits: At most LONGEST_SHORT residues in a sequence, and BLANK letters in the alphabet.
 */
#ifndef ALIGNKIT_SHORT_H
#define ALIGNKIT_SHORT_H

#include "runtime/task.h"

enum {
    LONGEST_SHORT = 1024,
    BLANK = 31, /* the letter beyond a sequence's end, which pairs with nothing */
    LANE_RANK = 4,
    LANE_HEAD = 3,
    MOST_NATS = 30, /* so that no weight of a step underflows */
};

/* A gap's first residue weighs `open`, and each further one `extend[0]`, `extend[1]` and so on. The
 * last of those repeats. */
typedef struct {
    float open, extend[LANE_HEAD];
} ShortGaps;

/* The weights of one sequence's gaps and overhangs, the latter by end-gap choice. `start` is
 * indexed by the overhang's length. `end` runs from the longest overhang down to none and is
 * followed by zeros, so that a sequence of any length can read it by residue from the right offset.
 */
typedef struct {
    ShortGaps gaps;
    float start[2][LONGEST_SHORT], end[2][2 * LONGEST_SHORT];
} ShortSide;

typedef struct {
    float weights[BLANK + 1][BLANK + 1]; /* by letter of b, then of a */
    ShortSide sides[2];
    double threshold;
    bool rich;
    void *cells, *pair_weights; /* room for any group's table, and for a rich one's second */
} ShortModel;

/* A column's residue is paired with that of `row` if `weight` is positive. That is the weight of
 * all alignments that hold the pair. */
typedef struct {
    int32_t row;
    float weight;
} Partner;

/* One short pair, and its result if `done`. */
typedef struct {
    const Problem *problem;
    const Side *sides[2]; /* those of the rows and of the columns */
    bool done;
    float z;
    Partner *partners; /* they start zeroed */
} Short;

typedef void DecodeLanes(Task *, const ShortModel *, Short *const *pairs, int count);

#endif
