/* alignkit_native._subopt. Nothing here checks an array: alignkit_native/subopt.py, its only
 * caller, allocates them to fit. */
#include "extension.h"

#include "isa.h"
#include "subopt.h"

/* Converters for PyArg_ParseTuple. The caller's arguments keep each array alive and in place. */

static int as_array(PyObject *object, void *address)
{
    Py_buffer view = {0};
    if (object != Py_None && PyObject_GetBuffer(object, &view, PyBUF_SIMPLE) < 0)
        return 0;
    memcpy(address, &view.buf, sizeof view.buf);
    PyBuffer_Release(&view);
    return 1;
}

static int as_index(PyObject *object, void *address)
{
    *(Index *)address = PyLong_AsLongLong(object);
    return !PyErr_Occurred();
}

static int as_side(PyObject *object, void *address)
{
    Side *s = address;
    return PyArg_ParseTuple(object, "O&O&O&O&O&O&O&O&O&", as_index, &s->length, as_index,
                            &s->longest, as_array, &s->head, as_array, &s->extend, as_array,
                            &s->closing, as_array, &s->waiting, as_array, &s->start, as_array,
                            &s->end, as_array, &s->passed);
}

static int as_problem(PyObject *object, void *address)
{
    Problem *p = address;
    return PyArg_ParseTuple(object, "O&O&O&dO&O&O&O&", as_side, &p->a, as_side, &p->b, as_index,
                            &p->limit, &p->empty, as_array, &p->pairs, as_array, &p->offsets,
                            as_array, &p->paired, as_array, &p->totals);
}

static SweepRow *const SWEEPS[ISA_COUNT] = {
    [ISA_BASELINE] = sweep_row_baseline,
#ifdef __x86_64__
    [ISA_AVX2] = sweep_row_avx2,
    [ISA_AVX512] = sweep_row_avx512,
#endif
};

static PyObject *py_sweep_row(PyObject *module, PyObject *arguments)
{
    Problem problem;
    Work work;
    Index i;
    if (!PyArg_ParseTuple(arguments, "O&O&O&O&O&", as_problem, &problem, as_array, &work.cells,
                          as_index, &work.margin, as_index, &work.stride, as_index, &i))
        return NULL;
    SweepRow *sweep = SWEEPS[chosen_isa()];
    Py_BEGIN_ALLOW_THREADS
    sweep(&problem, &work, i);
    Py_END_ALLOW_THREADS
    Py_RETURN_NONE;
}

static PyObject *py_find_ends(PyObject *module, PyObject *arguments)
{
    Problem problem;
    Index *ends;
    if (!PyArg_ParseTuple(arguments, "O&O&", as_problem, &problem, as_array, &ends))
        return NULL;
    Py_BEGIN_ALLOW_THREADS
    find_ends(&problem, ends);
    Py_END_ALLOW_THREADS
    Py_RETURN_NONE;
}

static PyObject *py_trace_back(PyObject *module, PyObject *arguments)
{
    Problem problem;
    Index distance, end, *pairs, count;
    if (!PyArg_ParseTuple(arguments, "O&O&O&O&", as_problem, &problem, as_index, &distance,
                          as_index, &end, as_array, &pairs))
        return NULL;
    Py_BEGIN_ALLOW_THREADS
    count = trace_back(&problem, distance, end, pairs);
    Py_END_ALLOW_THREADS
    return PyLong_FromLongLong(count);
}

static PyMethodDef methods[] = {
    {"sweep_row", py_sweep_row, METH_VARARGS, NULL},
    {"find_ends", py_find_ends, METH_VARARGS, NULL},
    {"trace_back", py_trace_back, METH_VARARGS, NULL},
    {0},
};

PyMODINIT_FUNC PyInit__subopt(void) { return define_module("_subopt", methods); }
