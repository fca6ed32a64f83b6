/* Profiles of groups of aligned sequences, and the two things that are done with them.
 *
 * A profile is a sparse table: how strongly each column is tied to each residue of the intermediate
 * sequences. Its entries are sorted by residue, then by column, and their values are positive.
 * profiles.py has the same operations in NumPy, with the same results to the bit.
 */
#ifndef ALIGNKIT_PROFILES_H
#define ALIGNKIT_PROFILES_H

#include <stddef.h>
#include <stdint.h>

typedef struct {
    int32_t residue, column;
    float value;
} Entry;

typedef struct {
    const Entry *entries;
    size_t count;
    int32_t width; /* every column is less */
} Profile;

enum { OUT_OF_MEMORY = -1, OVER_BUDGET = -2 };

/* Writes the pairs of columns to `pairs`, which has room for the lesser width. Returns their number,
 * or one of the errors above. `budget` is in bytes. */
ptrdiff_t best_pairs(Profile a, Profile b, size_t budget, int32_t (*pairs)[2]);

/* Writes a + b to `sum`, which has room for the entries of both, and returns its count. */
size_t add_profiles(Profile a, const int32_t *a_places, Profile b, const int32_t *b_places,
                    const int32_t *last_use, int32_t step, Entry *sum);

#endif
