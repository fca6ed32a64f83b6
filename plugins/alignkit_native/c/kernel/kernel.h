/* The kernel's interface: log Z, match probabilities, the optimal and the MEA alignment, and
 * samples. docs/architecture.md explains the method, and docs/glossary.md the words.
 *
 * A sweep fills the dynamic programming table a row at a time. Row i and column j stand for the
 * first i residues of a and the first j of b, and each cell has four states:
 *
 *   M      paths that end in a pair
 *   E      paths that end in a gap over b (residues of b left unpaired)
 *   F      paths that end in a gap over a, which may follow one over b
 *   READY  all paths that a pair can follow, among them those that start here
 *
 * The sweeps are compiled once for each instruction set and arithmetic (builds/). The rest is plain
 * C.
 *
 * Units:  Scores are in the scoring's own units, and log Z is in nats, unless stated otherwise.
 * Limits: Only recursions that count each trace once. Sequences shorter than 2^30. A function that
 *         takes a Task may leave by longjmp: see runtime/task.h.
 */
#ifndef ALIGNKIT_KERNEL_H
#define ALIGNKIT_KERNEL_H

#include "isa.h"
#include "short.h"
#include "runtime/task.h"

/* A row segment: the pairs (i, j) to (i, j + length - 1), as residue numbers. */
typedef struct {
    int32_t i, j, length;
} Segment;

/* log Z, and the match probabilities above `cutoff`, by row segment in order. */
typedef struct {
    double log_z, cutoff;
    List segments, values; /* of Segment, and of float */
    List missed;           /* of float, and often empty: see posterior/keep.h */
} Posterior;

/* Some rows of the forward tables, in scores or in log2 weights. */
enum { M, E, F, READY, STATES };

typedef struct {
    double *states[STATES];
    Index stride;
} Rows;

/* A forward sweep that can be saved between rows and resumed. */
typedef struct {
    struct Sweep *(*begin)(Task *, const Problem *);
    size_t (*checkpoint_bytes)(const struct Sweep *);
    void (*save)(const struct Sweep *, void *checkpoint);
    void (*restore)(struct Sweep *, const void *checkpoint);
    /* Sweep rows [first:last] up to column `reach`. Unless they are NULL, `kept` gets a copy of
     * each row, and `finished[i]` the total of the alignments whose last pair is in row i. */
    void (*run)(Task *, struct Sweep *, Index first, Index last, Index reach, Rows *kept,
                double *finished);
    double work_per_cell;
} Forward;

/* The columns of `Backend.events` that follow those for gaps over a: a gap over b alone, then the
 * first pair and the last pair under each end-gap choice. */
enum { ALONE, ENTRY, EXIT = ENTRY + 2, OTHER_EVENTS = EXIT + 2 };

/* The backward and the forward sweep. Returns false if this arithmetic cannot guarantee the result.
 * `events` may be NULL. */
typedef bool BothSweeps(Task *, const Problem *, Posterior *, double *events);

/* The state of the MEA decoder, which decode/mea.c explains. */
typedef struct {
    int64_t *best, numbers; /* `numbers` masks a cell's number; all ones is no cell */
    int shift;              /* the bits of that number */
    Index reach;            /* columns beyond this one have the same best chain */
    uint32_t *before;       /* for each cell, the number of the one before it in its chain */
    const float *values;
    double unit, threshold;
} Chains;

/* Extend the chains by a row segment, whose first cell is number `first` in the posterior. Returns
 * the best chain that it improved, and cuts off any last cells that this chain outdoes. */
typedef int64_t ExtendChains(const Chains *, Segment *, Index first);

/* The compiled sweeps of one instruction set. */
typedef struct {
    BothSweeps *in_floats, *in_doubles, *in_logs;
    const Forward *best, *sum;
    ExtendChains *extend_chains;
    DecodeLanes *decode_lanes;
    int lanes;
} Build;

typedef struct {
    List runs, offsets; /* of Run, and of int64_t, as in alignkit.plugin.Traces */
    List scratch;
} Traces;

/* builds/range.c: whether the weight of every step is near enough to 1 for scaled arithmetic, where
 * `steepest` is the limit in bits. Sets *best_pair to a bound on any pair's score, in bits. */
bool fits_range(const Problem *, double steepest, double *best_pair);
/* A bound on the cost of a gap, in bits, not counting extensions beyond the gap cost table. */
double steepest_gap(const Problem *);
/* The highest of `count` overhang scores, under each of the two end-gap choices. */
void best_choices(const double *scores, Index count, double *highest);

/* builds/builds.c */
Build build_for(Isa isa);
/* Returns the name of the arithmetic that gave the answer. */
const char *find_posterior(Task *, const Build *, const Problem *, Posterior *, double *events);

/* traceback/tables.c: the best score, or log2 Z. `tables` is NULL or (STATES, m + 1, n + 1). */
double find_total(Task *, const Build *, const Problem *, bool best, double *tables);

/* traceback/walk.c */
void find_optimal(Task *, const Build *, const Problem *, Traces *);
void draw_samples(Task *, const Build *, const Problem *, uint64_t seed, uint64_t first,
                  Index count, Traces *);

/* band/: what those four do for a problem with a band. They fill no tables and count no events. */
const char *posterior_in_band(Task *, const Problem *, Posterior *);
double total_in_band(Task *, const Problem *, bool best);
void walk_in_band(Task *, const Problem *, bool best, uint64_t seed, uint64_t first, Index count,
                  Traces *);
/* The band's sweep over a whole table. With gap costs of two pieces it is several times quicker
 * than logs. False, with nothing done, for other costs or for weights too steep for it. */
bool posterior_by_columns(Task *, const Problem *, Posterior *);

/* decode/segments.c: write the whole m x n table of probabilities. */
void spread(const Posterior *, Index m, Index n, float *table);
/* The probabilities of some (i, j), in any order. */
void look_up(Task *, const Posterior *, const int64_t *cells, Index count, double *found);
/* Add each residue's probability of being paired to `in_a` and `in_b`. */
void sum_by_residue(const Posterior *, double *in_a, double *in_b);

/* decode/mea.c: append the runs of the MEA trace, and each pair's probability as a double. */
void find_mea(Task *, const Build *, const Posterior *, Index m, Index n, double threshold,
              List *runs, List *confidence);

/* short/short.c: decode those `pairs` that fit in vector lanes, and mark them `done`. All have the
 * model of `shared`. Their results last until the task ends; append_short appends one as find_mea
 * does. */
void decode_short(Task *, const Build *, const Problem *shared, Short *pairs, Index count,
                  double threshold);
void append_short(Task *, const Short *, List *runs, List *confidence);

/* decode/format.c */
double trace_score(const Problem *, const Run *runs, Index count);
void score_traces(Task *, const Problem *, const Traces *, double *scores);
Index trace_identities(const Run *runs, Index count, const char *a, const char *b);
/* Append the CIGAR and, unless `digits` is NULL, the digit string. */
void format_trace(Task *, const Problem *, const Run *runs, Index count, const char *a,
                  const char *b, List *cigar, List *digits);

#endif
