/* BLAST's score (Altschul et al. 1997): two word hits on one diagonal, then an extension without
 * gaps, then one with gaps. Each extension stops once it has dropped too far below its best.
 *
 * Units:  Those of the `Scoring`, as floats; so are the limits.
 * Limits: A heuristic: it never exceeds the optimal local score, and is 0 without two hits.
 */

#include "scan.h"

typedef struct {
    float total, gap;
} Cell;

typedef struct {
    const Scoring *scoring;
    BlastLimits limits;
    Sequence query, target;
    Cell *cells;
} Pair;

/* How far an extension got in each sequence, and its score. */
typedef struct {
    float score;
    int64_t in_query, in_target;
} Reach;

/* How many residues remain from `at` on, in the direction `step`, which is 1 or -1. */
static int64_t room(Sequence sequence, int64_t at, int step)
{
    return step > 0 ? sequence.length - at : at + 1;
}

static inline Reach extend_ungapped(const Pair *pair, int64_t i, int64_t j, int step)
{
    int64_t steps = MIN(room(pair->query, i, step), room(pair->target, j, step)), reach = 0;
    const uint8_t *query = pair->query.codes, *target = pair->target.codes;
    float score = 0, best = 0;
    for (int64_t k = 0; k < steps && best - score <= pair->limits.ungapped_drop; k++) {
        score += pair->scoring->table[query[i + k * step]][target[j + k * step]];
        reach = score > best ? k + 1 : reach;
        best = MAX(best, score);
    }
    return (Reach){best, reach, reach};
}

/* X-drop extension, a row for each residue of the target. cells[c] has used c residues of the
 * query, and only cells [low, high] are still within the drop. */
static Reach extend_gapped(const Pair *pair, int64_t i, int64_t j, int step)
{
    const float open = pair->scoring->open, extend = pair->scoring->extend;
    const int64_t width = room(pair->query, i, step), height = room(pair->target, j, step);
    const Cell dead = {-INFINITY, -INFINITY};
    Cell *cells = pair->cells;
    Reach best = {0, 0, 0};
    int64_t low = 0, high = 0;
    cells[0] = (Cell){0, -INFINITY};
    for (int64_t row = 0; row < height && low <= high; row++) {
        uint8_t letter = pair->target.codes[j + row * step];
        float diagonal = -INFINITY, across = -INFINITY;
        float least = best.score - pair->limits.gapped_drop;
        int64_t c = low;
        for (; c <= width && (c <= high + 1 || across >= least); c++) {
            Cell above = c <= high ? cells[c] : dead;
            float paired = diagonal;
            if (c > 0)
                paired += pair->scoring->table[pair->query.codes[i + (c - 1) * step]][letter];
            if (paired > best.score)
                best = (Reach){paired, c, row + 1};
            float in_row = MAX(paired, across);
            diagonal = above.total;
            cells[c] = (Cell){MAX(in_row, above.gap), MAX(in_row - open, above.gap - extend)};
            across = MAX(paired - open, across - extend);
        }
        for (high = c - 1; high >= low && cells[high].total < least;)
            high--;
        while (low <= high && cells[low].total < least)
            low++;
    }
    return best;
}

/* seen[diagonal] is where its last hit or extension ended, counted from `origin`. */
static float best_score(const Pair *pair, const Words *words, int64_t *seen, int64_t origin)
{
    int64_t top = 0, bottom = 0, left = 0, right = 0; /* around the best gapped alignment */
    float best = 0;
    unsigned word = 0;
    int run = 0;
    for (int64_t j = 0; j < pair->target.length; j++) {
        if (!next_word(words, pair->target.codes[j], &word, &run))
            continue;
        for (int32_t at = words->firsts[word]; at < words->firsts[word + 1]; at++) {
            int64_t i = words->positions[at], *last = &seen[j - i + pair->query.length];
            int64_t apart = origin + j - *last;
            if (apart < words->length)
                continue;
            *last = origin + j;
            if (apart > pair->limits.window)
                continue;
            Reach back = extend_ungapped(pair, i, j, -1);
            if (back.in_target <= apart) /* it did not reach the first hit */
                continue;
            Reach on = extend_ungapped(pair, i + 1, j + 1, 1);
            *last += on.in_target;
            best = MAX(best, back.score + on.score);
            bool covered = top < i && i < bottom && left < j && j < right;
            if (back.score + on.score < pair->limits.trigger || covered)
                continue;
            back = extend_gapped(pair, i, j, -1), on = extend_gapped(pair, i + 1, j + 1, 1);
            if (back.score + on.score >= best) {
                best = back.score + on.score;
                top = i - back.in_query, bottom = i + 1 + on.in_query;
                left = j - back.in_target, right = j + 1 + on.in_target;
            }
        }
    }
    return best;
}

bool blast(const Job *job, const Words *words, BlastLimits limits)
{
    Sequence query = job->queries[0];
    int64_t diagonals = query.length + longest(job->targets, job->target_count) + 1;
    int64_t *seen = calloc(diagonals, sizeof *seen), origin = 0;
    Cell *cells = malloc((query.length + 1) * sizeof *cells);
    bool allocated = seen && cells;
    for (int64_t t = 0; allocated && t < job->target_count; t++) {
        Pair pair = {job->scoring, limits, query, job->targets[t], cells};
        origin += limits.window + 1; /* so that the last target's hits are too far away to count */
        job->scores[t] = best_score(&pair, words, seen, origin);
        origin += pair.target.length;
    }
    free(seen), free(cells);
    return allocated;
}
