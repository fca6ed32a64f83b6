/* The columns between two exact matches, as in between.py.
 *
 * Limits: They are optimal for up to SMALL cells. A larger region gets at most one gap.
 */
#include "survey.h"

enum { SMALL = 2500, NEVER = -1000000 };

/* How a cell was reached: which state is best, and whether each gap was already open. */
enum { DELETION = 1, INSERTION = 2, DELETING = 4, INSERTING = 8 };

static inline char column_of(const Pair *p, int32_t i, int32_t j)
{
    return MAX(p->a[i], p->b[j]) >= p->letters ? '?' : p->a[i] == p->b[j] ? '=' : 'X';
}

void prepend_compared(Rough *rough, const Pair *p, int32_t i, int32_t j, int32_t count)
{
    while (count--)
        *--rough->first = column_of(p, i + count, j + count);
}

static void prepend_optimal(Rough *rough, const Pair *p, int32_t i0, int32_t j0, int m, int n)
{
    const Scores s = p->scores;
    uint8_t steps[2 * SMALL + 2];
    int row[SMALL + 1], deleting[SMALL + 1];
    for (int j = 0; j <= n; j++)
        row[j] = deleting[j] = NEVER;
    for (int i = 0; i <= m; i++) {
        int diagonal = NEVER, left = NEVER, inserting = NEVER;
        for (int j = 0; j <= n; j++) {
            int paired = i || j ? NEVER : 0;
            if (i && j) {
                const char column = column_of(p, i0 + i - 1, j0 + j - 1);
                paired = diagonal + (column == '=') * s.match - (column == 'X') * s.mismatch;
            }
            diagonal = row[j];
            const int step = DELETING * (deleting[j] - s.gap_extend > diagonal - s.gap_open)
                             | INSERTING * (inserting - s.gap_extend > left - s.gap_open);
            deleting[j] = MAX(deleting[j] - s.gap_extend, diagonal - s.gap_open);
            inserting = MAX(inserting - s.gap_extend, left - s.gap_open);
            const int other = MAX(paired, deleting[j]);
            steps[i * (n + 1) + j] =
                step | DELETION * (deleting[j] > paired) | INSERTION * (inserting > other);
            left = row[j] = MAX(other, inserting);
        }
    }
    for (int i = m, j = n, open = 0; i || j;) {
        const int step = steps[i * (n + 1) + j];
        if (open ? open == INSERTING : step & INSERTION)
            *--rough->first = 'I', j--, open = step & INSERTING;
        else if (open || step & DELETION)
            *--rough->first = 'D', i--, open = step & DELETING;
        else
            *--rough->first = column_of(p, i0 + --i, j0 + --j);
    }
}

void prepend_filled(Rough *rough, const Pair *p, int32_t i, int32_t j, int32_t m, int32_t n)
{
    if (m && n && (int64_t)m * n <= SMALL) {
        prepend_optimal(rough, p, i, j, m, n);
        return;
    }
    /* One gap, after the `at` pairs that leave the most identities. */
    const int32_t size = MIN(m, n), gap = abs(m - n);
    int32_t at = 0;
    for (int32_t k = 0, total = 0, most = 0; k < size; k++) {
        total += (column_of(p, i + k, j + k) == '=')
                 - (column_of(p, i + m - size + k, j + n - size + k) == '=');
        if (total > most)
            most = total, at = k + 1;
    }
    prepend_compared(rough, p, i + m - size + at, j + n - size + at, size - at);
    memset(rough->first -= gap, m > n ? 'D' : 'I', gap);
    prepend_compared(rough, p, i, j, at);
}
