/* The survey of two sequences: a rough alignment, and the rung that suits each part of it.
 *
 * The Python files of the same names are the plain version, and a test holds the two equal.
 * Scores are whole numbers, so nothing depends on rounding. Time and memory are about linear in
 * the lengths, which must be under 2^31.
 */
#ifndef ALIGNKIT_SURVEY_H
#define ALIGNKIT_SURVEY_H

#include <stdbool.h>
#include <stdint.h>
#include <stdlib.h>
#include <string.h>

#define MIN(x, y) ((x) < (y) ? (x) : (y))
#define MAX(x, y) ((x) > (y) ? (x) : (y))

enum { MOST_LETTERS = 20, MOST_RUNGS = 16 };

typedef struct {
    int match, mismatch, gap_open, gap_extend;
} Scores;

/* Tokens below `letters` are residues, and all others ambiguous. `a` is not the longer. */
typedef struct {
    const uint8_t *a, *b;
    int32_t m, n;
    int letters;
    Scores scores;
} Pair;

/* Columns are written backwards, from the end of room for m + n: `first` is the latest. */
typedef struct {
    char *first, *end;
    int32_t i, j;
} Rough;

/* Put before the columns so far those of a[i:] and b[j:], `count` pairs without a gap. */
void prepend_compared(Rough *rough, const Pair *p, int32_t i, int32_t j, int32_t count);

/* Likewise for m residues of a and n of b, from end to end. */
void prepend_filled(Rough *rough, const Pair *p, int32_t i, int32_t j, int32_t m, int32_t n);

/* Leaves no columns if chance would explain the chain. False if memory ran out. */
bool rough_alignment(const Pair *p, Rough *rough);

#endif
