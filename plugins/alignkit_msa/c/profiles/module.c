/* alignkit_msa._profiles: `best_pairs` and `add`, as profiles.py calls them. Both check every index
 * that they will follow, and run without the GIL. */
#include "extension.h"

#include "profiles.h"

static Profile profile_of(const Py_buffer *entries, Py_ssize_t width)
{
    return (Profile){entries->buf, entries->len / sizeof(Entry), width <= INT32_MAX ? width : -1};
}

static int is_within(Profile profile, size_t residues)
{
    int outside = profile.width < 0;
    for (size_t at = 0; at < profile.count; at++)
        outside |= ((uint32_t)profile.entries[at].column >= (uint32_t)profile.width)
                   | ((uint32_t)profile.entries[at].residue >= residues);
    return !outside;
}

static PyObject *py_best_pairs(PyObject *module, PyObject *arguments)
{
    Py_buffer first, second, pairs;
    Py_ssize_t m, n, budget;
    if (!PyArg_ParseTuple(arguments, "y*ny*nnw*", &first, &m, &second, &n, &budget, &pairs))
        return NULL;
    const Profile a = profile_of(&first, m), b = profile_of(&second, n);
    ptrdiff_t count = 0;
    int fits;
    Py_BEGIN_ALLOW_THREADS
    fits = is_within(a, INT32_MAX) && is_within(b, INT32_MAX) && budget >= 0
           && pairs.len / (Py_ssize_t)sizeof(int32_t[2]) >= (m < n ? m : n);
    if (fits)
        count = best_pairs(a, b, budget, pairs.buf);
    Py_END_ALLOW_THREADS
    PyBuffer_Release(&first), PyBuffer_Release(&second), PyBuffer_Release(&pairs);
    if (!fits)
        return PyErr_Format(PyExc_ValueError, "arrays of the wrong size");
    if (count == OVER_BUDGET)
        Py_RETURN_NONE;
    return count == OUT_OF_MEMORY ? PyErr_NoMemory() : PyLong_FromSsize_t(count);
}

static PyObject *py_add(PyObject *module, PyObject *arguments)
{
    Py_buffer first, a_places, second, b_places, last_use, sum;
    int step;
    if (!PyArg_ParseTuple(arguments, "y*y*y*y*y*iw*", &first, &a_places, &second, &b_places,
                          &last_use, &step, &sum))
        return NULL;
    const Profile a = profile_of(&first, a_places.len / sizeof(int32_t));
    const Profile b = profile_of(&second, b_places.len / sizeof(int32_t));
    const size_t residues = last_use.len / sizeof(int32_t);
    size_t count = 0;
    int fits;
    Py_BEGIN_ALLOW_THREADS
    fits = is_within(a, residues) && is_within(b, residues) && sum.len >= first.len + second.len;
    if (fits)
        count = add_profiles(a, a_places.buf, b, b_places.buf, last_use.buf, step, sum.buf);
    Py_END_ALLOW_THREADS
    PyBuffer_Release(&first), PyBuffer_Release(&a_places), PyBuffer_Release(&second);
    PyBuffer_Release(&b_places), PyBuffer_Release(&last_use), PyBuffer_Release(&sum);
    return fits ? PyLong_FromSize_t(count)
                : PyErr_Format(PyExc_ValueError, "arrays of the wrong size");
}

static PyMethodDef methods[] = {
    {"best_pairs", py_best_pairs, METH_VARARGS, NULL}, {"add", py_add, METH_VARARGS, NULL}, {0}};

PyMODINIT_FUNC PyInit__profiles(void) { return define_module("_profiles", methods); }
