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
        double pairs = 0;
        for (i = run->i, j = run->j; i < run->i + run->length; i++, j++)
            pairs += pair_score(p, i, j);
        score += pairs;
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

typedef struct {
    char *cigar, *digits; /* `digits` may be NULL */
} Pens;

static inline void write_operation(Pens *pens, uint32_t length, char operation)
{
    int places = 1 + (length >= 10);
    for (uint32_t rest = length / 100; rest; rest /= 10)
        places++;
    for (int place = places; place--; length /= 10)
        pens->cigar[place] = '0' + length % 10;
    pens->cigar[places] = operation;
    pens->cigar += places + 1;
}

static inline void write_gap(Pens *pens, Index length, char operation)
{
    if (!length)
        return;
    write_operation(pens, length, operation);
    if (pens->digits) {
        memset(pens->digits, operation == 'D' ? '3' : '4', length);
        pens->digits += length;
    }
}

static inline void write_gaps(Pens *pens, Index in_a, Index in_b, bool a_first)
{
    write_gap(pens, a_first ? in_a : 0, 'D');
    write_gap(pens, in_b, 'I');
    write_gap(pens, a_first ? 0 : in_a, 'D');
}

static inline void write_pairs(Pens *pens, Index length, const char *restrict a,
                               const char *restrict b)
{
    write_operation(pens, length, 'M');
    char *restrict digits = pens->digits;
    if (!digits)
        return;
    for (Index k = 0; k < length; k++)
        digits[k] = '1' + (a[k] != b[k]);
    pens->digits += length;
}

void spell_trace(Task *task, const Problem *p, const Run *runs, Index count, const char *a,
                 const char *b, List *cigar, List *digits)
{
    enum { LONGEST_OPERATION = 11 };
    const Index m = p->a.length, n = p->b.length;
    Pens pens = {reserve(task, cigar, (3 * count + 2) * LONGEST_OPERATION),
                 digits ? reserve(task, digits, m + n) : NULL};
    Index i = count ? runs->i : 0, j = count ? runs->j : 0;
    /* Of two overhangs the terminal one is outermost; reading 0 makes that a's. */
    if (!p->local)
        write_gaps(&pens, i, j, entry_reading(p, i, j, 0) > entry_reading(p, i, j, 1));
    for (const Run *run = runs; run < runs + count; run++) {
        write_gaps(&pens, run->i - i, run->j - j, false);
        write_pairs(&pens, run->length, a + run->i, b + run->j);
        i = run->i + run->length, j = run->j + run->length;
    }
    if (!p->local)
        write_gaps(&pens, m - i, n - j, count && exit_reading(p, i, j, 1) > exit_reading(p, i, j, 0));
    cigar->size = pens.cigar - (char *)cigar->items;
    if (digits)
        digits->size = pens.digits - (char *)digits->items;
}
