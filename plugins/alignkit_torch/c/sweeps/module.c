/* alignkit_torch._sweeps: `run` does a Job of sweeps.h, without the GIL. */
#include "extension.h"

#include "sweeps.h"

enum { ARRAYS = 4 }; /* in a Terms */

static Run *chosen_run(void)
{
#ifdef __x86_64__
    if (chosen_isa() >= ISA_AVX2)
        return run_avx2;
#endif
    return run_baseline;
}

static int64_t doubles_in(const Py_buffer *array) { return array->len / sizeof(double); }

static bool have_shape(const Py_buffer *terms, int64_t m, int64_t n)
{
    return doubles_in(terms) == m * n && doubles_in(terms + 1) == (m + 1) * COLUMNS
           && doubles_in(terms + 2) == (n + 1) * COLUMNS && doubles_in(terms + 3) == 1;
}

static Terms terms_of(const Py_buffer *terms)
{
    return (Terms){terms[0].buf, terms[1].buf, terms[2].buf, terms[3].buf};
}

static PyObject *py_run(PyObject *module, PyObject *arguments)
{
    Py_buffer room, s[ARRAYS], r[ARRAYS], d[ARRAYS] = {{0}};
    if (!PyArg_ParseTuple(arguments, "w*(y*y*y*y*)(w*w*w*w*)|(y*y*y*y*)", &room, s, s + 1, s + 2,
                          s + 3, r, r + 1, r + 2, r + 3, d, d + 1, d + 2, d + 3))
        return NULL;
    const bool second = d->obj;
    const Index m = doubles_in(s + 1) / COLUMNS - 1, n = doubles_in(s + 2) / COLUMNS - 1;
    const bool fits = m >= 0 && n >= 0 && have_shape(s, m, n) && have_shape(r, m, n)
                      && (!second || have_shape(d, m, n))
                      && doubles_in(&room) >= room_needed(m, n, second);
    double log_z = 0;
    if (fits) {
        const Job job = {m, n, terms_of(s), terms_of(d), terms_of(r), room.buf};
        Run *run = chosen_run();
        Py_BEGIN_ALLOW_THREADS
        const unsigned mode = flush_denormals();
        log_z = run(&job);
        restore_denormals(mode);
        Py_END_ALLOW_THREADS
    }
    PyBuffer_Release(&room);
    for (int k = 0; k < ARRAYS; k++)
        PyBuffer_Release(s + k), PyBuffer_Release(r + k), PyBuffer_Release(d + k);
    return fits ? PyFloat_FromDouble(log_z)
                : PyErr_Format(PyExc_ValueError, "arrays of the wrong size");
}

static PyObject *py_room(PyObject *module, PyObject *arguments)
{
    int m, n, second;
    if (!PyArg_ParseTuple(arguments, "iip", &m, &n, &second))
        return NULL;
    return PyLong_FromLongLong(room_needed(m, n, second));
}

static PyMethodDef methods[] = {
    {"run", py_run, METH_VARARGS, NULL}, {"room", py_room, METH_VARARGS, NULL}, {0}};

PyMODINIT_FUNC PyInit__sweeps(void) { return define_module("_sweeps", methods); }
