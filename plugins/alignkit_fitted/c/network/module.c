/* alignkit_fitted._network: a sequence's features. `run` gives the network's outputs, and `words`
 * the hashed words of words.py. */
#include "extension.h"

#include <math.h>

#include "network.h"

static Run *const RUNS[ISA_COUNT] = {
    [ISA_BASELINE] = run_baseline,
#ifdef __x86_64__
    [ISA_AVX2] = run_avx2,
    [ISA_AVX512] = run_avx512,
#endif
};

typedef struct {
    const Weights *weights;
    const uint8_t *tokens;
    Py_ssize_t length;
    int beyond;
    double unit, (*factors)[RANK], *costs;
} Job;

/* `beyond` is the token for places outside the sequence. The token just below it stands for any
 * unknown letter, whose outputs are 0. */
static void run_all(Run *run, Job job)
{
    const double root = sqrt(job.unit);
    for (Py_ssize_t start = 0; start < job.length; start += BLOCK) {
        const int count = job.length - start < BLOCK ? job.length - start : BLOCK;
        _Alignas(64) float outputs[BLOCK][OUTPUTS];
        uint8_t padded[BLOCK + MARGIN];
        for (Py_ssize_t t = 0, at = start - REACH; t < BLOCK + MARGIN; t++, at++) {
            const unsigned token = 0 <= at && at < job.length ? job.tokens[at] : job.beyond;
            padded[t] = token < TOKENS ? token : 0;
        }
        run(job.weights, padded, count, outputs);
        for (int t = 0; t < count; t++) {
            if (padded[t + REACH] == job.beyond - 1)
                memset(outputs[t], 0, sizeof outputs[t]);
            for (int r = 0; r < RANK; r++)
                job.factors[start + t][r] = root * outputs[t][r];
            for (int k = 0; k < COSTS; k++)
                job.costs[k * (job.length + 1) + start + t] = -job.unit * outputs[t][RANK + k];
        }
    }
}

static PyObject *py_run(PyObject *module, PyObject *arguments)
{
    Py_buffer weights, tokens, factors, costs;
    int beyond;
    double unit;
    if (!PyArg_ParseTuple(arguments, "y*idy*w*w*", &weights, &beyond, &unit, &tokens, &factors,
                          &costs))
        return NULL;
    const int fits = weights.len == sizeof(Weights)
                     && factors.len == tokens.len * (Py_ssize_t)sizeof(double[RANK])
                     && costs.len == (tokens.len + 1) * (Py_ssize_t)sizeof(double[COSTS]);
    if (fits) /* too brief to be worth releasing the GIL */
        run_all(RUNS[chosen_isa()],
                (Job){weights.buf, tokens.buf, tokens.len, beyond, unit, factors.buf, costs.buf});
    PyBuffer_Release(&weights), PyBuffer_Release(&tokens);
    PyBuffer_Release(&factors), PyBuffer_Release(&costs);
    return fits ? Py_NewRef(Py_None) : PyErr_Format(PyExc_ValueError, "arrays of the wrong size");
}

static PyObject *py_words(PyObject *module, PyObject *argument)
{
    Py_buffer tokens;
    if (PyObject_GetBuffer(argument, &tokens, PyBUF_SIMPLE))
        return NULL;
    uint8_t bits[1 << 13] = {0};
    long size = 0;
    uint32_t word = 0;
    for (Py_ssize_t t = 0; t < tokens.len; t++) {
        word = word >> 8 | (uint32_t)((const uint8_t *)tokens.buf)[t] << 24;
        const uint32_t hash = word * UINT32_C(0x9E3779B1) >> 16, bit = (t >= 3) << hash % 8;
        size += bit && !(bits[hash / 8] & bit);
        bits[hash / 8] |= bit;
    }
    PyBuffer_Release(&tokens);
    return Py_BuildValue("y#l", bits, (Py_ssize_t)sizeof bits, size);
}

static PyMethodDef methods[] = {
    {"run", py_run, METH_VARARGS, NULL}, {"words", py_words, METH_O, NULL}, {0}};

PyMODINIT_FUNC PyInit__network(void) { return define_module("_network", methods); }
