/* One walker's choices: where its alignment ends, and which gaps come before each run.
 *
 * The alternatives, or *ways*, are tried in the order of the tie rule. For the optimal alignment
 * the walker takes the first that ties with the best. For a sample it takes each with its
 * probability.
 *
 * Units:  As in tables.h.
 * Limits: Scores tie if they differ by at most 1e-10 + 1e-11 |score|. If rounding leaves no way to
 *         take, the task stops with LOST.
 */
#include "traceback/tables.h"

/* What a walker does next: choose its last pair, follow a run, or follow a gap over a. */
typedef enum { FINISHING, PAIRING, SKIPPING_A, DONE } Doing;

typedef struct {
    Doing doing;
    int32_t i, j;
    int32_t length; /* of the run, or the gap over a, so far */
    double whole;   /* the total weight of the ways being tried */
    double draw;    /* what is left of the random draw that chooses among them */
    uint64_t random;
} Walker;

typedef struct {
    Run run;
    int32_t walker;
} Found;

/* A sampler's probabilities at positions (i, j). A run that starts there is the first with
 * probability `nothing`; it is the first, or follows a gap over b alone, with probability `over_b`.
 * A gap over a that opens there directly follows a pair with probability `pair`. */
typedef struct {
    int32_t i, j;
    double nothing, over_b, pair;
} Chances;

typedef struct {
    Task *task;
    Tables tables;
    Chances *chances; /* a cache, as most walkers pass through the same cells */
    size_t chance_mask;
    /* For sampling the last pair: cumulative probabilities of the rows and, computed on demand, of
     * each row's columns. */
    double *row_shares, *column_shares;
    bool *has_shares;
    List *found;
} Walk;

/* SplitMix64 (Steele, Lea and Flood 2014), a stream for each sample. */
#define STEP UINT64_C(0x9E3779B97F4A7C15)

static inline uint64_t mix(uint64_t x)
{
    x = (x ^ (x >> 30)) * UINT64_C(0xBF58476D1CE4E5B9);
    x = (x ^ (x >> 27)) * UINT64_C(0x94D049BB133111EB);
    return x ^ (x >> 31);
}

static inline double uniform(Walker *w)
{
    return (int64_t)(mix(w->random += STEP) >> 11) * 0x1p-53;
}

/* An exponential draw, which exceeds x with probability 2^-x. */
static inline double exponential(Walker *w) { return -log2(1 - uniform(w)); }

static inline bool is_tied(double weight, double best)
{
    return weight >= best - (1e-10 + 1e-11 * fabs(best));
}

/* Affine gaps are memoryless: those that extend back past a position weigh as much as the gaps that
 * close there, times the extensions. So a sampler finds a gap's length by comparing logs, without
 * summing weights. */
static inline bool is_memoryless(const Walk *walk, const Side *side)
{
    return !walk->tables.best && side->head_length == 1;
}

static inline void begin_gap(const Walk *walk, Walker *w, const Side *side, double whole)
{
    w->whole = whole;
    w->draw = is_memoryless(walk, side) ? exponential(w) : uniform(w);
}

/* Whether the sampled gap that closes at t extends back past position s. `closed` is the weight of
 * the gaps that close at s. */
static inline bool passes(const Walk *walk, const Walker *w, const Side *side, Index s, Index t,
                          double closed)
{
    double cost = (t - s) * side->extend;
    if (side->closing)
        cost += side->closing[t] - side->closing[s];
    return closed - cost * walk->tables.per_score >= w->whole - w->draw;
}

/* Whether the walker takes the way that adds a gap of this score and length to `weight`. The tables
 * were rounded at each residue of the gap; favouring the way by that much ensures that some way is
 * taken. */
static inline bool takes(const Walk *walk, Walker *w, double weight, double gap, Index length)
{
    gap *= walk->tables.per_score;
    weight += gap + (4e-16 * (fabs(w->whole) + fabs(gap)) + 1e-13) * (length + 8);
    return walk->tables.best ? is_tied(weight, w->whole) : (w->draw -= exp2(weight - w->whole)) < 0;
}

/* Draw an index, given the cumulative sums of `count` weights. */
static inline Index draw_index(Walker *w, const double *sums, Index count)
{
    const double target = uniform(w) * sums[count - 1];
    Index at = 0;
    for (; count > 1; count -= count / 2)
        at += sums[at + count / 2 - 1] <= target ? count / 2 : 0;
    return at;
}

enum { NOTHING, OVER_B, OVER_A, WAYS };

/* The weight of each thing that may come before a run at (i, j). Returns the largest. */
static inline double weigh_ways(const Tables *t, Index i, Index j, double *ways)
{
    ways[NOTHING] = entry_score(t->problem, i, j) * t->per_score;
    ways[OVER_B] = *cell(t, E, i, j) + waiting_score(&t->problem->a, i) * t->per_score;
    ways[OVER_A] = *cell(t, F, i, j);
    return MAX(MAX(ways[NOTHING], ways[OVER_B]), ways[OVER_A]);
}

static Chances find_chances(const Tables *t, Index i, Index j)
{
    double sums[WAYS];
    const double best = weigh_ways(t, i, j, sums);
    for (int k = 0; k < WAYS; k++)
        sums[k] = exp2(sums[k] - best) + (k ? sums[k - 1] : 0);
    const double paired = *cell(t, M, i, j) + waiting_score(&t->problem->b, j) * t->per_score;
    return (Chances){i, j, sums[NOTHING] / sums[OVER_A], sums[OVER_B] / sums[OVER_A],
                     1 / (1 + exp2(*cell(t, E, i, j) - paired))};
}

static inline const Chances *chances_at(const Walk *walk, Index i, Index j)
{
    Chances *kept = walk->chances + ((i * 40 + j) & walk->chance_mask);
    if (kept->i != i || kept->j != j)
        *kept = find_chances(&walk->tables, i, j);
    return kept;
}

static void choose_last_row(const Walk *walk, Walker *w)
{
    const Tables *t = &walk->tables;
    const Index m = t->problem->a.length;
    Index way = 0; /* the empty trace, then the rows from the last */
    if (!t->best)
        way = draw_index(w, walk->row_shares, m + 1);
    else if (!is_tied(t->problem->empty, t->total))
        for (way = 1; way < m && !is_tied(t->finished[m + 1 - way], t->total);)
            way++;
    w->doing = way && isfinite(t->total) ? FINISHING : DONE;
    w->i = m + 1 - way, w->j = t->problem->b.length;
}

static void take_pair(const Walk *walk, Walker *w)
{
    w->doing = PAIRING;
    w->i--, w->j--, w->length = 1;
    if (!walk->tables.best)
        w->draw = exponential(w);
}

static void choose_last_column(Walk *walk, Walker *w)
{
    const Tables *t = &walk->tables;
    const Problem *p = t->problem;
    const Index i = w->i, n = p->b.length;
    const double *paired = cell(t, M, i, 0);
    if (t->best)
        while (w->j > 1 && !is_tied(paired[w->j] + exit_score(p, i, w->j), t->total))
            w->j--;
    else {
        double *sums = walk->column_shares + (i - t->first) * (n + 1), sum = 0;
        for (Index j = 1; !walk->has_shares[i - t->first] && j <= n; j++)
            sums[j] = sum += exp2(paired[j] + exit_score(p, i, j) * t->per_score - t->finished[i]);
        walk->has_shares[i - t->first] = true;
        w->j = 1 + draw_index(w, sums + 1, n);
    }
    take_pair(walk, w);
}

static void skip_b(const Walk *walk, Walker *w)
{
    const Tables *t = &walk->tables;
    const Side *b = &t->problem->b;
    const double *paired = cell(t, M, w->i, 0), *closed = cell(t, E, w->i, 0);
    const Index end = w->j;
    Index j = end - 1;
    begin_gap(walk, w, b, closed[end]);
    if (is_memoryless(walk, b))
        while (j >= 1 && (passes(walk, w, b, j, end, closed[j]) || paired[j] == -INFINITY))
            j--;
    else
        while (j >= 1 && !takes(walk, w, paired[j], gap_score(b, j, end), end - j))
            j--;
    if ((w->j = j) < 1)
        stop_task(walk->task, LOST);
    take_pair(walk, w);
}

static void skip_a(const Walk *walk, Walker *w)
{
    const Tables *t = &walk->tables;
    const Side *a = &t->problem->a;
    const Index end = w->i + w->length;
    const double waiting = waiting_score(&t->problem->b, w->j);
    for (; w->i >= t->first; w->i--, w->length++) {
        if (w->i < 1)
            stop_task(walk->task, LOST);
        if (is_memoryless(walk, a)) {
            if (passes(walk, w, a, w->i, end, *cell(t, F, w->i, w->j)))
                continue;
            const double pair = chances_at(walk, w->i, w->j)->pair; /* NaN if no gap opens here */
            if (!isnan(pair))
                return uniform(w) < pair ? take_pair(walk, w) : skip_b(walk, w);
        } else {
            const double gap = gap_score(a, w->i, end);
            if (takes(walk, w, *cell(t, M, w->i, w->j), gap + waiting, w->length))
                return take_pair(walk, w);
            if (takes(walk, w, *cell(t, E, w->i, w->j), gap, w->length))
                return skip_b(walk, w);
        }
    }
}

/* What came before a run: the beginning, a gap over b alone, or one over a. */
static void leave_run(const Walk *walk, Walker *w)
{
    const Tables *t = &walk->tables;
    Index way;
    if (t->best) {
        double ways[WAYS];
        const double best = weigh_ways(t, w->i, w->j, ways);
        for (way = NOTHING; way < OVER_A && !is_tied(ways[way], best);)
            way++;
    } else {
        const Chances *chances = chances_at(walk, w->i, w->j);
        const double target = uniform(w);
        way = (chances->nothing <= target) + (chances->over_b <= target);
    }
    if (way == NOTHING)
        w->doing = DONE;
    else if (way == OVER_B)
        skip_b(walk, w);
    else {
        begin_gap(walk, w, &t->problem->a, *cell(t, F, w->i, w->j));
        w->doing = SKIPPING_A;
        w->i--, w->length = 1;
    }
}
