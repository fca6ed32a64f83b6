/* The Python face of the network. */
#define PY_SSIZE_T_CLEAN
#include <Python.h>

#include "network.h"

static Run *const RUNS[ISA_COUNT] = {
    [ISA_BASELINE] = run_baseline,
#ifdef __x86_64__
    [ISA_AVX2] = run_avx2,
    [ISA_AVX512] = run_avx512,
#endif
};

static void run_all(Run *run, const Weights *w, const uint8_t *tokens, Py_ssize_t length,
                    int beyond, float (*outputs)[OUTPUTS])
{
    for (Py_ssize_t start = 0; start < length; start += STRETCH) {
        uint8_t padded[STRETCH + MARGIN];
        for (Py_ssize_t t = 0, at = start - REACH; t < STRETCH + MARGIN; t++, at++) {
            const unsigned token = 0 <= at && at < length ? tokens[at] : beyond;
            padded[t] = token < TOKENS ? token : 0;
        }
        run(w, padded, length - start < STRETCH ? length - start : STRETCH, outputs + start);
    }
}

static PyObject *py_run(PyObject *module, PyObject *arguments)
{
    Py_buffer weights, tokens, outputs;
    int beyond;
    if (!PyArg_ParseTuple(arguments, "y*y*iw*", &weights, &tokens, &beyond, &outputs))
        return NULL;
    const Py_ssize_t needed = (tokens.len + 7) / 8 * 8 * sizeof(float[OUTPUTS]);
    const int fits = weights.len == sizeof(Weights) && outputs.len >= needed;
    if (fits) /* too brief to be worth releasing the GIL */
        run_all(RUNS[chosen_isa()], weights.buf, tokens.buf, tokens.len, beyond, outputs.buf);
    PyBuffer_Release(&weights), PyBuffer_Release(&tokens), PyBuffer_Release(&outputs);
    return fits ? Py_NewRef(Py_None) : PyErr_Format(PyExc_ValueError, "arrays of the wrong size");
}

static PyMethodDef methods[] = {{"run", py_run, METH_VARARGS, NULL}, {0}};

static PyModuleDef definition = {PyModuleDef_HEAD_INIT, "_network", .m_methods = methods};

PyMODINIT_FUNC PyInit__network(void) { return PyModuleDef_Init(&definition); }
