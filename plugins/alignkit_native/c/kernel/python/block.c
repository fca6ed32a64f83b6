/* Results that NumPy can wrap without a copy. */
#include "python/call.h"

typedef struct {
    PyObject_HEAD
    List list;
    bool pooled;
} Block;

static PyObject *block_type;

static int lend(PyObject *self, Py_buffer *view, int flags)
{
    static int64_t nothing;
    const List *list = &((Block *)self)->list;
    void *items = list->items ? list->items : &nothing;
    return PyBuffer_FillInfo(view, self, items, list->size, false, flags);
}

static void drop(PyObject *self)
{
    const Block *block = (Block *)self;
    pool_return(block->list.items, block->pooled ? block->list.size : 0);
    PyObject_Free(self);
    Py_DECREF(block_type);
}

bool make_block_type(void)
{
    static PyType_Slot slots[] = {{Py_bf_getbuffer, lend}, {Py_tp_dealloc, drop}, {0}};
    static PyType_Spec spec = {"alignkit_native._kernel.Block", sizeof(Block), 0,
                               Py_TPFLAGS_DEFAULT | Py_TPFLAGS_DISALLOW_INSTANTIATION, slots};
    return block_type || (block_type = PyType_FromSpec(&spec));
}

PyObject *hand_over(List *list)
{
    Block *block = (Block *)PyType_GenericAlloc((PyTypeObject *)block_type, 0);
    if (block) {
        block->list = *list;
        *list = (List){0};
    }
    return (PyObject *)block;
}

PyObject *pooled_block(size_t size, void **items)
{
    if (!(*items = pool_take(size)))
        return PyErr_NoMemory();
    Block *block = (Block *)hand_over(&(List){*items, size, size});
    if (block)
        block->pooled = true;
    else
        pool_return(*items, size);
    return (PyObject *)block;
}
