/* One walker's choices: where its alignment ends, and which gaps come before each run.
 *
 * The alternatives, or *ways*, are tried in the order of the tie rule. For the optimal alignment
 * the walker takes the first that ties with the best. For a sample it takes each with its
 * probability.
 *
 * Units:  As in tables.h.
 * Limits: If rounding leaves no way to take, the task stops with LOST.
 */
#include "traceback/choosing.h"
#include "traceback/guides.h"

/* A walker's next step. The function for each returns the step after it. */
typedef enum {
    FINISHING,  /* choose the last pair, in its row */
    PAIRING,    /* take the last pair of a run, and ask a guide where the run starts */
    SCANNING,   /* look for that start from where the guide left off */
    SEARCHING,  /* look for it without a guide */
    LEAVING,    /* note the run, and choose what comes before it */
    CLOSING_A,  /* enter a gap over a from its end, and ask a guide for its length */
    SKIPPING_A, /* go back through it without a guide */
    OPENING_A,  /* choose what comes before it, if it is memoryless */
    CLOSING_B,
    SKIPPING_B,
    DONE
} Doing;

typedef struct {
    uint16_t doing;
    uint16_t least; /* the least length that a guide gave for the run, or 0 */
    int32_t i, j;
    int32_t length; /* of the run, or the gap, so far */
    double whole;   /* the total weight of the ways being tried */
    double draw;    /* what is left of the random draw that chooses among them */
    uint64_t random;
} Walker;

typedef struct {
    Run run;
    int32_t walker;
} Found;

typedef struct {
    Task *task;
    Tables tables;
    Chances *chances; /* a cache, as most walkers pass through the same cells */
    size_t chance_mask;
    /* For sampling the last pair: cumulative probabilities of the rows and, computed on demand, of
     * each row's columns. */
    double *row_shares, *column_shares;
    bool *has_shares;
    Guides guides;
    Walker *walkers;
    List *found;
} Walk;

static inline double uniform(Walker *w) { return next_uniform(&w->random); }

/* An exponential draw, which exceeds x with probability 2^-x. */
static inline double exponential(double uniform) { return -log2(1 - uniform); }

/* Whether the walker takes the way that adds a gap of this score and length to `weight`. */
static inline bool takes(const Walk *walk, Walker *w, double weight, double gap, Index length)
{
    weight = with_gap(&walk->tables, w->whole, weight, gap, length);
    return walk->tables.best ? is_tied(weight, w->whole) : (w->draw -= exp2(weight - w->whole)) < 0;
}

static inline const Chances *chances_at(const Walk *walk, Index i, Index j)
{
    Chances *kept = walk->chances + ((i * 72 + j) & walk->chance_mask);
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
        way = draw_index(&w->random, walk->row_shares, m + 1);
    else if (!is_tied(t->problem->empty, t->total))
        for (way = 1; way < m && !is_tied(t->finished[m + 1 - way], t->total);)
            way++;
    w->doing = way && isfinite(t->total) ? FINISHING : DONE;
    w->i = m + 1 - way, w->j = t->problem->b.length;
}

static inline Doing choose_last_column(Walk *walk, Walker *w)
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
        w->j = 1 + draw_index(&w->random, sums + 1, n);
    }
    return PAIRING;
}

/* `yes` or `no`, without a branch that the processor would have to guess. */
static inline Doing either(bool condition, Doing yes, Doing no)
{
    return no ^ ((yes ^ no) & -(unsigned)condition);
}

static inline Doing take_pair(Walk *walk, Walker *w)
{
    w->i--, w->j--, w->length = 1;
    if (walk->tables.best)
        return SEARCHING;
    w->draw = uniform(w);
    w->least = guided(&walk->guides, OF_RUN, w->i, w->j, w->draw);
    const bool sure = w->least >= SURE;
    const int pairs = (w->least - SURE - 1) & -sure;
    w->i -= pairs, w->j -= pairs, w->length += pairs;
    return either(sure, LEAVING, SCANNING);
}

static inline Doing scan_run(Walk *walk, Walker *w)
{
    const Tables *t = &walk->tables;
    w->draw = exponential(w->draw);
    Index length = w->least;
    if (!length)
        return SEARCHING;
    const double *hazards = cell(t, READY, w->i, w->j), left = *hazards - w->draw;
    while (length <= MIN(w->i, w->j) && hazards[-length * (t->rows.stride + 1)] >= left)
        length++;
    w->i -= length - 1, w->j -= length - 1, w->length = length;
    return LEAVING;
}

/* What came before a run: the beginning, a gap over b alone, or one over a. */
static inline Doing leave_run(Walk *walk, Walker *w)
{
    static const Doing then[WAYS] = {[NOTHING] = DONE, [OVER_B] = CLOSING_B, [OVER_A] = CLOSING_A};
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
    return then[way];
}

static inline Doing close_a(Walk *walk, Walker *w)
{
    const Tables *t = &walk->tables;
    const bool memoryless = is_memoryless(t, &t->problem->a);
    const double draw = uniform(w);
    const int outcome = guided(&walk->guides, OF_GAP_A, w->i, w->j, draw) - SURE;
    if (outcome > 0) {
        w->i -= outcome / 2;
        return memoryless ? OPENING_A : either(outcome % 2, CLOSING_B, PAIRING);
    }
    w->whole = *cell(t, F, w->i, w->j);
    w->draw = memoryless ? exponential(draw) : draw;
    w->i--, w->length = 1;
    return SKIPPING_A;
}

static inline Doing close_b(Walk *walk, Walker *w)
{
    const Tables *t = &walk->tables;
    const double draw = uniform(w);
    const int outcome = guided(&walk->guides, OF_GAP_B, w->i, w->j, draw) - SURE;
    if (outcome > 0)
        return w->j -= outcome / 2, PAIRING;
    w->whole = *cell(t, E, w->i, w->j);
    w->draw = is_memoryless(t, &t->problem->b) ? exponential(draw) : draw;
    return SKIPPING_B;
}

static inline Doing skip_a(Walk *walk, Walker *w)
{
    const Tables *t = &walk->tables;
    const Side *a = &t->problem->a;
    const Index end = w->i + w->length;
    const double waiting = waiting_score(&t->problem->b, w->j);
    for (; w->i >= t->first; w->i--, w->length++) {
        if (w->i < 1)
            stop_task(walk->task, LOST);
        if (is_memoryless(t, a)) {
            if (passing(t, a, w->i, end, *cell(t, F, w->i, w->j)) >= w->whole - w->draw)
                continue;
            if (opens_a(t, w->i, w->j))
                return OPENING_A;
        } else {
            const double gap = gap_score(a, w->i, end);
            if (takes(walk, w, *cell(t, M, w->i, w->j), gap + waiting, w->length))
                return PAIRING;
            if (takes(walk, w, *cell(t, E, w->i, w->j), gap, w->length))
                return CLOSING_B;
        }
    }
    return SKIPPING_A;
}

static inline Doing open_a(Walk *walk, Walker *w)
{
    return either(uniform(w) < chances_at(walk, w->i, w->j)->pair, PAIRING, CLOSING_B);
}

static inline Doing skip_b(Walk *walk, Walker *w)
{
    const Tables *t = &walk->tables;
    const Side *b = &t->problem->b;
    const double *paired = cell(t, M, w->i, 0), *closed = cell(t, E, w->i, 0);
    const Index end = w->j;
    const double least = w->whole - w->draw;
    Index j = end - 1;
    if (is_memoryless(t, b))
        while (j >= 1 && (passing(t, b, j, end, closed[j]) >= least || paired[j] == -INFINITY))
            j--;
    else
        while (j >= 1 && !takes(walk, w, paired[j], gap_score(b, j, end), end - j))
            j--;
    if ((w->j = j) < 1)
        stop_task(walk->task, LOST);
    return PAIRING;
}
