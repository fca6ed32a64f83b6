/* A task's memory: a stack of pieces and some growing lists, both counted against its budget.
 *
 * Units:  Bytes.
 * Limits: The budget counts the bytes that were asked for. It leaves out alignment, the unused part
 *         of a slab, and the pool's rounding up to a power of two.
 */
#include "runtime/task.h"

#include <stdlib.h>

enum { ALIGNMENT = 64, SLAB_BYTES = 128 << 10, SMALL_BYTES = 16 << 10 };

typedef struct Piece {
    struct Piece *older;
    size_t counted; /* bytes against the budget */
    size_t pooled;  /* bytes from the pool: none if it was cut from a slab */
} Piece;

void stop_task(Task *task, Stop why)
{
    task->stop = why;
    longjmp(task->exit, 1);
}

void require(Task *task, double bytes)
{
    if (task->held + bytes > task->budget)
        stop_task(task, OVER_BUDGET);
}

static void *hold(Task *task, Piece *piece, size_t counted, size_t pooled)
{
    if (!piece)
        stop_task(task, OUT_OF_MEMORY);
    *piece = (Piece){task->pieces, counted, pooled};
    task->pieces = piece;
    task->held += counted;
    return piece + 1;
}

static void *cut_from_slab(Task *task, size_t bytes)
{
    if (bytes > task->slab_left) {
        task->slab = hold(task, pool_take(SLAB_BYTES), 0, SLAB_BYTES);
        task->slab_left = SLAB_BYTES - sizeof(Piece);
    }
    task->slab += bytes, task->slab_left -= bytes;
    return task->slab - bytes;
}

void *take(Task *task, size_t count, size_t size)
{
    require(task, (double)count * size);
    size *= count;
    const size_t bytes = sizeof(Piece) + ALIGNMENT + (size + 7) / 8 * 8;
    char *start = SHARING_MEMORY && bytes <= SMALL_BYTES
                      ? hold(task, cut_from_slab(task, bytes), size, 0)
                      : hold(task, pool_take(bytes), size, bytes);
    return start + ALIGNMENT - (uintptr_t)start % ALIGNMENT;
}

void release(Task *task, Piece *mark)
{
    task->slab_left = 0;
    while (task->pieces != mark) {
        Piece *piece = task->pieces;
        task->pieces = piece->older;
        task->held -= piece->counted;
        if (piece->pooled)
            pool_return(piece, piece->pooled);
    }
}

void grow(Task *task, List *list, size_t more)
{
    size_t least = MAX(list->size + more, 256);
    require(task, (double)least - list->capacity);
    double spare = MIN(least / 2.0, (task->budget - task->held - (least - list->capacity)) / 2);
    size_t capacity = least + (size_t)spare;
    void *items = realloc(list->items, capacity);
    if (!items)
        stop_task(task, OUT_OF_MEMORY);
    task->held += capacity - list->capacity;
    list->items = items;
    list->capacity = capacity;
}

Index rows_per_block(Task *task, Index rows, double row_bytes, double checkpoint_bytes)
{
    Index block = MIN(rows, (Index)ceil(sqrt(rows * checkpoint_bytes / row_bytes)));
    double in_blocks = block * row_bytes + ceil((double)rows / block) * checkpoint_bytes;
    double roomy = MIN(WHOLE_TABLE_BYTES, (task->budget - task->held) / 3);
    bool whole = rows * row_bytes <= MAX(roomy, in_blocks);
    require(task, whole ? rows * row_bytes : in_blocks);
    return whole ? rows : block;
}
