/* Running a task for Python: borrowing arrays, releasing the GIL, and raising its errors.
 *
 * Limits: Denormal numbers count as 0 while the task runs, on x86-64. The caller's mode is restored
 *         whenever Python code runs.
 */
#include "python/call.h"

typedef struct View {
    struct View *older;
    Py_buffer buffer;
} View;

/* Take the GIL for a moment, to handle signals and report progress. */
static bool report(Task *task)
{
    Call *call = (Call *)task;
    PyEval_RestoreThread(call->thread);
    restore_denormals(call->float_mode);
    if (!PyErr_CheckSignals() && call->report) {
        const double done = task->work_done - task->work_begun;
        Py_XDECREF(PyObject_CallFunction(call->report, "d", MIN(done / task->work_planned, 1)));
    }
    const bool go_on = !PyErr_Occurred();
    flush_denormals();
    call->thread = PyEval_SaveThread();
    return go_on;
}

void begin_call(Call *call)
{
    *call = (Call){.build = build_for(chosen_isa())};
    call->task.budget = INFINITY;
    call->task.report = report;
}

void end_call(Call *call)
{
    for (View *view; (view = call->views); PyMem_Free(view)) {
        call->views = view->older;
        PyBuffer_Release(&view->buffer);
    }
}

bool run_call(Call *call, void (*work)(Call *, struct Job *), struct Job *job)
{
    Task *const task = &call->task;
    call->thread = PyEval_SaveThread();
    call->float_mode = flush_denormals();
    if (!setjmp(task->exit))
        work(call, job);
    release(task, NULL);
    restore_denormals(call->float_mode);
    PyEval_RestoreThread(call->thread);

    if (task->stop == OUT_OF_MEMORY)
        PyErr_NoMemory();
    else if (task->stop == LOST)
        PyErr_SetString(PyExc_FloatingPointError, "the walk back through the tables lost its way");
    else if (task->stop == OVER_BUDGET) {
        PyObject *budget = PyFloat_FromDouble(task->budget);
        if (budget)
            PyErr_SetObject(PyExc_MemoryError, budget);
        Py_XDECREF(budget);
    }
    return task->stop == RUNNING;
}

static bool has_type(const Py_buffer *buffer, char type)
{
    const char *format = buffer->format;
    const char found = format[0] == 'l' ? (buffer->itemsize == 8 ? 'q' : 'i') : format[0];
    return found == type && !format[1];
}

void *borrow(Call *call, PyObject *array, char type, int rank, Index *shape, bool writable)
{
    View *view = PyMem_Malloc(sizeof *view);
    if (!view)
        return PyErr_NoMemory();
    const int flags = PyBUF_C_CONTIGUOUS | PyBUF_FORMAT | (writable ? PyBUF_WRITABLE : 0);
    if (PyObject_GetBuffer(array, &view->buffer, flags)) {
        PyMem_Free(view);
        return NULL;
    }
    view->older = call->views;
    call->views = view;
    bool fits = has_type(&view->buffer, type) && view->buffer.ndim == rank;
    for (int axis = 0; fits && axis < rank; axis++) {
        if (shape[axis] < 0)
            shape[axis] = view->buffer.shape[axis];
        fits = shape[axis] == view->buffer.shape[axis];
    }
    if (!fits)
        return PyErr_Format(PyExc_ValueError, "an array has the wrong shape or type");
    return view->buffer.buf;
}
