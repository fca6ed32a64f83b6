/* alignkit_ladder._survey: the rung of each part of the rough alignment, and counts of its gaps, as
 * in survey.py.
 *
 * Units:  Log likelihoods as whole numbers, scaled so that changing rung costs SWITCH.
 */
#include "extension.h"

#include "survey.h"

enum { SHORT_GAP = 8, SWITCH = 15000 };
enum { BRIEF = 2000 }; /* residues: for fewer, releasing the GIL costs more than it gains */

typedef struct {
    int count, likelihoods[2][MOST_RUNGS];
} Rungs;

/* At one column: the best rung before it, and a bit for each rung that is entered from there. */
typedef struct {
    uint16_t best, entered;
} Switches;

typedef struct {
    long long pairs, gaps, skipped, long_gap;
} Counts;

static Counts count_columns(const Rough *rough)
{
    Counts counts = {0};
    long long length = 0, balance = 0, lowest = 0, highest = 0;
    for (const char *at = rough->first; at < rough->end; at++) {
        if (*at != 'D' && *at != 'I') {
            counts.pairs++, balance++, length = 0;
            highest = MAX(highest, balance);
            continue;
        }
        length = length && at[-1] == *at ? length + 1 : 1;
        counts.gaps += length == 1, counts.skipped += length <= SHORT_GAP;
        counts.long_gap = MAX(counts.long_gap, length);
        balance--;
        lowest = MIN(lowest, balance);
    }
    if (lowest == 0 && highest == balance)
        counts.long_gap = 0;
    return counts;
}

/* Viterbi's forward pass; returns the last rung. Totals are kept relative to the best. */
static int sweep_rungs(const Rough *rough, const Rungs *rungs, Switches *switches)
{
    int totals[MOST_RUNGS] = {0}, best = 0, most = 0;
    for (const char *at = rough->first; at < rough->end; at++, switches++) {
        *switches = (Switches){best, 0};
        if (*at != '=' && *at != 'X')
            continue;
        const int *likelihoods = rungs->likelihoods[*at == 'X'], earlier = most;
        int entered = 0;
        most = INT_MIN;
        for (int rung = 0; rung < rungs->count; rung++) {
            const int total = totals[rung] - earlier;
            entered |= (-SWITCH > total) << rung;
            totals[rung] = MAX(total, -SWITCH) + likelihoods[rung];
            best = totals[rung] > most ? rung : best, most = MAX(totals[rung], most);
        }
        switches->entered = entered;
    }
    return best;
}

static bool append_region(PyObject *regions, int rung, int32_t i, int32_t j)
{
    PyObject *region = Py_BuildValue("iii", rung, i, j);
    const bool done = region && !PyList_Append(regions, region);
    Py_XDECREF(region);
    return done;
}

static PyObject *trace_regions(const Pair *p, const Rough *rough, const Switches *switches,
                               int rung)
{
    int32_t i = rough->i, j = rough->j;
    for (const char *at = rough->first; at < rough->end; at++)
        i += *at != 'I', j += *at != 'D';
    PyObject *regions = PyList_New(0);
    bool done = regions && append_region(regions, rung, p->m, p->n);
    for (Py_ssize_t k = rough->end - rough->first; done && k--;) {
        i -= rough->first[k] != 'I', j -= rough->first[k] != 'D';
        if (switches[k].entered >> rung & 1)
            done = append_region(regions, rung = switches[k].best, i, j);
    }
    if (!done || PyList_Reverse(regions))
        Py_CLEAR(regions);
    return regions;
}

static bool read_rungs(PyObject *given, Rungs *rungs)
{
    const Py_ssize_t count = PySequence_Size(given);
    if (count < 1 || count > MOST_RUNGS)
        return PyErr_Format(PyExc_ValueError, "there must be 1 to %d rungs", MOST_RUNGS);
    rungs->count = count;
    for (int rung = 0; rung < count; rung++) {
        PyObject *item = PySequence_GetItem(given, rung);
        const bool done = item && PyArg_ParseTuple(item, "ii", &rungs->likelihoods[0][rung],
                                                   &rungs->likelihoods[1][rung]);
        Py_XDECREF(item);
        if (!done)
            return false;
    }
    return true;
}

static PyObject *py_survey(PyObject *module, PyObject *arguments)
{
    Pair p;
    Scores *s = &p.scores;
    Py_ssize_t m, n;
    PyObject *given, *found = NULL;
    Rungs rungs;
    if (!PyArg_ParseTuple(arguments, "y#y#i(iiii)O", &p.a, &m, &p.b, &n, &p.letters, &s->match,
                          &s->mismatch, &s->gap_open, &s->gap_extend, &given)
        || !read_rungs(given, &rungs))
        return NULL;
    if (m > n || n >= INT32_MAX / 2 || p.letters < 1 || p.letters > MOST_LETTERS)
        return PyErr_Format(PyExc_ValueError, "lengths or letters out of range");
    p.m = m, p.n = n;
    Switches *switches = malloc((m + n) * (sizeof(Switches) + 1) + 1);
    if (!switches)
        return PyErr_NoMemory();
    char *end = (char *)(switches + m + n) + m + n;
    Rough rough = {end, end, 0, 0};

    PyThreadState *thread = m + n > BRIEF ? PyEval_SaveThread() : NULL;
    const bool done = rough_alignment(&p, &rough);
    const int last = sweep_rungs(&rough, &rungs, switches);
    const Counts c = count_columns(&rough);
    if (thread)
        PyEval_RestoreThread(thread);

    PyObject *regions = done ? trace_regions(&p, &rough, switches, last) : PyErr_NoMemory();
    if (regions)
        found = Py_BuildValue("NLLLL(ii)s#", regions, c.pairs, c.gaps, c.skipped, c.long_gap,
                              rough.i, rough.j, rough.first, (Py_ssize_t)(rough.end - rough.first));
    free(switches);
    return found;
}

typedef struct {
    char *tokens;
    Py_ssize_t length;
} Sequence;

static bool is_chainless(Sequence a, Sequence b, int letters)
{
    if (a.length == b.length ? memcmp(a.tokens, b.tokens, a.length) > 0 : a.length > b.length)
        return is_chainless(b, a, letters);
    const Pair p = {(uint8_t *)a.tokens, (uint8_t *)b.tokens, a.length, b.length, letters};
    return b.length < INT32_MAX / 2 && !may_have_chain(&p);
}

/* Takes a tuple of sequences, and the bytes of two int64 for each pair. Gives a byte for each. */
static PyObject *py_chainless(PyObject *module, PyObject *arguments)
{
    PyObject *given, *found = NULL;
    const char *numbers;
    Py_ssize_t size;
    int letters;
    if (!PyArg_ParseTuple(arguments, "O!y#i", &PyTuple_Type, &given, &numbers, &size, &letters))
        return NULL;
    const Py_ssize_t known = PyTuple_Size(given), count = size / sizeof(int64_t[2]);
    Sequence *sequences = malloc((known + 1) * sizeof(Sequence) + count);
    if (!sequences)
        return PyErr_NoMemory();
    char *flags = (char *)(sequences + known + 1);
    bool valid = 1 <= letters && letters <= MOST_LETTERS;
    for (Py_ssize_t k = 0; valid && k < known; k++)
        valid = !PyBytes_AsStringAndSize(PyTuple_GetItem(given, k), &sequences[k].tokens,
                                         &sequences[k].length);

    PyThreadState *thread = PyEval_SaveThread();
    for (Py_ssize_t k = 0; valid && k < count; k++) {
        uint64_t pair[2];
        memcpy(pair, numbers + k * sizeof pair, sizeof pair);
        if ((valid = MAX(pair[0], pair[1]) < (uint64_t)known))
            flags[k] = is_chainless(sequences[pair[0]], sequences[pair[1]], letters);
    }
    PyEval_RestoreThread(thread);

    if (valid)
        found = PyBytes_FromStringAndSize(flags, count);
    else if (!PyErr_Occurred())
        PyErr_SetString(PyExc_ValueError, "numbers or letters out of range");
    free(sequences);
    return found;
}

static PyMethodDef methods[] = {
    {"survey", py_survey, METH_VARARGS, NULL},
    {"chainless", py_chainless, METH_VARARGS, NULL},
    {0},
};

PyMODINIT_FUNC PyInit__survey(void) { return define_module("_survey", methods); }
