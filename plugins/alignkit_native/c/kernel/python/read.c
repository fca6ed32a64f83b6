/* Reading Python's objects into the kernel's structs.
 *
 * Limits: Every shape, type and index that the kernel relies on is checked, and a bad one raises
 *         ValueError. Scores are not checked here, but by the core. Sequences must be shorter than
 *         2^30.
 */
#include "python/call.h"

#define NAMES(X) \
    X(a) X(b) X(closing) X(columns) X(empty) X(end) X(extend) X(facing) X(gaps) X(head) X(kt) \
    X(left) X(local) X(memory) X(offsets) X(opening) X(pairs) X(partners) X(right) X(rows) \
    X(shared) X(start) X(surcharges) X(table) X(band) X(low) X(high)

#define DECLARE(name) PyObject *name;
static struct {
    NAMES(DECLARE)
} names;

bool intern_names(void)
{
#define INTERN(name) &&(names.name = PyUnicode_InternFromString(#name))
    return true NAMES(INTERN);
}

/* After the first failure these three do nothing, so that a reader checks once, at its end. */

static PyObject *part(PyObject *owner, PyObject *name)
{
    return PyErr_Occurred() || owner == Py_None ? NULL : PyObject_GetAttr(owner, name);
}

static double number(PyObject *owner, PyObject *name)
{
    PyObject *found = part(owner, name);
    const double value = found ? PyFloat_AsDouble(found) : 0;
    Py_XDECREF(found);
    return value;
}

/* NULL for None. */
static void *array(Call *call, PyObject *owner, PyObject *name, char type, int rank, Index *shape)
{
    PyObject *found = part(owner, name);
    void *items = found && found != Py_None ? borrow(call, found, type, rank, shape, false) : NULL;
    Py_XDECREF(found);
    return items;
}

static bool check(bool holds, const char *message)
{
    if (!holds && !PyErr_Occurred())
        PyErr_SetString(PyExc_ValueError, message);
    return !PyErr_Occurred();
}

static void read_side(Call *call, PyObject *problem, PyObject *name, Side *side)
{
    PyObject *found = part(problem, name), *gaps = part(found, names.gaps);
    PyObject *surcharges = part(found, names.surcharges);
    Index positions[] = {side->length + 1, 2};
    side->head_length = -1;
    side->head = array(call, gaps, names.head, 'd', 1, &side->head_length);
    side->extend = number(gaps, names.extend);
    side->start = array(call, found, names.start, 'd', 2, positions);
    side->end = array(call, found, names.end, 'd', 2, positions);
    side->partners = array(call, found, names.partners, 'i', 1, &side->length);
    side->opening = array(call, surcharges, names.opening, 'd', 1, positions);
    side->closing = array(call, surcharges, names.closing, 'd', 1, positions);
    side->facing = array(call, surcharges, names.facing, 'd', 1, positions);
    check(side->head_length > 0 && side->start && side->end && !side->opening == !side->closing,
          "a side of the problem is incomplete");
    Py_XDECREF(found), Py_XDECREF(gaps), Py_XDECREF(surcharges);
}

static bool lie_within(const int32_t *values, Index count, Index least, Index limit)
{
    int32_t low = INT32_MAX, high = INT32_MIN;
    for (Index k = 0; values && k < count; k++)
        low = MIN(values[k], low), high = MAX(values[k], high);
    return low >= least && high < limit;
}

static void read_band(Call *call, PyObject *problem, Problem *p)
{
    PyObject *band = part(problem, names.band);
    const int32_t *low = array(call, band, names.low, 'i', 1, &p->a.length);
    const int32_t *high = array(call, band, names.high, 'i', 1, &p->a.length);
    Py_XDECREF(band);
    bool valid = !low == !high;
    for (Index i = 0; valid && low && i < p->a.length; i++)
        valid = (i ? low[i - 1] : 0) <= low[i] && low[i] <= high[i]
                && high[i] <= (i + 1 < p->a.length ? high[i + 1] : p->b.length);
    /* A band that leaves nothing out is dropped, as the striped sweeps are faster. */
    const bool limits = check(valid, "the band does not fit") && low && p->a.length
                        && (low[p->a.length - 1] > 0 || high[0] < p->b.length);
    p->low = limits ? low : NULL, p->high = limits ? high : NULL;
}

bool read_problem(Call *call, PyObject *problem, Problem *p)
{
    PyObject *pairs = part(problem, names.pairs);
    Index table[] = {-1, -1}, left[] = {-1, -1}, right[] = {-1, -1};
    p->table = array(call, pairs, names.table, 'd', 2, table);
    p->table_rows = table[0], p->table_columns = table[1];
    p->a.letters = array(call, pairs, names.rows, 'i', 1, left);
    p->b.letters = array(call, pairs, names.columns, 'i', 1, right);
    p->a.length = left[0], p->b.length = right[0];
    p->a.features = array(call, pairs, names.left, 'd', 2, left);
    right[1] = left[1];
    p->b.features = array(call, pairs, names.right, 'd', 2, right);
    p->rank = p->a.features && p->b.features ? left[1] : 0;
    Py_XDECREF(pairs);
    read_side(call, problem, names.a, &p->a);
    read_side(call, problem, names.b, &p->b);
    read_band(call, problem, p);
    p->empty = number(problem, names.empty);
    p->kt = number(problem, names.kt);
    p->local = number(problem, names.local);
    call->task.budget = number(problem, names.memory);
    return check(p->table && p->a.letters && p->b.letters, "the pair scores are incomplete")
           && check(MAX(p->a.length, p->b.length) < INT32_MAX / 2, "a sequence is too long")
           && check(lie_within(p->a.letters, p->a.length, 0, p->table_rows)
                        && lie_within(p->b.letters, p->b.length, 0, p->table_columns),
                    "an index lies outside the table of pair scores")
           && check(lie_within(p->a.partners, p->a.length, -1, p->b.length),
                    "an anchor lies outside the sequences");
}

bool read_packed(Call *call, PyObject *packed, Problem *shared, Pair **pairs, Index *count)
{
    PyObject *problem = part(packed, names.shared);
    const bool valid = problem && read_problem(call, problem, shared);
    Py_XDECREF(problem);
    Index m = -1, n = -1;
    *count = -1;
    const double *empty = array(call, packed, names.empty, 'd', 1, count);
    const int64_t *at = array(call, packed, names.offsets, 'q', 2, (Index[]){*count + 1, 2});
    const int32_t *rows = array(call, packed, names.rows, 'i', 1, &m);
    const int32_t *columns = array(call, packed, names.columns, 'i', 1, &n);
    const char *a = array(call, packed, names.a, 'B', 1, &m);
    const char *b = array(call, packed, names.b, 'B', 1, &n);
    if (!check(valid && empty && at && rows && columns && a && b, "the pack is incomplete")
        || !check(!shared->a.partners && !shared->b.partners, "packed pairs have no anchors")
        || !check(!shared->low, "packed pairs have no band")
        || !check(lie_within(rows, m, 0, shared->table_rows)
                      && lie_within(columns, n, 0, shared->table_columns),
                  "an index lies outside the table of pair scores"))
        return false;
    if (!(*pairs = PyMem_Calloc(*count + 1, sizeof(Pair))))
        return PyErr_NoMemory();
    for (Pair *pair = *pairs; pair < *pairs + *count; pair++, at += 2) {
        if (0 > at[0] || at[0] > at[2] || at[2] > m || at[2] - at[0] > shared->a.length
            || 0 > at[1] || at[1] > at[3] || at[3] > n || at[3] - at[1] > shared->b.length)
            return check(false, "the offsets do not fit the pack");
        *pair = (Pair){*shared, a + at[0], b + at[1]};
        Problem *p = &pair->problem;
        p->a.letters = rows + at[0], p->a.length = at[2] - at[0];
        p->b.letters = columns + at[1], p->b.length = at[3] - at[1];
        p->empty = *empty++;
    }
    return true;
}

/* One sequence of a bundle, with the gap and end costs of `shared`. */
typedef struct {
    Side side;
    Index rank;
    const char *text;
} Member;

static void *item(Call *call, PyObject *member, int place, char type, int rank, Index *shape)
{
    PyObject *found = PyErr_Occurred() ? NULL : PyTuple_GetItem(member, place);
    return found && found != Py_None ? borrow(call, found, type, rank, shape, false) : NULL;
}

/* The caller frees the result with PyMem_Free. */
static Member *read_members(Call *call, PyObject *bundle, PyObject *name, const Side *shared,
                            Index letters, Index *count)
{
    PyObject *list = part(bundle, name);
    *count = list ? PyList_Size(list) : -1;
    Member *all = *count < 0 ? NULL : PyMem_Calloc(*count + 1, sizeof(Member));
    if (*count >= 0 && !all)
        PyErr_NoMemory();
    for (Index k = 0; k < *count && !PyErr_Occurred(); k++) {
        PyObject *member = PyList_GetItem(list, k);
        Side *side = &all[k].side;
        Index shape[] = {-1, -1};
        *side = *shared;
        all[k].text = item(call, member, 0, 'B', 1, shape);
        side->letters = item(call, member, 1, 'i', 1, shape);
        side->features = item(call, member, 2, 'd', 2, shape);
        side->length = shape[0], all[k].rank = MAX(shape[1], 0);
        side->head_length = MIN(side->head_length, MAX(side->length, 1)); /* no gap is longer */
        const double *costs = item(call, member, 3, 'd', 2, (Index[]){3, side->length + 1});
        side->opening = costs;
        side->closing = costs ? costs + side->length + 1 : NULL;
        side->facing = costs ? costs + 2 * (side->length + 1) : NULL;
        if (check(all[k].text && side->letters && side->length <= shared->length,
                  "a sequence does not fit the bundle"))
            check(lie_within(side->letters, side->length, 0, letters),
                  "an index lies outside the table of pair scores");
    }
    Py_XDECREF(list);
    return all;
}

bool read_bundle(Call *call, PyObject *bundle, Problem *shared, Pair **pairs, Index *count)
{
    PyObject *problem = part(bundle, names.shared);
    const bool valid = problem && read_problem(call, problem, shared);
    Py_XDECREF(problem);
    Index in_a, in_b;
    *count = -1;
    const double *empty = array(call, bundle, names.empty, 'd', 1, count);
    const int64_t *at = array(call, bundle, names.pairs, 'q', 2, (Index[]){*count, 2});
    if (!check(valid && empty && at, "the bundle is incomplete")
        || !check(!shared->a.partners && !shared->b.partners, "bundled pairs have no anchors"))
        return false;
    Member *a = read_members(call, bundle, names.a, &shared->a, shared->table_rows, &in_a);
    Member *b = read_members(call, bundle, names.b, &shared->b, shared->table_columns, &in_b);
    if (!PyErr_Occurred() && !(*pairs = PyMem_Calloc(*count + 1, sizeof(Pair))))
        PyErr_NoMemory();
    for (Index k = 0; k < *count && !PyErr_Occurred(); k++) {
        const int64_t x = at[2 * k], y = at[2 * k + 1];
        if (!check(0 <= x && x < in_a && 0 <= y && y < in_b, "an index lies outside the bundle")
            || !check(a[x].rank == b[y].rank, "the factors of a pair differ in shape"))
            break;
        (*pairs)[k] = (Pair){*shared, a[x].text, b[y].text};
        Problem *p = &(*pairs)[k].problem;
        p->a = a[x].side, p->b = b[y].side, p->rank = a[x].rank, p->empty = empty[k];
    }
    PyMem_Free(a), PyMem_Free(b);
    return !PyErr_Occurred();
}

static bool borrow_list(Call *call, PyObject *from, char type, Index columns, size_t size, List *to)
{
    Index shape[] = {-1, columns};
    to->items = borrow(call, from, type, columns ? 2 : 1, shape, false);
    to->size = shape[0] * size;
    return to->items;
}

bool read_traces(Call *call, PyObject *runs, PyObject *offsets, const Problem *p, Traces *traces)
{
    if (!borrow_list(call, runs, 'i', 3, sizeof(Run), &traces->runs)
        || !borrow_list(call, offsets, 'q', 0, sizeof(int64_t), &traces->offsets))
        return false;
    const Run *run = traces->runs.items;
    const int64_t *at = traces->offsets.items;
    bool valid = traces->offsets.size > 0;
    for (Index t = 1; valid && t < COUNT(traces->offsets, int64_t); t++) {
        valid = 0 <= at[t - 1] && at[t - 1] <= at[t] && at[t] <= COUNT(traces->runs, Run);
        Index i = 0, j = 0;
        for (Index k = at[t - 1]; valid && k < at[t]; k++) {
            valid = (run[k].i >= i) & (run[k].j >= j) & (run[k].length > 0);
            i = (Index)run[k].i + run[k].length, j = (Index)run[k].j + run[k].length;
        }
        valid &= i <= p->a.length && j <= p->b.length;
    }
    return check(valid, "the runs are not traces of these sequences");
}

bool read_posterior(Call *call, PyObject *segments, PyObject *values, Index m, Index n,
                    Posterior *posterior)
{
    if (!borrow_list(call, segments, 'i', 3, sizeof(Segment), &posterior->segments)
        || !borrow_list(call, values, 'f', 0, sizeof(float), &posterior->values))
        return false;
    const Segment *s = posterior->segments.items;
    Index cells = 0, i = 0, j = 0;
    bool valid = m >= 0 && n >= 0;
    for (Index k = 0; valid && k < COUNT(posterior->segments, Segment); k++) {
        valid = s[k].i >= i && s[k].j >= (s[k].i == i ? j : 0) && s[k].length > 0;
        i = s[k].i, j = (Index)s[k].j + s[k].length, cells += s[k].length;
        valid &= i < m && j <= n;
    }
    valid &= cells == COUNT(posterior->values, float);
    return check(valid, "the segments are not in order");
}
