/* The sum of two profiles, each with its columns moved to new places.
 *
 * Places rise with the columns, so the entries stay sorted. An entry is dropped if its place is
 * negative, or if its residue was last used at or before `step`.
 * Limits: The values of `b` may be negative, to take a part out of `a` again. Rounding leaves a
 * little where all should cancel, so a sum under DUST of the value in `a` counts as 0.
 */
#include "profiles.h"

static const float DUST = 0x1p-12f;

static inline int64_t key(const Entry *entry, const Entry *end, const int32_t *places)
{
    return entry < end ? entry->residue * (INT64_C(1) << 32) + places[entry->column] : INT64_MAX;
}

size_t add_profiles(Profile a, const int32_t *a_places, Profile b, const int32_t *b_places,
                    const int32_t *last_use, int32_t step, Entry *sum)
{
    const Entry *x = a.entries, *x_end = x + a.count, *y = b.entries, *y_end = y + b.count;
    size_t count = 0;
    while (x < x_end || y < y_end) {
        const int64_t x_key = key(x, x_end, a_places), y_key = key(y, y_end, b_places);
        Entry entry;
        float least = 0;
        if (x_key <= y_key) {
            entry = (Entry){x->residue, a_places[x->column], x->value};
            least = DUST * x++->value;
            if (x_key == y_key)
                entry.value += y++->value;
        } else {
            entry = (Entry){y->residue, b_places[y->column], y->value};
            y++;
        }
        if (entry.value > least && entry.column >= 0 && last_use[entry.residue] > step)
            sum[count++] = entry;
    }
    return count;
}
