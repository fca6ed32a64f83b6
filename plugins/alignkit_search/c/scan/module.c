/* alignkit_search._scan. It checks the spans and the sizes of arrays, but not the letter codes or
 * the word tables: `kernels.py`, its only caller, must get those right. */

#include "extension.h"

#include "scan.h"

/* The arguments that every function starts with. Spans are int64 (start, length) in the codes. */
typedef struct {
    Py_buffer scoring, query_codes, query_spans, target_codes, target_spans, shifts, scores;
    Sequence *queries, *targets;
    Job job;
} Call;

#define CALL_FORMAT "y*(y*y*)(y*y*)y*w*"
#define CALL_FIELDS(call)                                                                          \
    &call.scoring, &call.query_codes, &call.query_spans, &call.target_codes, &call.target_spans,   \
        &call.shifts, &call.scores

static bool value_error(const char *reason)
{
    PyErr_SetString(PyExc_ValueError, reason);
    return false;
}

static bool unpack(Py_buffer codes, Py_buffer spans, Sequence **sequences, int64_t *count)
{
    const int64_t(*span)[2] = spans.buf;
    *count = spans.len / sizeof *span;
    if (!(*sequences = malloc((*count + 1) * sizeof **sequences)))
        return PyErr_NoMemory();
    for (int64_t at = 0; at < *count; at++) {
        int64_t start = span[at][0], length = span[at][1];
        if (start < 0 || length < 0 || length > codes.len - start || length > INT32_MAX / 2)
            return value_error("a span is out of range");
        (*sequences)[at] = (Sequence){(const uint8_t *)codes.buf + start, length};
    }
    return true;
}

static bool begin(Call *call)
{
    Job *job = &call->job;
    if (!unpack(call->query_codes, call->query_spans, &call->queries, &job->query_count)
        || !unpack(call->target_codes, call->target_spans, &call->targets, &job->target_count))
        return false;
    job->scoring = call->scoring.buf, job->shifts = call->shifts.buf;
    job->queries = call->queries, job->targets = call->targets, job->scores = call->scores.buf;
    Py_ssize_t size = job->query_count * job->target_count * sizeof(float);
    if (call->scoring.len != sizeof(Scoring) || call->shifts.len != size
        || call->scores.len != size)
        return value_error("an array has the wrong size");
    return true;
}

/* Releases the call. If it is not `done` and no error is set, memory ran out. */
static PyObject *end(Call *call, bool done)
{
    Py_buffer *buffers[] = {CALL_FIELDS((*call))};
    for (size_t at = 0; at < sizeof buffers / sizeof *buffers; at++)
        PyBuffer_Release(buffers[at]);
    free(call->queries), free(call->targets);
    if (done)
        Py_RETURN_NONE;
    return PyErr_Occurred() ? NULL : PyErr_NoMemory();
}

static const Sweep *chosen_sweeps(void)
{
#ifdef __x86_64__
    Isa isa = chosen_isa();
    if (isa != ISA_BASELINE)
        return isa == ISA_AVX512 ? avx512_sweeps : avx2_sweeps;
#endif
    return baseline_sweeps;
}

static PyObject *py_sweep(PyObject *module, PyObject *args)
{
    Call call = {0};
    unsigned kind;
    if (!PyArg_ParseTuple(args, CALL_FORMAT "I", CALL_FIELDS(call), &kind))
        return NULL;
    bool done = begin(&call) && (kind < SWEEP_COUNT || value_error("there is no such sweep"));
    if (done) {
        Sweep sweep = chosen_sweeps()[kind];
        Py_BEGIN_ALLOW_THREADS
        unsigned mode = flush_denormals();
        done = sweep(&call.job);
        restore_denormals(mode);
        Py_END_ALLOW_THREADS
    }
    return end(&call, done);
}

/* The two heuristics take the same arguments: words, then a whole number and three scores. */
static PyObject *run_heuristic(PyObject *args, bool is_blast)
{
    Call call = {0};
    Py_buffer firsts, positions;
    Words words;
    int size;
    float a, b, c;
    if (!PyArg_ParseTuple(args, CALL_FORMAT "(y*y*iii)(ifff)", CALL_FIELDS(call), &firsts,
                          &positions, &words.length, &words.bits, &words.plain, &size, &a, &b, &c))
        return NULL;
    words.firsts = firsts.buf, words.positions = positions.buf;
    bool done = begin(&call) && (call.job.query_count == 1 || value_error("give one query"));
    if (done) {
        Py_BEGIN_ALLOW_THREADS
        done = is_blast ? blast(&call.job, &words, (BlastLimits){size, a, b, c})
                        : fasta(&call.job, &words, (FastaLimits){size, a, b, c});
        Py_END_ALLOW_THREADS
    }
    PyBuffer_Release(&firsts), PyBuffer_Release(&positions);
    return end(&call, done);
}

static PyObject *py_blast(PyObject *module, PyObject *args) { return run_heuristic(args, true); }
static PyObject *py_fasta(PyObject *module, PyObject *args) { return run_heuristic(args, false); }

static PyMethodDef methods[] = {
    {"sweep", py_sweep, METH_VARARGS, "Score every pair exactly, in one arithmetic."},
    {"blast", py_blast, METH_VARARGS, "Score one query's pairs as BLAST does."},
    {"fasta", py_fasta, METH_VARARGS, "Score one query's pairs as FASTA does."},
    {NULL, NULL, 0, NULL},
};

PyMODINIT_FUNC PyInit__scan(void) { return define_module("_scan", methods); }
