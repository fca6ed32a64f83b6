/* alignkit.problem.Problem as C sees it, and the score of each step of a path. */
#ifndef ALIGNKIT_PROBLEM_H
#define ALIGNKIT_PROBLEM_H

#include <math.h>
#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

typedef ptrdiff_t Index;

#define MIN(x, y) ((x) < (y) ? (x) : (y))
#define MAX(x, y) ((x) > (y) ? (x) : (y))

typedef struct {
    Index length;
    const int32_t *letters;  /* each residue's row or column in the table of pair scores */
    const double *features;  /* (length, rank), for the product term */
    const int32_t *partners; /* NULL without anchors */
    const double *head;
    Index head_length;
    double extend;
    const double *start, *end;                /* (length + 1, 2) */
    const double *opening, *closing, *facing; /* length + 1 each, or all NULL */
} Side;

typedef struct {
    Side a, b;
    const double *table;
    Index table_rows, table_columns, rank;
    double empty, kt;
    bool local;
} Problem;

/* Gapless pairs (i, j), (i + 1, j + 1) and so on. A trace is a list of these. */
typedef struct {
    int32_t i, j, length;
} Run;

static inline bool is_plain(const Problem *p)
{
    return p->a.head_length == 1 && p->b.head_length == 1 && !p->a.facing && !p->b.facing;
}

/* Roughly how much longer a cell takes than in a plain problem. */
static inline double difficulty(const Problem *p)
{
    return 1 + (p->a.head_length + p->b.head_length - 2 + p->rank) / 8.0;
}

static inline double pair_score(const Problem *p, Index i, Index j)
{
    double score = p->table[p->a.letters[i] * p->table_columns + p->b.letters[j]];
    for (Index r = 0; r < p->rank; r++)
        score += p->a.features[i * p->rank + r] * p->b.features[j * p->rank + r];
    return score;
}

/* Skipping residues [s:t], which hold no anchor. */
static inline double gap_score(const Side *side, Index s, Index t)
{
    Index listed = MIN(t - s, side->head_length);
    double cost = side->head[listed - 1] + (t - s - listed) * side->extend;
    return -(side->opening ? cost + side->opening[s] + side->closing[t] : cost);
}

static inline double waiting_score(const Side *side, Index t)
{
    return side->facing ? -side->facing[t] : 0;
}

static inline double entry_reading(const Problem *p, Index i, Index j, int reading)
{
    return p->a.start[2 * i + reading] + p->b.start[2 * j + reading];
}

static inline double exit_reading(const Problem *p, Index i, Index j, int reading)
{
    return p->a.end[2 * (p->a.length - i) + reading] + p->b.end[2 * (p->b.length - j) + reading];
}

static inline double entry_score(const Problem *p, Index i, Index j)
{
    return MAX(entry_reading(p, i, j, 0), entry_reading(p, i, j, 1));
}

static inline double exit_score(const Problem *p, Index i, Index j)
{
    return MAX(exit_reading(p, i, j, 0), exit_reading(p, i, j, 1));
}

#endif
