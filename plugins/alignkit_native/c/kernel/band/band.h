/* The sweep within a band, whose time and memory follow the band's area.
 *
 * The band limits where residues may pair; a gap between two such pairs may pass anywhere. Rows are
 * narrow, so this sweep is plain C, with no striped layout. It runs a *block* of rows at a time,
 * and any block can be computed again from its checkpoint.
 *
 * Units:  Scores in BEST; bits in LOGS; in SCALED, weights over 2^scale, with a scale to a column.
 * Cost:   About the band's area; times the length of the gap cost table, unless that is of two
 *         straight pieces. The checkpoints and one block each take about the band's width times
 *         the square root of m.
 */
#ifndef ALIGNKIT_BAND_H
#define ALIGNKIT_BAND_H

#include "kernel.h"

typedef enum { SCALED, LOGS, BEST } Arithmetic;

/* So many rows, a *strip*, share a window of columns and their scales. */
enum { STRIP = 8 };
/* Bits. So far below a column's scale, nothing can catch up within a strip. */
enum { NEGLIGIBLE = 900 };

/* All that the next row needs, for columns [from : from + size]: one array of `size` for each of
 * the last row's READY, the scales, the long gaps over a, and the gaps opened in each recent row.
 * Costs of two pieces have two more planes after those. */
enum { ABOVE, SCALES, TAIL, OPENED };

typedef struct {
    Index from, size;
    double *values;
} Front;

/* A row of the block in memory. Its arrays start at column `from`. `paired` is M, and `others`
 * is the rest of READY. */
typedef struct {
    Index from;
    const double *paired, *others, *scales;
} BandRow;

/* The weights of one side's gaps. Those by position are all 1 if it has no surcharges.
 *
 * If the costs are the cheaper of two straight pieces, a gap weighs as on the *steep* one, plus the
 * *excess* of the tail over that. Each follows its own recurrence, so the table need not be summed.
 * The excess starts at `first_excess`; each residue multiplies it by `steep`, and adds `flatter`
 * times the tail. */
typedef struct {
    double *head, extend;
    const double *opening, *closing, *facing;
    bool two_pieces;
    double steep, first_excess, flatter;
} GapWeights;

typedef struct {
    Task *task;
    const Problem *problem;
    Arithmetic arithmetic;
    double unit;   /* turns a score into bits, or leaves it a score */
    double *table; /* the weights of pairs, or NULL if each is computed as it is needed */
    GapWeights a, b;
    Front front, spare;
    double *links, *far_links, *work[3]; /* links rescale from one column, or one table, back */

    Index blocks, loaded, *starts; /* block k is rows [starts[k] : starts[k + 1]] */
    double *cells;
    BandRow *rows;
    Front *checkpoints;
    double most_finished; /* bounds the paths whose last pair is in the block in memory */

    /* From finish_sweep: the best score or log2 Z, and the same by the row of the last pair. */
    double total, *finished;
} BandSweep;

/* The window of the strip that starts at this row. Past its right edge, every gap over b is longer
 * than the gap cost table. */
static inline Front window_of(const Problem *p, Index first)
{
    const Index from = p->low[MAX(first - 1, 0)];
    const Index high = p->high[MIN(first + STRIP, p->a.length) - 1];
    return (Front){from, MIN(high + p->b.head_length, p->b.length) + 1 - from};
}

static inline Index planes_of(const BandSweep *s)
{
    return OPENED + s->problem->a.head_length + 2 * s->a.two_pieces;
}

/* 2^x for a whole number x, but 0 below the range of doubles, and finite above it. */
static inline double power_of_two(double x)
{
    double power = MIN(MAX(x, -1023), 1023) + (0x1p52 + 1023); /* its low bits are the exponent */
    uint64_t bits;
    memcpy(&bits, &power, sizeof bits);
    bits <<= 52;
    memcpy(&power, &bits, sizeof power);
    return power;
}

/* The sum of two weights, all in bits. */
static inline double log_sum(double x, double y)
{
    const double high = MAX(x, y), below = MIN(x, y) - high;
    return below > -60 ? high + log2(1 + exp2(below)) : high;
}

/* A value of a row at column j, as a score or in bits. */
static inline double level_at(const BandSweep *s, const BandRow *row, const double *values, Index j)
{
    const Index k = j - row->from;
    return s->arithmetic == SCALED ? log2(values[k]) + row->scales[k] : values[k];
}

/* scaling.c */
Arithmetic summing_arithmetic(const Problem *);
/* Move the front to the window of the strip at row `first`, and rescale it. Returns whether paths
 * that begin in this strip can count. */
bool begin_strip(BandSweep *, Index first);

/* rows.c */
bool has_two_pieces(const Side *);
void weigh_steps(BandSweep *, Index widest);
/* Sweep the strip at row `first` into `cells`, and return the first cell that is still free. */
double *sweep_strip(BandSweep *, Index first, double *cells);

/* blocks.c */
void begin_sweep(Task *, BandSweep *, const Problem *, Arithmetic);
/* Sweep the block after the one in memory. */
void sweep_next_block(BandSweep *);
/* Sweep all blocks, keeping checkpoints, and find `total` and `finished`. */
void finish_sweep(BandSweep *);
/* After finish_sweep: row i, with its block brought into memory. */
const BandRow *recall_row(BandSweep *, Index i);
/* Begin a stage of the task that takes so many sweeps. */
void plan_sweeps(Task *, const Problem *, int sweeps);

#endif
