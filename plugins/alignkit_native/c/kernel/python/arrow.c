/* Handing a column of strings to a dataframe without a copy, by Arrow's C data interface:
 * https://arrow.apache.org/docs/format/CDataInterface/PyCapsuleInterface.html
 * The specification fixes the layout of both structs. */
#include "python/call.h"

typedef struct Schema {
    const char *format, *name, *metadata;
    int64_t flags, child_count;
    struct Schema **children, *dictionary;
    void (*release)(struct Schema *);
    void *private_data;
} Schema;

typedef struct Array {
    int64_t length, null_count, offset, buffer_count, child_count;
    const void **buffers;
    struct Array **children, *dictionary;
    void (*release)(struct Array *);
    void *private_data;
} Array;

enum { VALIDITY, OFFSETS, TEXT, BUFFERS };

static void release_schema(Schema *schema) { schema->release = NULL; }

static void release_array(Array *array)
{
    free((void *)array->buffers[OFFSETS]);
    free((void *)array->buffers[TEXT]);
    free(array->buffers);
    array->release = NULL;
}

static void drop_schema(PyObject *capsule) { free(PyCapsule_GetPointer(capsule, "arrow_schema")); }

static void drop_array(PyObject *capsule)
{
    Array *array = PyCapsule_GetPointer(capsule, "arrow_array");
    if (array->release)
        array->release(array);
    free(array);
}

static PyObject *export_schema(void)
{
    Schema *schema = malloc(sizeof *schema);
    PyObject *capsule = schema ? PyCapsule_New(schema, "arrow_schema", drop_schema) : NULL;
    if (!capsule)
        return free(schema), PyErr_NoMemory();
    *schema = (Schema){.format = "U", .name = "", .release = release_schema}; /* large UTF-8 */
    return capsule;
}

static PyObject *export_array(List *offsets, List *text)
{
    Array *array = malloc(sizeof *array);
    const void **buffers = calloc(BUFFERS, sizeof *buffers);
    PyObject *capsule = array && buffers ? PyCapsule_New(array, "arrow_array", drop_array) : NULL;
    if (!capsule)
        return free(array), free(buffers), PyErr_NoMemory();
    buffers[OFFSETS] = offsets->items, buffers[TEXT] = text->items;
    *array = (Array){.length = COUNT(*offsets, int64_t) - 1, .buffer_count = BUFFERS,
                     .buffers = buffers, .release = release_array};
    *offsets = *text = (List){0};
    return capsule;
}

PyObject *export_strings(List *offsets, List *text)
{
    return Py_BuildValue("NN", export_schema(), export_array(offsets, text));
}
