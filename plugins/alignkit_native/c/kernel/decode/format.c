/* What a given trace scores, and how alignkit.spelling writes it. */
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

/* Digits are written a whole stroke at a time, and the next operation covers the excess. */
enum { STROKE = 32 };

typedef struct {
    char *cigar, *digits; /* `digits` may be NULL */
} Pens;

static inline void write_operation(Pens *pens, uint32_t length, char operation)
{
    char *cigar = pens->cigar;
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
    pens->cigar = cigar + 2;
}

static inline void write_gap(Pens *pens, Index length, char operation)
{
    if (!length)
        return;
    write_operation(pens, length, operation);
    if (pens->digits) {
        for (Index k = 0; k < length; k += STROKE)
            memset(pens->digits + k, operation == 'D' ? '3' : '4', STROKE);
        pens->digits += length;
    }
}

static inline void write_gaps(Pens *pens, Index in_a, Index in_b, bool a_first)
{
    write_gap(pens, a_first ? in_a : 0, 'D');
    write_gap(pens, in_b, 'I');
    write_gap(pens, a_first ? 0 : in_a, 'D');
}

/* `readable` letters remain in both sequences. */
static inline void write_pairs(Pens *pens, Index length, Index readable, const char *restrict a,
                               const char *restrict b)
{
    write_operation(pens, length, 'M');
    char *restrict digits = pens->digits;
    if (!digits)
        return;
    Index k = 0;
    for (; k < length && k + STROKE <= readable; k += STROKE)
        for (Index at = k; at < k + STROKE; at++)
            digits[at] = '1' + (a[at] != b[at]);
    for (; k < length; k++)
        digits[k] = '1' + (a[k] != b[k]);
    pens->digits += length;
}

void spell_trace(Task *task, const Problem *p, const Run *runs, Index count, const char *a,
                 const char *b, List *cigar, List *digits)
{
    enum { LONGEST_OPERATION = 11 };
    const Index m = p->a.length, n = p->b.length;
    Pens pens = {reserve(task, cigar, (3 * count + 2) * LONGEST_OPERATION),
                 digits ? reserve(task, digits, m + n + STROKE) : NULL};
    Index i = count ? runs->i : 0, j = count ? runs->j : 0;
    /* Of two overhangs the terminal one is outermost; reading 0 makes that a's. */
    if (!p->local)
        write_gaps(&pens, i, j, entry_reading(p, i, j, 0) > entry_reading(p, i, j, 1));
    for (const Run *run = runs; run < runs + count; run++) {
        write_gaps(&pens, run->i - i, run->j - j, false);
        write_pairs(&pens, run->length, MIN(m - run->i, n - run->j), a + run->i, b + run->j);
        i = run->i + run->length, j = run->j + run->length;
    }
    if (!p->local)
        write_gaps(&pens, m - i, n - j,
                   count && exit_reading(p, i, j, 1) > exit_reading(p, i, j, 0));
    cigar->size = pens.cigar - (char *)cigar->items;
    if (digits)
        digits->size = pens.digits - (char *)digits->items;
}
