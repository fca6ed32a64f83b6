/* One computation: the memory that it holds, its progress, and the ways in which it can stop.
 *
 * A task stops by a longjmp to the function that began it, which then frees all that it held. So
 * the kernel has no error paths.
 *
 * Units:  Memory in bytes. Work in cells of the fastest sweep.
 * Limits: Any call that allocates or reports work may not return, so hold memory only by `take` or
 *         in a List that the caller of the task frees. A task belongs to one thread.
 */
#ifndef ALIGNKIT_TASK_H
#define ALIGNKIT_TASK_H

#include <setjmp.h>

#include "runtime/problem.h"

/* Why a task stopped. LOST means that rounding left a traceback with no step to take. */
typedef enum { RUNNING, OUT_OF_MEMORY, OVER_BUDGET, INTERRUPTED, LOST } Stop;

typedef struct Task {
    jmp_buf exit;
    Stop stop;
    struct Piece *pieces; /* newest first */
    char *slab;           /* small pieces are cut from here */
    size_t slab_left;
    double budget, held;
    double work_done, work_begun, work_planned, work_reported;
    bool (*report)(struct Task *task); /* false to interrupt */
} Task;

/* An array that grows, and outlives `release`. It starts zeroed and ends in `free(items)`. */
typedef struct {
    void *items;
    size_t size, capacity; /* in bytes */
} List;

#define COUNT(list, type) ((Index)((list).size / sizeof(type)))
#define APPEND(task, list, type) ((type *)append(task, list, sizeof(type)))

/* The largest table that is kept whole. For a larger one, recomputing rows from checkpoints is
 * faster than reading them from main memory. */
#define WHOLE_TABLE_BYTES 15e6

/* Under AddressSanitizer each piece is on its own and of its exact size, so that overruns show. */
#ifdef __SANITIZE_ADDRESS__
#define SHARING_MEMORY false
#else
#define SHARING_MEMORY true
#endif

/* pool.c: like malloc and free, but reusing large pieces. */
void *pool_take(size_t size);
void pool_return(void *piece, size_t size);

_Noreturn void stop_task(Task *task, Stop why);
/* Stop the task unless its budget has room for `bytes` more. */
void require(Task *task, double bytes);

/* Memory aligned for any vector, uninitialised. */
void *take(Task *task, size_t count, size_t size);
#define TAKE(task, count, type) ((type *)take(task, count, sizeof(type)))

/* Free all that was taken since `task->pieces` was `mark`. */
void release(Task *task, struct Piece *mark);

void grow(Task *task, List *list, size_t more);

/* Make room for `bytes` at the end of the list, without adding them to its size. */
static inline void *reserve(Task *task, List *list, size_t bytes)
{
    if (!list->items || list->size + bytes > list->capacity)
        grow(task, list, bytes);
    return (char *)list->items + list->size;
}

static inline void *append(Task *task, List *list, size_t bytes)
{
    void *room = reserve(task, list, bytes);
    list->size += bytes;
    return room;
}

/* Begin a stage, whose progress is reported as a fraction of `work`. */
static inline void plan_work(Task *task, double work)
{
    task->work_begun = task->work_done;
    task->work_planned = work;
}

/* Count work. After each 1e8 cells, report progress and check for Ctrl-C. */
static inline void did_work(Task *task, double work)
{
    task->work_done += work;
    if (task->work_done > task->work_reported + 1e8) {
        task->work_reported = task->work_done;
        if (!task->report(task))
            stop_task(task, INTERRUPTED);
    }
}

/* How many of `rows` to hold at a time: all if they fit, else the number that minimises the memory
 * of one block plus its checkpoints. */
Index rows_per_block(Task *task, Index rows, double row_bytes, double checkpoint_bytes);

#endif
