#include "task.h"

#include <stdlib.h>

#define ALIGNMENT 64

typedef struct Piece {
    struct Piece *older;
    size_t size;
} Piece;

#define OVERHEAD (sizeof(Piece) + ALIGNMENT)

void stop_task(Task *task, Stop why)
{
    task->stop = why;
    longjmp(task->exit, 1);
}

void require(Task *task, double bytes)
{
    task->needed = task->held + bytes;
    if (task->needed > task->budget)
        stop_task(task, OVER_BUDGET);
}

void *take(Task *task, size_t count, size_t size)
{
    require(task, (double)count * size);
    size *= count;
    Piece *piece = pool_take(OVERHEAD + size);
    if (!piece)
        stop_task(task, OUT_OF_MEMORY);
    piece->older = task->pieces;
    piece->size = size;
    task->pieces = piece;
    task->held += size;
    char *start = (char *)(piece + 1);
    return start + ALIGNMENT - (uintptr_t)start % ALIGNMENT;
}

void release(Task *task, Piece *mark)
{
    while (task->pieces != mark) {
        Piece *piece = task->pieces;
        task->pieces = piece->older;
        task->held -= piece->size;
        pool_return(piece, OVERHEAD + piece->size);
    }
}

void grow(Task *task, List *list, size_t more)
{
    size_t least = MAX(list->size + more, 256);
    require(task, (double)least - list->capacity);
    double spare = MIN(least / 2.0, (task->budget - task->needed) / 2);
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
