/* Python's C API, for a module that must load in every supported Python, whichever one built it.
 * Include this, before any other header, in place of Python.h.
 *
 * Limits: A module must be safe without the GIL, so it keeps no state that changes, or guards it.
 */
#ifndef ALIGNKIT_EXTENSION_H
#define ALIGNKIT_EXTENSION_H

#if defined(_WIN64) && !defined(MS_WIN64)
#define MS_WIN64 /* older Pythons define it only for Microsoft's compiler */
#endif
#define PY_SSIZE_T_CLEAN
#include <Python.h>

/* Headers from Python 3.12 on may return these without the reference that Python 3.11 needs. */
#undef Py_RETURN_NONE
#undef Py_RETURN_TRUE
#undef Py_RETURN_FALSE
#undef Py_RETURN_NOTIMPLEMENTED
#define Py_RETURN_NONE return Py_NewRef(Py_None)
#define Py_RETURN_TRUE return Py_NewRef(Py_True)
#define Py_RETURN_FALSE return Py_NewRef(Py_False)
#define Py_RETURN_NOTIMPLEMENTED return Py_NewRef(Py_NotImplemented)

/* Headers from Python 3.13 on ignore PY_SSIZE_T_CLEAN, but in 3.11 and 3.12 a format with "#" works
 * only through these names, which the stable ABI keeps. */
#if defined(Py_LIMITED_API) && PY_VERSION_HEX >= 0x030D0000
#define PyArg_Parse _PyArg_Parse_SizeT
#define PyArg_ParseTuple _PyArg_ParseTuple_SizeT
#define PyArg_ParseTupleAndKeywords _PyArg_ParseTupleAndKeywords_SizeT
#define Py_BuildValue _Py_BuildValue_SizeT
#define PyObject_CallFunction _PyObject_CallFunction_SizeT
#define PyObject_CallMethod _PyObject_CallMethod_SizeT
PyAPI_FUNC(int) PyArg_Parse(PyObject *, const char *, ...);
PyAPI_FUNC(int) PyArg_ParseTuple(PyObject *, const char *, ...);
PyAPI_FUNC(int) PyArg_ParseTupleAndKeywords(PyObject *, PyObject *, const char *, char **, ...);
PyAPI_FUNC(PyObject *) Py_BuildValue(const char *, ...);
PyAPI_FUNC(PyObject *) PyObject_CallFunction(PyObject *, const char *, ...);
PyAPI_FUNC(PyObject *) PyObject_CallMethod(PyObject *, const char *, const char *, ...);
#endif

/* What the module's PyInit function returns. Call it for one module only in each file. */
static inline PyObject *define_module(const char *name, PyMethodDef *methods)
{
    static PyModuleDef_Slot slots[] = {
#ifdef Py_GIL_DISABLED
        {Py_mod_gil, Py_MOD_GIL_NOT_USED},
#endif
        {0},
    };
    static PyModuleDef definition = {PyModuleDef_HEAD_INIT, .m_slots = slots};
    definition.m_name = name;
    definition.m_methods = methods;
    return PyModuleDef_Init(&definition);
}

#endif
