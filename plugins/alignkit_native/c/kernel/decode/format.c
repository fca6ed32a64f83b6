/* A given trace's score and identities, and its CIGAR and digit string as the core formats them.
 *
 * Units:  Scores in the scoring's own units; -infinity for a trace that lacks an anchor.
 * Cost:   Linear in the length of the alignment.
 * Limits: The runs must be in order and inside the sequences, as `read_traces` checks.
 */
#include "kernel.h"

static bool holds_anchors(const Problem *p, const Run *runs, Index count)
{
    for (Index i = 0, k = 0; p->a.partners && i < p->a.length; i++) {
        k += k < count && i == runs[k].i + runs[k].length;
        const bool paired = k < count && i >= runs[k].i;
        if (p->a.partners[i] >= 0 && !(paired && p->a.partners[i] == runs[k].j + i - runs[k].i))
            return false;
    }
    return true;
}

static inline double between(const Side *side, Index s, Index t)
{
    return t > s ? gap_score(side, s, t) : waiting_score(side, s);
}

/* Where a table that is laid out diagonal by diagonal holds the pair (i, j). */
static inline Index by_diagonal(const Problem *p, Index i, Index j)
{
    return (j - i + p->a.length) * MIN(p->a.length, p->b.length) + MIN(i, j);
}

static inline double run_score(const Problem *p, const Run *run)
{
    const int32_t *a = p->a.letters + run->i, *b = p->b.letters + run->j;
    const Index last = run->length - 1, width = p->table_columns;
    double even = 0, odd = 0; /* two sums, so that neither waits for the other */
    if (p->rank)
        for (Index k = 0; k <= last; k++)
            even += pair_score(p, run->i + k, run->j + k);
    else {
        for (Index k = 0; k < last; k += 2) {
            even += p->table[a[k] * width + b[k]];
            odd += p->table[a[k + 1] * width + b[k + 1]];
        }
        even += last % 2 ? 0 : p->table[a[last] * width + b[last]];
    }
    return even + odd;
}

/* The same to the bit, given the scores of the run's pairs. It reads up to 4 scores past them. */
static inline double listed_score(const Problem *p, const double *scores, Index length)
{
    typedef double Two __attribute__((vector_size(16), aligned(8), may_alias));
    typedef int64_t Bits __attribute__((vector_size(16), aligned(8), may_alias));
    static const int64_t masks[] = {-1, -1, -1, 0, 0, 0, 0};
    const double *end = scores + length;
    if (p->rank) {
        double sum = 0;
        for (; scores < end; scores++)
            sum += *scores;
        return sum;
    }
    Two sums = {0, 0};
    for (; end - scores >= 4; scores += 4)
        sums = sums + *(const Two *)scores + *(const Two *)(scores + 2);
    const Bits *rest = (const Bits *)scores, *mask = (const Bits *)(masks + 3 - (end - scores));
    sums = sums + (Two)(rest[0] & mask[0]) + (Two)(rest[1] & mask[1]);
    return sums[0] + sums[1];
}

static bool keeps_to_band(const Problem *p, const Run *runs, Index count)
{
    for (const Run *run = runs; run < runs + count; run++)
        for (Index k = 0; k < run->length; k++)
            if (run->j + k < p->low[run->i + k] || run->j + k >= p->high[run->i + k])
                return false;
    return true;
}

/* `listed` is NULL, or holds the score of every pair `by_diagonal`. */
static inline double score_of(const Problem *p, const double *listed, const Run *runs, Index count)
{
    if (!count)
        return p->empty;
    if (!holds_anchors(p, runs, count) || (p->low && !keeps_to_band(p, runs, count)))
        return -INFINITY;
    double score = entry_score(p, runs->i, runs->j);
    Index i = runs->i, j = runs->j;
    for (const Run *run = runs; run < runs + count; run++) {
        if (run->i > i || run->j > j)
            score += between(&p->a, i, run->i) + between(&p->b, j, run->j);
        score += listed ? listed_score(p, listed + by_diagonal(p, run->i, run->j), run->length)
                        : run_score(p, run);
        i = run->i + run->length, j = run->j + run->length;
    }
    return score + exit_score(p, i, j);
}

double trace_score(const Problem *p, const Run *runs, Index count)
{
    return score_of(p, NULL, runs, count);
}

void score_traces(Task *task, const Problem *p, const Traces *traces, double *scores)
{
    const Run *runs = traces->runs.items;
    const int64_t *at = traces->offsets.items;
    const Index m = p->a.length, n = p->b.length, count = COUNT(traces->offsets, int64_t) - 1;
    const double bytes = sizeof(double) * (double)(m + n) * MIN(m, n);
    /* With this many traces, it is quicker to score each pair of residues once. */
    if (count < 4 * (m + n) || bytes > MIN(WHOLE_TABLE_BYTES, (task->budget - task->held) / 8)) {
        for (Index t = 0; t < count; t++)
            scores[t] = trace_score(p, runs + at[t], at[t + 1] - at[t]);
        return;
    }
    double *listed = TAKE(task, (m + n) * MIN(m, n) + 4, double);
    for (Index i = 0; i < m; i++)
        for (Index j = 0; j < n; j++)
            listed[by_diagonal(p, i, j)] = pair_score(p, i, j);
    for (Index t = 0; t < count; t++)
        scores[t] = score_of(p, listed, runs + at[t], at[t + 1] - at[t]);
}

Index trace_identities(const Run *runs, Index count, const char *a, const char *b)
{
    Index same = 0;
    for (const Run *run = runs; run < runs + count; run++)
        for (Index k = 0; k < run->length; k++)
            same += a[run->i + k] == b[run->j + k];
    return same;
}

/* Digits are written BURST at a time, and the next operation overwrites any excess. */
enum { BURST = 32 };

typedef struct {
    char *cigar, *digits; /* `digits` may be NULL */
} Output;

/* The numbers below 100, in two characters each. */
#define TENS(t) t "0" t "1" t "2" t "3" t "4" t "5" t "6" t "7" t "8" t "9"
static const char NUMERALS[] = "0 1 2 3 4 5 6 7 8 9 " TENS("1") TENS("2") TENS("3") TENS("4")
    TENS("5") TENS("6") TENS("7") TENS("8") TENS("9");

static inline void write_operation(Output *out, uint32_t length, char operation)
{
    char *cigar = out->cigar;
    if (length < 100) {
        memcpy(cigar, NUMERALS + 2 * length, 2);
        cigar += 1 + (length >= 10);
    } else {
        for (uint32_t rest = length; rest; rest /= 10)
            cigar++;
        for (char *place = cigar; length; length /= 10)
            *--place = '0' + length % 10;
    }
    *cigar = operation;
    out->cigar = cigar + 1;
}

static inline void write_gap(Output *out, Index length, char operation)
{
    if (!length)
        return;
    write_operation(out, length, operation);
    if (out->digits) {
        for (Index k = 0; k < length; k += BURST)
            memset(out->digits + k, operation == 'D' ? '3' : '4', BURST);
        out->digits += length;
    }
}

static inline void write_gaps(Output *out, Index in_a, Index in_b, bool a_first)
{
    write_gap(out, a_first ? in_a : 0, 'D');
    write_gap(out, in_b, 'I');
    write_gap(out, a_first ? 0 : in_a, 'D');
}

/* Both sequences have at least `readable` more letters, which bounds reading ahead. */
static inline void write_pairs(Output *out, Index length, Index readable, const char *restrict a,
                               const char *restrict b)
{
    write_operation(out, length, 'M');
    char *restrict digits = out->digits;
    if (!digits)
        return;
    Index k = 0;
    for (; k < length && k + BURST <= readable; k += BURST)
        for (Index at = k; at < k + BURST; at++)
            digits[at] = '1' + (a[at] != b[at]);
    for (; k < length; k++)
        digits[k] = '1' + (a[k] != b[k]);
    out->digits += length;
}

void format_trace(Task *task, const Problem *p, const Run *runs, Index count, const char *a,
                  const char *b, List *cigar, List *digits)
{
    enum { LONGEST_OPERATION = 11 };
    const Index m = p->a.length, n = p->b.length;
    Output out = {reserve(task, cigar, (3 * count + 2) * LONGEST_OPERATION),
                  digits ? reserve(task, digits, m + n + BURST) : NULL};
    Index i = count ? runs->i : 0, j = count ? runs->j : 0;
    /* Of two overhangs the end gap goes outermost. Under choice 0 that is a's. */
    if (!p->local)
        write_gaps(&out, i, j, entry_choice(p, i, j, 0) > entry_choice(p, i, j, 1));
    for (const Run *run = runs; run < runs + count; run++) {
        write_gaps(&out, run->i - i, run->j - j, false);
        write_pairs(&out, run->length, MIN(m - run->i, n - run->j), a + run->i, b + run->j);
        i = run->i + run->length, j = run->j + run->length;
    }
    if (!p->local)
        write_gaps(&out, m - i, n - j,
                   count && exit_choice(p, i, j, 1) > exit_choice(p, i, j, 0));
    cigar->size = out.cigar - (char *)cigar->items;
    if (digits)
        digits->size = out.digits - (char *)digits->items;
}
