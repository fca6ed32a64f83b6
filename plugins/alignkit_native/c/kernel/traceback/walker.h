/* One walker's choices: where its trace ends, and which gaps come before a run.
 *
 * It is offered the ways in the order of the tie rule. The optimal walker takes the first of the
 * best; a sampler takes each with its probability.
 */
#include "traceback/tables.h"

typedef enum { FINISHING, PAIRING, SKIPPING_A, DONE } Doing;

typedef struct {
    Doing doing;
    int32_t i, j;
    int32_t length; /* of the run, or the gap over a, so far */
    double whole;   /* the weight of all the ways on offer */
    double luck;    /* what is left of the draw that chooses among them */
    uint64_t dice;
} Walker;

typedef struct {
    Run run;
    int32_t walker;
} Found;

/* A sampler's chances at boundaries (i, j). A run that starts there follows nothing, or else a gap
 * over b alone, up to the running share `over_b`. A gap over a that opens there follows a pair. */
typedef struct {
    int32_t i, j;
    double nothing, over_b, pair;
} Chances;

typedef struct {
    Task *task;
    Tables tables;
    Chances *chances; /* of the cells that were met last, as most walkers meet the same */
    size_t chance_mask;
    /* For sampling: running shares of the rows and, made on demand, of each row's columns. */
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

static inline double uniform(Walker *w) { return (int64_t)(mix(w->dice += STEP) >> 11) * 0x1p-53; }

/* A draw that outlasts x bits of hazard with probability 2^-x. */
static inline double endurance(Walker *w) { return -log2(1 - uniform(w)); }

static inline bool is_tied(double weight, double best)
{
    return weight >= best - (1e-10 + 1e-11 * fabs(best));
}

/* An affine gap has no memory: the weight of those that pass a boundary is that of the gaps which
 * close there, extended. So a sampler finds its length by comparing logs, with no sum to take. */
static inline bool is_memoryless(const Walk *walk, const Side *side)
{
    return !walk->tables.best && side->head_length == 1;
}

static inline void begin_gap(const Walk *walk, Walker *w, const Side *side, double whole)
{
    w->whole = whole;
    w->luck = is_memoryless(walk, side) ? endurance(w) : uniform(w);
}

/* Whether the gap that closes at t passes boundary s, where gaps of weight `closed` close. */
static inline bool passes(const Walk *walk, const Walker *w, const Side *side, Index s, Index t,
                          double closed)
{
    double cost = (t - s) * side->extend;
    if (side->closing)
        cost += side->closing[t] - side->closing[s];
    return closed - cost * walk->tables.per_score >= w->whole - w->luck;
}

/* Offer a way that adds a gap of some length and score to `weight`. The tables rounded at each
 * of its residues; leaning in its favour by that much ensures that some way is taken. */
static inline bool takes(const Walk *walk, Walker *w, double weight, double gap, Index length)
{
    gap *= walk->tables.per_score;
    weight += gap + (4e-16 * (fabs(w->whole) + fabs(gap)) + 1e-13) * (length + 8);
    return walk->tables.best ? is_tied(weight, w->whole) : (w->luck -= exp2(weight - w->whole)) < 0;
}

/* The first of `count` running sums that lies above a share of the last. */
static inline Index draw(Walker *w, const double *sums, Index count)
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
        way = draw(w, walk->row_shares, m + 1);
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
        w->luck = endurance(w);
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
        w->j = 1 + draw(w, sums + 1, n);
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
