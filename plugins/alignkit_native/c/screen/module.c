/* alignkit_native._screen. Its arrays are those of `Screen`, and must be contiguous. They are not
 * checked. */
#include "extension.h"

#include "aligned.h"
#include "screen.h"

typedef struct {
    const Sweep *sweep;
    const int8_t (*table)[LETTERS]; /* the last column is negative: it pads the rows */
    int letters;
    const uint8_t *codes;
    const int64_t *offsets;
    const Pair *pairs;
    Py_ssize_t count;
    bool *reached;
} Job;

static const Sweep *chosen_sweep(void)
{
#ifdef __x86_64__
    if (chosen_isa() >= ISA_AVX2)
        return &sweep_avx2;
#endif
    return &sweep_baseline;
}

/* Build the profile of the sequence that runs along the columns. The caller frees `work`, which is
 * NULL if memory ran out. */
static void lay_out(Columns *columns, const Job *job, int64_t sequence)
{
    const ptrdiff_t n = job->offsets[sequence + 1] - job->offsets[sequence];
    const ptrdiff_t stride = (n + WIDEST - 1) / WIDEST * WIDEST;
    const size_t work = WORK_ROWS * (stride + WIDEST);
    free_aligned(columns->work);
    if (!(columns->work = allocate_aligned(work + LETTERS * stride)))
        return;
    uint8_t *padded = memset(columns->work, LETTERS - 1, stride);
    memcpy(padded, job->codes + job->offsets[sequence], n);
    int8_t *profile = (int8_t *)columns->work + work;
    for (int letter = 0; letter < job->letters; letter++)
        job->sweep->look_up(job->table[letter], padded, stride, profile + letter * stride);
    columns->length = n, columns->stride = stride, columns->profile = profile;
}

static bool run(const Job *job, Columns *columns)
{
    for (Py_ssize_t k = 0; k < job->count; k++) {
        const Pair pair = job->pairs[k];
        if (!k || pair.a != job->pairs[k - 1].a) /* in a batch, `a` is often the same as before */
            lay_out(columns, job, pair.a);
        if (!columns->work)
            return false;
        const int64_t start = job->offsets[pair.b], length = job->offsets[pair.b + 1] - start;
        job->reached[k] = job->sweep->reaches(columns, job->codes + start, length, pair);
    }
    return true;
}

static PyObject *py_screen(PyObject *module, PyObject *arguments)
{
    Py_buffer table, codes, offsets, pairs, reached;
    Columns columns = {0};
    if (!PyArg_ParseTuple(arguments, "y*iiy*y*y*w*", &table, &columns.extend, &columns.corner,
                          &codes, &offsets, &pairs, &reached))
        return NULL;
    const Job job = {chosen_sweep(), table.buf, table.len / LETTERS, codes.buf,
                     offsets.buf,    pairs.buf, reached.len,         reached.buf};
    bool done;
    Py_BEGIN_ALLOW_THREADS
    done = run(&job, &columns);
    Py_END_ALLOW_THREADS
    free_aligned(columns.work);
    PyBuffer_Release(&table), PyBuffer_Release(&codes), PyBuffer_Release(&offsets);
    PyBuffer_Release(&pairs), PyBuffer_Release(&reached);
    return done ? Py_NewRef(Py_None) : PyErr_NoMemory();
}

static PyMethodDef methods[] = {{"screen", py_screen, METH_VARARGS, NULL}, {0}};

PyMODINIT_FUNC PyInit__screen(void) { return define_module("_screen", methods); }
