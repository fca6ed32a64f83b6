/* What the kernel computes. The sweeps are built once for each instruction set and arithmetic;
 * the rest is plain C. docs/architecture.md explains the method. */
#ifndef ALIGNKIT_KERNEL_H
#define ALIGNKIT_KERNEL_H

#include "isa.h"
#include "short.h"
#include "runtime/task.h"

/* Match probabilities, kept where they are not negligible: stretches of rows, and their values. */
typedef struct {
    int32_t i, j, length;
} Stretch;

typedef struct {
    double log_z, cutoff;
    List stretches, values; /* of Stretch, and of float */
    List missed;            /* of float, and often empty: see keep.h */
} Posterior;

/* Some rows of the forward tables, in scores or in log2 weights. */
enum { M, E, F, READY, STATES };

typedef struct {
    double *states[STATES];
    Index stride;
} Rows;

/* A forward sweep that can be saved between rows and taken up again. */
typedef struct {
    struct Sweep *(*begin)(Task *, const Problem *);
    size_t (*checkpoint_bytes)(const struct Sweep *);
    void (*save)(const struct Sweep *, void *checkpoint);
    void (*restore)(struct Sweep *, const void *checkpoint);
    /* Rows [first:last] up to column `reach`. Each is copied to `kept` and the paths that finish
     * in it are summed into `finished[i]`, unless those are NULL. */
    void (*run)(Task *, struct Sweep *, Index first, Index last, Index reach, Rows *kept,
                double *finished);
    double work_per_cell;
} Forward;

/* The columns of `Backend.events` after those of the gaps over a. */
enum { ALONE, ENTRY, EXIT = ENTRY + 2, OTHER_EVENTS = EXIT + 2 };

/* Both sweeps. False if the arithmetic cannot vouch for its answer. `events` may be NULL. */
typedef bool BothSweeps(Task *, const Problem *, Posterior *, double *events);

/* The state of mea.c. */
typedef struct {
    int64_t *best, numbers; /* `numbers` masks a cell's number; all ones is no cell */
    int shift;              /* the bits of that number */
    Index reach;            /* columns beyond this one have its value */
    uint32_t *before;       /* for each cell, the number of the one before it in its chain */
    const float *values;
    double unit, threshold;
} Chains;

/* Take in a stretch whose first cell is the posterior's `first`. Returns its best chain. */
typedef int64_t ExtendChains(const Chains *, Stretch, Index first);

typedef struct {
    BothSweeps *in_floats, *in_doubles, *in_logs;
    const Forward *best, *sum;
    ExtendChains *extend_chains;
    DecodeLanes *decode_lanes;
    int lanes;
} Build;

typedef struct {
    List runs, offsets; /* of Run, and of int64_t, as in alignkit.traces */
    List scratch;
} Traces;

/* range.c: whether no step changes a weight by more than 2^steepest, and no pair by more than
 * 2^*best_pair. */
bool is_gentle(const Problem *, double steepest, double *best_pair);
/* The most that a gap costs, less its extensions beyond the head, in powers of two. */
double steepest_gap(const Problem *);
/* The highest of `count` scores under each of the two readings. */
void best_readings(const double *scores, Index count, double *highest);

/* builds.c */
Build build_for(Isa isa);
/* Returns the name of the arithmetic that gave the answer. */
const char *find_posterior(Task *, const Build *, const Problem *, Posterior *, double *events);

/* tables.c: the best score, or log2 Z. `tables` is NULL or (STATES, m + 1, n + 1). */
double find_total(Task *, const Build *, const Problem *, bool best, double *tables);

/* walk.c */
void find_optimal(Task *, const Build *, const Problem *, Traces *);
void draw_samples(Task *, const Build *, const Problem *, uint64_t seed, uint64_t first,
                  Index count, Traces *);

/* stretches.c: `table` is written whole; the sums are added to. */
void spread(const Posterior *, Index m, Index n, float *table);
/* The probabilities of some (i, j), in any order. */
void look_up(Task *, const Posterior *, const int64_t *cells, Index count, double *found);
void sum_by_residue(const Posterior *, double *in_a, double *in_b);

/* mea.c: appends the runs of the trace, and the probability of each pair as a double. */
void find_mea(Task *, const Build *, const Posterior *, Index m, Index n, double threshold,
              List *runs, List *confidence);

/* short.c: decodes those that it can of some pairs that are cut from `shared`. What it finds lasts
 * until the task ends, and is appended as by find_mea. */
void decode_short(Task *, const Build *, const Problem *shared, Short *pairs, Index count,
                  double threshold);
void append_short(Task *, const Short *, List *runs, List *confidence);

/* spell.c */
double trace_score(const Problem *, const Run *runs, Index count);
Index trace_identities(const Run *runs, Index count, const char *a, const char *b);
/* Appends the CIGAR, and the digits unless they are NULL. */
void spell_trace(Task *, const Problem *, const Run *runs, Index count, const char *a,
                 const char *b, List *cigar, List *digits);

#endif
