/* A cache of large freed allocations, since the page faults of fresh memory cost more than a sweep.
 *
 * Units:  Bytes. Sizes above 64 KiB and up to 16 MiB are rounded up to a power of two.
 * Limits: Safe from any thread. It keeps up to four pieces of each size, 128 MiB in all, until the
 *         process ends; they count against no task's budget.
 */
#include <stdatomic.h>
#include <stdlib.h>
#ifdef __linux__
#include <sys/mman.h>
#endif

#include "runtime/task.h"

enum { SMALLEST = 17, LARGEST = 24, SPARES = 4 }; /* sizes as powers of two; pieces of each */

static _Atomic(void *) spares[LARGEST - SMALLEST + 1][SPARES];

/* The power of two that holds `size`, or 0 if such pieces are not kept. */
static int size_class(size_t size)
{
    const int power = size > 1 ? 64 - __builtin_clzll(size - 1) : 0;
    return SHARING_MEMORY && SMALLEST <= power && power <= LARGEST ? power : 0;
}

/* Ask for huge pages, which avoid most page faults on first use. */
static void *fresh(size_t size)
{
    char *piece = malloc(size);
#ifdef MADV_HUGEPAGE
    const size_t page = 4096, skipped = page - (uintptr_t)piece % page;
    if (piece && size >= 4 << 20)
        madvise(piece + skipped, size - skipped, MADV_HUGEPAGE);
#endif
    return piece;
}

void *pool_take(size_t size)
{
    const int power = size_class(size);
    for (int slot = 0; power && slot < SPARES; slot++) {
        void *piece = atomic_exchange(&spares[power - SMALLEST][slot], NULL);
        if (piece)
            return piece;
    }
    return fresh(power ? (size_t)1 << power : size + !size);
}

void pool_return(void *piece, size_t size)
{
    const int power = size_class(size);
    for (int slot = 0; power && slot < SPARES; slot++) {
        void *none = NULL;
        if (atomic_compare_exchange_strong(&spares[power - SMALLEST][slot], &none, piece))
            return;
    }
    free(piece);
}
