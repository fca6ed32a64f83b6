/* The survey of two sequences: a rough alignment, and the rung of the ladder that suits each part
 * of it.
 *
 * The Python files of the same names are the plain version, and a test checks that the two agree.
 * Columns are letters: = and X for an identity and a mismatch, ? for a pair with an ambiguous
 * letter, and D and I for a residue of a or of b alone.
 *
 * Units:  Scores are whole numbers, so no sum depends on rounding.
 * Cost:   Time and memory about linear in the lengths.
 * Limits: Sequences shorter than 2^30, at most 20 letters and 16 rungs.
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

/* The rough alignment. Its columns are written last first, into room for m + n, and lie in [first,
 * end). They start at residues i and j. */
typedef struct {
    char *first, *end;
    int32_t i, j;
} Rough;

/* Prepend `count` columns that pair a[i:] with b[j:], without gaps. */
void prepend_compared(Rough *rough, const Pair *p, int32_t i, int32_t j, int32_t count);

/* Prepend a global alignment of a[i : i + m] with b[j : j + n]. */
void prepend_filled(Rough *rough, const Pair *p, int32_t i, int32_t j, int32_t m, int32_t n);

/* Leaves no columns if chance would explain the chain. False if memory ran out. */
bool rough_alignment(const Pair *p, Rough *rough);

/* Whether there would be a rough alignment, or memory ran out. */
bool may_have_chain(const Pair *p);

#endif
