/* The forward tables that a traceback reads: whole, or one block of rows at a time.
 *
 * Units:  Scores if `best`, and otherwise log2 weights. `per_score` converts a score to them.
 * Limits: `cell` is valid only for rows of the block in memory, up to the `reach` it was filled to.
 */
#include "kernel.h"

typedef struct {
    const Problem *problem;
    const Forward *forward;
    struct Sweep *sweep;
    bool best;
    double per_score; /* converts a score to the tables' unit */
    double *finished; /* by row, the alignments whose last pair is there */
    double total;
    Index block, first; /* `rows` holds rows [first : first + block] */
    Rows rows;
    char *checkpoints;
} Tables;

/* Sweep once. If the tables fit they are left whole in `rows`; otherwise only checkpoints are kept.
 * The budget must also hold `extra` more numbers for each cell of a block. */
void begin_tables(Task *, Tables *, const Build *, const Problem *, bool best, int extra);

/* Fill `rows` with the block that starts at `first`, up to column `reach`. */
void recall_block(Task *, Tables *, Index first, Index reach);

static inline double *cell(const Tables *tables, int state, Index i, Index j)
{
    return tables->rows.states[state] + (i - tables->first) * tables->rows.stride + j;
}
