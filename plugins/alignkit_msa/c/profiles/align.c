/* The maximum expected accuracy alignment of two profiles, with consistency.
 *
 * Computes: Two columns gain the sum, over intermediate residues, of the product of their values.
 * The result is the chain of pairs with the most gain. Gaps are free, and no pair has a gain of 0.
 * Of equal chains, the one whose pairs lie earliest in `a`, and then in `b`, is taken.
 * Units: Any. A product of two floats is exact in a double, so fused instructions change no bit.
 * Cost: The products, and a step for each cell between a row's first and last gain. No table is kept.
 */
#include <stdlib.h>

#include "profiles.h"

/* An entry of `a`, and the entries of `b` for the same residue. */
typedef struct {
    const Entry *partners;
    int32_t count;
    float value;
} Term;

/* A pair that ends the best chain up to its cell. */
typedef struct {
    int32_t i, j, previous;
} Link;

typedef struct {
    double gain;
    int32_t last; /* a link, or -1 */
} Chain;

typedef struct {
    Link *links;
    size_t count, room, most;
} Links;

/* Groups the terms by column of `a`. Those of column i then end at ends[i]. */
static void list_terms(Profile a, Profile b, size_t *ends, Term *terms)
{
    for (size_t at = 0; at < a.count; at++)
        ends[a.entries[at].column + 1]++;
    for (int32_t i = 0; i < a.width; i++)
        ends[i + 1] += ends[i];
    size_t first = 0, past = 0;
    for (size_t at = 0; at < a.count; at++) {
        const Entry entry = a.entries[at];
        while (first < b.count && b.entries[first].residue < entry.residue)
            first++;
        past = past > first ? past : first;
        while (past < b.count && b.entries[past].residue == entry.residue)
            past++;
        terms[ends[entry.column]++] = (Term){b.entries + first, past - first, entry.value};
    }
}

/* Returns the new link's number, or an error. */
static int32_t append(Links *list, Link link)
{
    if (list->count == list->room) {
        const size_t wanted = 2 * list->room + 1024;
        const size_t room = wanted < list->most ? wanted : list->most;
        if (room == list->room)
            return OVER_BUDGET;
        Link *links = realloc(list->links, room * sizeof(Link));
        if (!links)
            return OUT_OF_MEMORY;
        list->links = links, list->room = room;
    }
    list->links[list->count] = link;
    return list->count++;
}

/* best[j] is the best chain in the rows so far and the columns before j. It is filled up to `reach`,
 * and constant from there. Returns 0 or an error, with the best chain of all in best[b_width]. */
static int sweep(int32_t a_width, int32_t b_width, const size_t *ends, const Term *terms,
                 double *gains, Chain *best, Links *list)
{
    int32_t reach = 0;
    best[0] = (Chain){0, -1};
    const Term *term = terms;
    for (int32_t i = 0; i < a_width; i++) {
        int32_t low = b_width, high = 0;
        for (; term < terms + ends[i]; term++) {
            const double value = term->value;
            for (int32_t k = 0; k < term->count; k++) {
                const int32_t j = term->partners[k].column;
                gains[j] += value * term->partners[k].value;
                low = j < low ? j : low, high = j >= high ? j + 1 : high;
            }
        }
        if (low >= high)
            continue;
        for (; reach < high; reach++)
            best[reach + 1] = best[reach];
        Chain diagonal = best[low];
        for (int32_t j = low; j < reach; j++) {
            const Chain above = best[j + 1], left = best[j];
            const double paired = diagonal.gain + gains[j];
            if (paired > above.gain && paired > left.gain) {
                best[j + 1] = (Chain){paired, append(list, (Link){i, j, diagonal.last})};
                if (best[j + 1].last < 0)
                    return best[j + 1].last;
            } else if (left.gain > above.gain)
                best[j + 1] = left;
            else if (j >= high)
                break;
            diagonal = above, gains[j] = 0;
        }
    }
    best[b_width] = best[reach];
    return 0;
}

ptrdiff_t best_pairs(Profile a, Profile b, size_t budget, int32_t (*pairs)[2])
{
    size_t *ends = calloc((size_t)a.width + 1, sizeof *ends);
    Term *terms = calloc(a.count + 1, sizeof *terms);
    double *gains = calloc((size_t)b.width + 1, sizeof *gains);
    Chain *best = calloc((size_t)b.width + 1, sizeof *best);
    const size_t most = budget / sizeof(Link);
    Links list = {.most = most < INT32_MAX ? most : INT32_MAX};
    ptrdiff_t count = OUT_OF_MEMORY;
    if (ends && terms && gains && best) {
        list_terms(a, b, ends, terms);
        count = sweep(a.width, b.width, ends, terms, gains, best, &list);
    }
    if (count == 0) {
        for (int32_t at = best[b.width].last; at >= 0; at = list.links[at].previous)
            count++;
        ptrdiff_t place = count;
        for (int32_t at = best[b.width].last; place--; at = list.links[at].previous)
            pairs[place][0] = list.links[at].i, pairs[place][1] = list.links[at].j;
    }
    free(ends), free(terms), free(gains), free(best), free(list.links);
    return count;
}
