/* alignkit.plugin.Problem as C sees it, and the score of each step of an alignment.
 *
 * Residues are numbered from 0. Position t lies between residues t - 1 and t, so a gap over
 * residues [s:t] runs from position s to position t.
 *
 * Units:  The scoring's own. `head`, `extend` and the surcharges are costs; all else is a score.
 * Limits: Nothing here checks an index. python/read.c has checked the arrays.
 */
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
    const int32_t *partners; /* the residue that each must pair with, or -1; NULL if no anchors */
    /* The gap cost table: head[L - 1] for L residues, and `extend` for each beyond the table. */
    const double *head;
    Index head_length;
    double extend;
    const double *start, *end;                /* overhangs, by length and end-gap choice */
    const double *opening, *closing, *facing; /* surcharges by position, or all NULL */
} Side;

typedef struct {
    Side a, b;
    const double *table;
    Index table_rows, table_columns, rank;
    /* The score of the alignment that pairs nothing; and the score that is worth one nat. */
    double empty, kt;
    bool local;
    const int32_t *low, *high; /* the band: residue i may pair with [low[i] : high[i]]; or NULL */
} Problem;

/* Gapless pairs (i, j), (i + 1, j + 1) and so on. A trace is a list of these. */
typedef struct {
    int32_t i, j, length;
} Run;

/* A plain problem has affine gaps, with no surcharges by position. */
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

/* The score of a gap over residues [s:t], none of which may be an anchor. */
static inline double gap_score(const Side *side, Index s, Index t)
{
    Index listed = MIN(t - s, side->head_length);
    double cost = side->head[listed - 1] + (t - s - listed) * side->extend;
    return -(side->opening ? cost + side->opening[s] + side->closing[t] : cost);
}

/* The score of staying at position t while only the other sequence has a gap. */
static inline double waiting_score(const Side *side, Index t)
{
    return side->facing ? -side->facing[t] : 0;
}

/* Entry is the score of the overhangs before positions (i, j), and exit of those after. `choice`
 * says which of two overhangs is the end gap; an alignment takes the better choice. */
static inline double entry_choice(const Problem *p, Index i, Index j, int choice)
{
    return p->a.start[2 * i + choice] + p->b.start[2 * j + choice];
}

static inline double exit_choice(const Problem *p, Index i, Index j, int choice)
{
    return p->a.end[2 * (p->a.length - i) + choice] + p->b.end[2 * (p->b.length - j) + choice];
}

static inline double entry_score(const Problem *p, Index i, Index j)
{
    return MAX(entry_choice(p, i, j, 0), entry_choice(p, i, j, 1));
}

static inline double exit_score(const Problem *p, Index i, Index j)
{
    return MAX(exit_choice(p, i, j, 0), exit_choice(p, i, j, 1));
}

#endif
