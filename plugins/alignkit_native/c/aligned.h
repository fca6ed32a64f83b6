/* Memory aligned for any vector. Use this in place of aligned_alloc, which Windows lacks. */
#ifndef ALIGNKIT_ALIGNED_H
#define ALIGNKIT_ALIGNED_H

#include <stdlib.h>

enum { VECTOR_ALIGNMENT = 64 };

/* allocate_aligned returns NULL if memory ran out. Only free_aligned may free what it returns. */
#ifdef _WIN32
#include <malloc.h>

static inline void *allocate_aligned(size_t size) { return _aligned_malloc(size, VECTOR_ALIGNMENT); }
static inline void free_aligned(void *memory) { _aligned_free(memory); }
#else
static inline void *allocate_aligned(size_t size)
{
    void *memory;
    return posix_memalign(&memory, VECTOR_ALIGNMENT, size) ? NULL : memory;
}

static inline void free_aligned(void *memory) { free(memory); }
#endif

#endif
