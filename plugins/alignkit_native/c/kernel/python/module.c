/* The functions of alignkit_native._kernel, which _kernel.pyi describes.
 *
 * Each reads its arguments into a Job, works without the GIL, and passes the results to Python
 * without a copy.
 */
#include "python/call.h"

typedef struct Job {
    Pair pair, *pairs;
    int m, n;
    Index count;
    unsigned long long seed, first;
    double threshold, total, *table;
    void *dense;
    int best;
    const char *arithmetic;
    Posterior given_posterior;
    Traces given_traces;
    const int64_t *given_cells;
    /* The job owns all that follows. */
    Posterior posterior;
    Traces traces;
    List log_z, confidence, scores, identities, cigars, cigar_ends, digits, digit_ends, cells;
    List in_lanes; /* of bool, by pair */
} Job;

static PyObject *end_job(Call *call, Job *job, PyObject *result)
{
    List *owned[] = {&job->posterior.segments, &job->posterior.values, &job->traces.runs,
                     &job->traces.offsets,     &job->traces.scratch,   &job->log_z,
                     &job->confidence,         &job->scores,           &job->identities,
                     &job->cigars,             &job->cigar_ends,       &job->digits,
                     &job->digit_ends,         &job->posterior.missed, &job->cells,
                     &job->in_lanes};
    for (size_t k = 0; k < sizeof owned / sizeof *owned; k++)
        free(owned[k]->items);
    PyMem_Free(job->pairs);
    end_call(call);
    return result;
}

static bool read_pair(Call *call, PyObject *problem, PyObject *a, PyObject *b, Pair *pair)
{
    return read_problem(call, problem, &pair->problem)
           && (pair->a = borrow(call, a, 'B', 1, &pair->problem.a.length, false))
           && (pair->b = borrow(call, b, 'B', 1, &pair->problem.b.length, false));
}

/* Defines the Python function `name`, whose body has `call`, `job` and `args`. */
#define FUNCTION(name) \
    static PyObject *name##_body(Call *call, Job *job, PyObject *args); \
    static PyObject *name(PyObject *module, PyObject *args) \
    { \
        Call call; \
        Job job = {0}; \
        begin_call(&call); \
        return end_job(&call, &job, name##_body(&call, &job, args)); \
    } \
    static PyObject *name##_body(Call *call, Job *job, PyObject *args)

static void posterior_work(Call *call, Job *job)
{
    job->arithmetic =
        find_posterior(&call->task, &call->build, &job->pair.problem, &job->posterior, job->table);
}

FUNCTION(posterior)
{
    PyObject *problem, *events;
    const Problem *p = &job->pair.problem;
    if (!PyArg_ParseTuple(args, "OOO", &call->report, &problem, &events)
        || !read_problem(call, problem, &job->pair.problem))
        return NULL;
    Index shape[] = {p->a.length + 1, p->a.head_length + OTHER_EVENTS};
    if ((events != Py_None && !(job->table = borrow(call, events, 'd', 2, shape, true)))
        || !run_call(call, posterior_work, job))
        return NULL;
    return Py_BuildValue("dNNNs", job->posterior.log_z, hand_over(&job->posterior.segments),
                         hand_over(&job->posterior.values), hand_over(&job->posterior.missed),
                         job->arithmetic);
}

static void total_work(Call *call, Job *job)
{
    job->total = find_total(&call->task, &call->build, &job->pair.problem, job->best, job->table);
}

FUNCTION(total)
{
    PyObject *problem, *tables;
    const Problem *p = &job->pair.problem;
    if (!PyArg_ParseTuple(args, "OOpO", &call->report, &problem, &job->best, &tables)
        || !read_problem(call, problem, &job->pair.problem))
        return NULL;
    Index shape[] = {STATES, p->a.length + 1, p->b.length + 1};
    if ((tables != Py_None && !(job->table = borrow(call, tables, 'd', 3, shape, true)))
        || !run_call(call, total_work, job))
        return NULL;
    return PyFloat_FromDouble(job->total);
}

static void walk_work(Call *call, Job *job)
{
    const Problem *p = &job->pair.problem;
    if (job->best)
        find_optimal(&call->task, &call->build, p, &job->traces);
    else
        draw_samples(&call->task, &call->build, p, job->seed, job->first, job->count, &job->traces);
}

FUNCTION(walk)
{
    PyObject *problem;
    job->best = PyTuple_Size(args) == 2;
    if (!PyArg_ParseTuple(args, "OO|KKn", &call->report, &problem, &job->seed, &job->first,
                          &job->count)
        || !read_problem(call, problem, &job->pair.problem) || !run_call(call, walk_work, job))
        return NULL;
    return Py_BuildValue("NN", hand_over(&job->traces.runs), hand_over(&job->traces.offsets));
}

static void mea_work(Call *call, Job *job)
{
    find_mea(&call->task, &call->build, &job->given_posterior, job->m, job->n, job->threshold,
             &job->traces.runs, &job->confidence);
    const Run *runs = job->traces.runs.items;
    const Index count = COUNT(job->confidence, double);
    int64_t *next = append(&call->task, &job->cells, count * sizeof(int64_t[2]));
    for (const Run *run = runs; run < runs + COUNT(job->traces.runs, Run); run++)
        for (Index k = 0; k < run->length; k++)
            *next++ = run->i + k, *next++ = run->j + k;
}

FUNCTION(mea)
{
    PyObject *segments, *values;
    if (!PyArg_ParseTuple(args, "OO(ii)d", &segments, &values, &job->m, &job->n, &job->threshold)
        || !read_posterior(call, segments, values, job->m, job->n, &job->given_posterior)
        || !run_call(call, mea_work, job))
        return NULL;
    return hand_over(&job->cells);
}

static void at_work(Call *call, Job *job)
{
    double *found = append(&call->task, &job->confidence, job->count * sizeof(double));
    look_up(&call->task, &job->given_posterior, job->given_cells, job->count, found);
}

FUNCTION(at)
{
    PyObject *segments, *values, *cells;
    Index shape[] = {-1, 2};
    if (!PyArg_ParseTuple(args, "OO(ii)O", &segments, &values, &job->m, &job->n, &cells)
        || !read_posterior(call, segments, values, job->m, job->n, &job->given_posterior)
        || !(job->given_cells = borrow(call, cells, 'q', 2, shape, false)))
        return NULL;
    job->count = shape[0];
    return run_call(call, at_work, job) ? hand_over(&job->confidence) : NULL;
}

static void spread_work(Call *call, Job *job)
{
    spread(&job->given_posterior, job->m, job->n, job->dense);
}

FUNCTION(dense)
{
    PyObject *segments, *values, *table;
    if (!PyArg_ParseTuple(args, "OO(ii)", &segments, &values, &job->m, &job->n)
        || !read_posterior(call, segments, values, job->m, job->n, &job->given_posterior)
        || !(table = pooled_block(sizeof(float) * job->m * job->n, &job->dense)))
        return NULL;
    run_call(call, spread_work, job); /* which cannot fail */
    return table;
}

static void paired_work(Call *call, Job *job)
{
    sum_by_residue(&job->given_posterior, job->table, job->table + job->m);
}

FUNCTION(paired)
{
    PyObject *segments, *values, *sums;
    if (!PyArg_ParseTuple(args, "OO(ii)O", &segments, &values, &job->m, &job->n, &sums)
        || !read_posterior(call, segments, values, job->m, job->n, &job->given_posterior)
        || !(job->table = borrow(call, sums, 'd', 1, (Index[]){(Index)job->m + job->n}, true))
        || !run_call(call, paired_work, job))
        return NULL;
    Py_RETURN_NONE;
}

static void scores_work(Call *call, Job *job)
{
    Task *task = &call->task;
    const size_t bytes = (COUNT(job->given_traces.offsets, int64_t) - 1) * sizeof(double);
    const double budget = task->budget;
    task->budget = INFINITY; /* the caller has budgeted for the result */
    double *scores = append(task, &job->scores, bytes);
    task->budget = budget;
    score_traces(task, &job->pair.problem, &job->given_traces, scores);
}

FUNCTION(scores)
{
    PyObject *problem, *runs, *offsets;
    if (!PyArg_ParseTuple(args, "OOO", &problem, &runs, &offsets)
        || !read_problem(call, problem, &job->pair.problem)
        || !read_traces(call, runs, offsets, &job->pair.problem, &job->given_traces)
        || !run_call(call, scores_work, job))
        return NULL;
    return hand_over(&job->scores);
}

static void spell_work(Call *call, Job *job)
{
    Task *task = &call->task;
    const Pair *pair = &job->pair;
    const Run *runs = job->given_traces.runs.items;
    const int64_t *at = job->given_traces.offsets.items;
    reserve(task, &job->cigars, 0), reserve(task, &job->digits, 0);
    for (Index t = 0; t < COUNT(job->given_traces.offsets, int64_t); t++) {
        if (t)
            format_trace(task, &pair->problem, runs + at[t - 1], at[t] - at[t - 1], pair->a,
                         pair->b, &job->cigars, &job->digits);
        *APPEND(task, &job->cigar_ends, int64_t) = job->cigars.size;
        *APPEND(task, &job->digit_ends, int64_t) = job->digits.size;
        did_work(task, pair->problem.a.length);
    }
}

FUNCTION(spell)
{
    PyObject *problem, *runs, *offsets, *a, *b;
    if (!PyArg_ParseTuple(args, "OOOOO", &problem, &runs, &offsets, &a, &b)
        || !read_pair(call, problem, a, b, &job->pair)
        || !read_traces(call, runs, offsets, &job->pair.problem, &job->given_traces)
        || !run_call(call, spell_work, job))
        return NULL;
    return Py_BuildValue("NN", export_strings(&job->cigar_ends, &job->cigars),
                         export_strings(&job->digit_ends, &job->digits));
}

static void decode_work(Call *call, Job *job)
{
    Task *task = &call->task;
    Traces *traces = &job->traces;
    *APPEND(task, &traces->offsets, int64_t) = 0;
    Short *found = TAKE(task, job->count, Short);
    for (Index k = 0; k < job->count; k++)
        found[k] = (Short){&job->pairs[k].problem};
    if (job->pair.problem.table) /* they were packed or bundled */
        decode_short(task, &call->build, &job->pair.problem, found, job->count, job->threshold);
    for (const Pair *pair = job->pairs; pair < job->pairs + job->count; pair++, found++) {
        const Problem *p = &pair->problem;
        const Index first = COUNT(traces->runs, Run);
        if (found->done) {
            append_short(task, found, &traces->runs, &job->confidence);
        } else {
            find_posterior(task, &call->build, p, &job->posterior, NULL);
            find_mea(task, &call->build, &job->posterior, p->a.length, p->b.length, job->threshold,
                     &traces->runs, &job->confidence);
        }
        const Run *runs = (Run *)traces->runs.items + first;
        const Index count = COUNT(traces->runs, Run) - first;
        *APPEND(task, &traces->offsets, int64_t) = first + count;
        *APPEND(task, &job->log_z, double) = found->done ? log(found->z) : job->posterior.log_z;
        *APPEND(task, &job->scores, double) = trace_score(p, runs, count);
        *APPEND(task, &job->identities, int64_t) = trace_identities(runs, count, pair->a, pair->b);
        format_trace(task, p, runs, count, pair->a, pair->b, &job->cigars, NULL);
        *APPEND(task, &job->cigars, char) = ' ';
        *APPEND(task, &job->in_lanes, bool) = found->done;
    }
}

static PyObject *run_decoding(Call *call, Job *job)
{
    if (!run_call(call, decode_work, job))
        return NULL;
    return Py_BuildValue("NNNNNNNN", hand_over(&job->log_z), hand_over(&job->traces.runs),
                         hand_over(&job->traces.offsets), hand_over(&job->confidence),
                         hand_over(&job->scores), hand_over(&job->identities),
                         hand_over(&job->cigars), hand_over(&job->in_lanes));
}

FUNCTION(decode)
{
    PyObject *jobs, *problem, *a, *b;
    if (!PyArg_ParseTuple(args, "OO!d", &call->report, &PyTuple_Type, &jobs, &job->threshold))
        return NULL;
    job->count = PyTuple_Size(jobs);
    if (!(job->pairs = PyMem_Calloc(job->count + 1, sizeof(Pair))))
        return PyErr_NoMemory();
    for (Index k = 0; k < job->count; k++)
        if (!PyArg_Parse(PyTuple_GetItem(jobs, k), "(OOO)", &problem, &a, &b)
            || !read_pair(call, problem, a, b, job->pairs + k))
            return NULL;
    return run_decoding(call, job);
}

FUNCTION(decode_packed)
{
    PyObject *packed;
    if (!PyArg_ParseTuple(args, "OOd", &call->report, &packed, &job->threshold)
        || !read_packed(call, packed, &job->pair.problem, &job->pairs, &job->count))
        return NULL;
    return run_decoding(call, job);
}

FUNCTION(decode_bundle)
{
    PyObject *bundle;
    if (!PyArg_ParseTuple(args, "OOd", &call->report, &bundle, &job->threshold)
        || !read_bundle(call, bundle, &job->pair.problem, &job->pairs, &job->count))
        return NULL;
    return run_decoding(call, job);
}

static PyObject *instruction_set(PyObject *module, PyObject *args)
{
    return PyUnicode_FromString(isa_name(chosen_isa()));
}

#define METHOD(name) {#name, name, METH_VARARGS, NULL}
static PyMethodDef methods[] = {
    METHOD(posterior), METHOD(total),  METHOD(walk),  METHOD(mea),    METHOD(dense),
    METHOD(paired),    METHOD(scores), METHOD(spell), METHOD(decode), METHOD(decode_packed),
    METHOD(at),        METHOD(decode_bundle), METHOD(instruction_set), {0},
};

PyMODINIT_FUNC PyInit__kernel(void)
{
    return intern_names() && make_block_type() ? define_module("_kernel", methods) : NULL;
}
