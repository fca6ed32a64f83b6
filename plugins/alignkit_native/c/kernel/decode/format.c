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

double trace_score(const Problem *p, const Run *runs, Index count)
{
    if (!count)
        return p->empty;
    if (!holds_anchors(p, runs, count))
        return -INFINITY;
    double score = entry_score(p, runs->i, runs->j);
    Index i = runs->i, j = runs->j;
    for (const Run *run = runs; run < runs + count; run++) {
        if (run->i > i || run->j > j)
            score += between(&p->a, i, run->i) + between(&p->b, j, run->j);
        score += run_score(p, run);
        i = run->i + run->length, j = run->j + run->length;
    }
    return score + exit_score(p, i, j);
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

static inline void write_operation(Output *out, uint32_t length, char operation)
{
    char *cigar = out->cigar;
    if (length >= 100) {
        for (uint32_t rest = length / 100; rest; rest /= 10)
            cigar++;
        char *place = cigar;
        for (uint32_t rest = length / 100; rest; rest /= 10)
            *--place = '0' + rest % 10;
    }
    *cigar = '0' + length / 10 % 10;
    cigar += length >= 10;
    cigar[0] = '0' + length % 10, cigar[1] = operation;
    out->cigar = cigar + 2;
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
