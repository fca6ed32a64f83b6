"""The `native` backend: a vector kernel in C."""

import importlib.util
from typing import Any

from alignkit import hookimpl


@hookimpl
def alignkit_backends() -> dict[str, Any]:
    if importlib.util.find_spec("alignkit_native._kernel"):
        return {"native": "alignkit_native.backend:NativeBackend"}
    return {"native": "alignkit_native.unbuilt:UnbuiltBackend"}
