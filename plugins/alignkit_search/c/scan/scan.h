/* Local alignment scores of queries against many targets, under a matrix with affine gaps. Nothing
 * here touches Python.
 *
 * Units:  Those of the `Scoring` that is given, which must be nats for log Z.
 * Limits: At most 31 letters. arithmetics.h gives the range of each sweep.
 */
#ifndef ALIGNKIT_SCAN_H
#define ALIGNKIT_SCAN_H

#include <math.h>
#include <stdbool.h>
#include <stdint.h>
#include <stdlib.h>
#include <string.h>

#include "aligned.h"
#include "isa.h"

enum { LETTERS = 32, PADDING = LETTERS - 1 };

#define MAX(a, b) ((a) > (b) ? (a) : (b))
#define MIN(a, b) ((a) < (b) ? (a) : (b))

typedef struct {
    const uint8_t *codes; /* each below PADDING */
    int64_t length;
} Sequence;

/* table[query letter][target letter]. A gap of L residues costs open + (L - 1) * extend. */
typedef struct {
    float table[LETTERS][LETTERS], open, extend;
} Scoring;

/* Every query against every target. Targets share vectors with their neighbours, so it is fastest
 * if they are sorted by length. */
typedef struct {
    const Scoring *scoring;
    const Sequence *queries, *targets;
    int64_t query_count, target_count;
    const float *shifts; /* [query][target], subtracted from each pair score there */
    float *scores;       /* [query][target] */
} Job;

typedef enum { SWEEP_BYTES, SWEEP_OPTIMAL, SWEEP_ODDS, SWEEP_COUNT } SweepKind;

/* Like the heuristics below, a sweep returns false if memory ran out. */
typedef bool (*Sweep)(const Job *);
extern const Sweep baseline_sweeps[SWEEP_COUNT], avx2_sweeps[SWEEP_COUNT],
    avx512_sweeps[SWEEP_COUNT];

/* The query positions at which each word ends: positions[firsts[word]:firsts[word + 1]].
 * A word is `length` codes of `bits` bits each. Codes from `plain` on are in no word. */
typedef struct {
    const int32_t *firsts, *positions;
    int length, bits, plain;
} Words;

/* Append a code to the rolling word, and return whether the word is complete. `word` and `run`
 * start at 0. */
static inline bool next_word(const Words *words, uint8_t code, unsigned *word, int *run)
{
    *word = (*word << words->bits | code) & ((1u << words->bits * words->length) - 1);
    *run = code < words->plain ? *run + 1 : 0;
    return *run >= words->length;
}

typedef struct {
    int window;          /* the most that two hits may lie apart */
    float ungapped_drop; /* an extension stops this far below its best */
    float trigger;       /* the ungapped score that triggers a gapped extension */
    float gapped_drop;
} BlastLimits;

typedef struct {
    int band;      /* diagonals to each side of the best one */
    float spacing; /* the cost of a residue between two hot spots */
    float trigger; /* the chain score that triggers a banded alignment is this */
    float growth;  /* plus this times ln(m n) */
} FastaLimits;

/* Both take a job of one query, ignore its shifts, and never exceed the optimal score. */
bool blast(const Job *job, const Words *words, BlastLimits limits);
bool fasta(const Job *job, const Words *words, FastaLimits limits);

static inline int64_t longest(const Sequence *sequences, int64_t count)
{
    int64_t length = 0;
    for (int64_t at = 0; at < count; at++)
        length = MAX(length, sequences[at].length);
    return length;
}

#endif
