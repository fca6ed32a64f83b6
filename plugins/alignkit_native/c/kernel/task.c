#include "task.h"

#include <stdatomic.h>
#include <stdlib.h>

#define ALIGNMENT 64
#define LARGE_BYTES (128 << 10)
#define SPARES 4

typedef struct Piece {
    struct Piece *older;
    size_t size, capacity;
} Piece;

/* Large pieces wait here for the next task, since fresh pages cost more than a sweep. */
static _Atomic(Piece *) spares[SPARES];

static Piece *spare_piece(size_t size)
{
    for (int slot = 0; slot < SPARES; slot++) {
        Piece *piece = atomic_exchange(&spares[slot], NULL);
        if (piece && piece->capacity >= size)
            return piece;
        free(piece);
    }
    return NULL;
}

static bool is_worth_keeping(size_t size)
{
#ifdef __SANITIZE_ADDRESS__
    return false; /* a larger piece would hide an overrun */
#endif
    return size >= LARGE_BYTES && size <= WHOLE_TABLE_BYTES;
}

static void give_back(Piece *piece)
{
    for (int slot = 0; slot < SPARES && is_worth_keeping(piece->capacity); slot++) {
        Piece *none = NULL;
        if (atomic_compare_exchange_strong(&spares[slot], &none, piece))
            return;
    }
    free(piece);
}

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
    Piece *piece = is_worth_keeping(size) ? spare_piece(size) : NULL;
    if (!piece) {
        if (!(piece = malloc(sizeof(Piece) + ALIGNMENT + size)))
            stop_task(task, OUT_OF_MEMORY);
        piece->capacity = size;
    }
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
        give_back(piece);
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
