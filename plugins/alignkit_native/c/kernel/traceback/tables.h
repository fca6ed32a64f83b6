/* The forward tables for a walk back through them: whole, or a block of rows at a time. */
#include "kernel.h"

typedef struct {
    const Problem *problem;
    const Forward *forward;
    struct Sweep *sweep;
    bool best;
    double per_score; /* the tables' unit */
    double *finished; /* by row, the paths whose last pair is there */
    double total;
    Index block, first; /* `rows` holds rows [first : first + block] */
    Rows rows;
    char *checkpoints;
} Tables;

/* Sweep once, which leaves the last block in `rows` if there is only one. The budget must also
 * hold `extra` more numbers for each cell of a block. */
void begin_tables(Task *, Tables *, const Build *, const Problem *, bool best, int extra);

/* Fill `rows` with the block that starts at `first`, up to column `reach`. */
void recall_block(Task *, Tables *, Index first, Index reach);

static inline double *cell(const Tables *tables, int state, Index i, Index j)
{
    return tables->rows.states[state] + (i - tables->first) * tables->rows.stride + j;
}
