/* One call from Python: the arrays that it borrows, and the task that it runs without the GIL. */
#ifndef ALIGNKIT_CALL_H
#define ALIGNKIT_CALL_H

#include "extension.h"

#include "kernel.h"

typedef struct Call {
    Task task;
    Build build;
    PyObject *report; /* called with the fraction done, unless NULL */
    PyThreadState *thread;
    unsigned float_mode; /* the caller's */
    struct View *views;
} Call;

/* A problem, with the letters that are compared to count identities. */
typedef struct {
    Problem problem;
    const char *a, *b;
} Pair;

/* call.c. Functions that fail return NULL or false, with a Python exception set. */
struct Job;
void begin_call(Call *call);
void end_call(Call *call);
bool run_call(Call *call, void (*work)(Call *call, struct Job *job), struct Job *job);

/* The memory of a C-contiguous array of `type`: d, f, i, q or B, as in `struct`. `shape` has
 * `rank` entries; a negative one is filled in, and the others must match. */
void *borrow(Call *call, PyObject *array, char type, int rank, Index *shape, bool writable);

/* block.c: a Python buffer that takes over the list's memory. */
bool make_block_type(void);
PyObject *hand_over(List *list);
/* A Python buffer of uninitialised memory from the pool, which is often still in the cache. */
PyObject *pooled_block(size_t size, void **items);

/* read.c */
bool intern_names(void);
bool read_problem(Call *call, PyObject *problem, Problem *p);
/* The caller frees `pairs` with PyMem_Free, even after a failure. */
bool read_packed(Call *call, PyObject *packed, Problem *shared, Pair **pairs, Index *count);
bool read_bundle(Call *call, PyObject *bundle, Problem *shared, Pair **pairs, Index *count);
bool read_traces(Call *call, PyObject *runs, PyObject *offsets, const Problem *p, Traces *traces);
bool read_posterior(Call *call, PyObject *segments, PyObject *values, Index m, Index n,
                    Posterior *posterior);

/* arrow.c: the capsules of a column of strings, which takes both lists' memory. */
PyObject *export_strings(List *offsets, List *text);

#endif
