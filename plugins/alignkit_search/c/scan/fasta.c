/* FASTA's score (Pearson and Lipman 1988). Shared words, or hot spots, merge into runs along their
 * diagonals. The ten best runs are rescored and chained. If the chain scores enough, the pair is
 * aligned in a band around the best run.
 *
 * Units:  Those of the `Scoring`, as floats; so are the limits.
 * Limits: A heuristic: it never exceeds the optimal local score, and misses what lies outside the
 *         band.
 */

#include "scan.h"

enum { KEPT = 10 };

/* Target positions [start, end) on the diagonal j - i. */
typedef struct {
    float score;
    int32_t diagonal, start, end;
} Run;

/* The run that a diagonal's next hot spot may join, and its best score so far. */
typedef struct {
    float score, best;
    int32_t start, end;
} Open;

typedef struct {
    float total, gap;
} Cell;

typedef struct {
    const Scoring *scoring;
    FastaLimits limits;
    Sequence query, target;
    const float *worth; /* the score of the hot spot that ends at each residue of the query */
    Open *diagonals;
    Cell *cells;
} Pair;

/* Put a run among the best, replacing an earlier state of the same run, or else the worst. Returns
 * the score that the next must beat. */
static float keep(Run *runs, Run run)
{
    int place = 0;
    for (int r = 1; r < KEPT; r++)
        place = runs[r].score < runs[place].score ? r : place;
    for (int r = 0; r < KEPT; r++)
        place = runs[r].diagonal == run.diagonal && runs[r].start == run.start ? r : place;
    runs[place] = run;
    float least = run.score;
    for (int r = 0; r < KEPT; r++)
        least = MIN(least, runs[r].score);
    return least;
}

static void find_runs(const Pair *pair, const Words *words, Run *runs)
{
    memset(pair->diagonals, 0, (pair->query.length + pair->target.length) * sizeof(Open));
    float least = 0;
    unsigned word = 0;
    int whole = 0;
    for (int32_t j = 0; j < pair->target.length; j++) {
        if (!next_word(words, pair->target.codes[j], &word, &whole))
            continue;
        for (int32_t at = words->firsts[word]; at < words->firsts[word + 1]; at++) {
            int32_t i = words->positions[at], start = j + 1 - words->length;
            Open *run = &pair->diagonals[j - i + pair->query.length];
            int32_t between = start - run->end;
            float carried = run->score - between * pair->limits.spacing;
            if (between < 0) /* it overlaps the last hot spot, and adds one pair */
                run->score += pair->scoring->table[pair->query.codes[i]][pair->target.codes[j]];
            else if (carried > 0)
                run->score = carried + pair->worth[i];
            else
                *run = (Open){.score = pair->worth[i], .start = start};
            run->end = j + 1;
            if (run->score > MAX(least, run->best))
                least = keep(runs, (Run){run->score, j - i, run->start, run->end});
            run->best = MAX(run->best, run->score);
        }
    }
}

/* The part of a run that the matrix scores highest. */
static Run rescored(const Pair *pair, Run run)
{
    Run best = {0, run.diagonal, run.start, run.start};
    float score = 0;
    for (int32_t j = run.start, start = j; j < run.end; j++) {
        score += pair->scoring->table[pair->query.codes[j - run.diagonal]][pair->target.codes[j]];
        if (score <= 0)
            score = 0, start = j + 1;
        else if (score > best.score)
            best = (Run){score, run.diagonal, start, j + 1};
    }
    return best;
}

/* The best path through runs that follow one another, each join at the cost of a gap. */
static float chain(const Pair *pair, Run *runs)
{
    for (int r = 1; r < KEPT; r++)
        for (int s = r; s > 0 && runs[s].start < runs[s - 1].start; s--) {
            Run moved = runs[s];
            runs[s] = runs[s - 1], runs[s - 1] = moved;
        }
    float ending[KEPT], best = 0;
    for (int r = 0; r < KEPT; r++) {
        float before = 0;
        for (int s = 0; s < r; s++) {
            int32_t jump = runs[r].diagonal - runs[s].diagonal;
            float joined = ending[s] - pair->scoring->open - abs(jump) * pair->scoring->extend;
            if (runs[r].start - runs[s].end >= MAX(jump, 0))
                before = MAX(before, joined);
        }
        ending[r] = before + runs[r].score;
        best = MAX(best, ending[r]);
    }
    return best;
}

/* The optimal local score within the band. cells[k] lies on diagonal `centre - band + k`. */
static float align_in_band(const Pair *pair, int64_t centre)
{
    const float open = pair->scoring->open, extend = pair->scoring->extend;
    const int64_t width = 2 * pair->limits.band + 1, lowest = centre - pair->limits.band;
    Cell *cells = pair->cells;
    memset(cells, 0, (width + 1) * sizeof *cells);
    float best = 0;
    int64_t rows = MIN(pair->query.length, pair->target.length - lowest);
    for (int64_t i = MAX(0, 1 - lowest - width); i < rows; i++) {
        const float *scores = pair->scoring->table[pair->query.codes[i]];
        int64_t first = i + lowest, end = MIN(width, pair->target.length - first);
        float across = 0;
        for (int64_t k = MAX(0, -first); k < end; k++) {
            float paired = MAX(cells[k].total, 0) + scores[pair->target.codes[first + k]];
            float in_row = MAX(paired, across), down = cells[k + 1].gap;
            cells[k] = (Cell){MAX(in_row, down), MAX(in_row - open, down - extend)};
            across = MAX(paired - open, across - extend);
            best = MAX(best, paired);
        }
    }
    return best;
}

static float best_score(const Pair *pair, const Words *words)
{
    Run runs[KEPT] = {{0}}, best = {0};
    find_runs(pair, words, runs);
    for (int r = 0; r < KEPT; r++) {
        runs[r] = rescored(pair, runs[r]);
        best = runs[r].score > best.score ? runs[r] : best;
    }
    float cells = (float)pair->query.length * pair->target.length;
    if (!best.score || chain(pair, runs) < pair->limits.trigger + pair->limits.growth * logf(cells))
        return best.score;
    return align_in_band(pair, best.diagonal);
}

bool fasta(const Job *job, const Words *words, FastaLimits limits)
{
    Sequence query = job->queries[0];
    int64_t count = query.length + longest(job->targets, job->target_count) + 1;
    Open *diagonals = malloc(count * sizeof *diagonals);
    Cell *cells = malloc((2 * limits.band + 2) * sizeof *cells);
    float *worth = calloc(query.length + 1, sizeof *worth);
    bool allocated = diagonals && cells && worth;
    for (int64_t i = words->length - 1; allocated && i < query.length; i++)
        for (int k = 0; k < words->length; k++)
            worth[i] += job->scoring->table[query.codes[i - k]][query.codes[i - k]];
    for (int64_t t = 0; allocated && t < job->target_count; t++) {
        Pair pair = {job->scoring, limits, query, job->targets[t], worth, diagonals, cells};
        job->scores[t] = best_score(&pair, words);
    }
    free(diagonals), free(cells), free(worth);
    return allocated;
}
