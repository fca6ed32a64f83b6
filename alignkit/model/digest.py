"""A digest of an object's content, which is the same in every process."""

import hashlib
import types
from collections.abc import Iterator, Mapping, Set
from pathlib import PurePath
from typing import Any

import attrs
import numpy as np


def content_digest(value: Any) -> str:
    """SHA-256, in hexadecimal, of all that a pickle of `value` would hold.

    Unlike a pickle it does not depend on the order of sets, on which objects are shared, or on the
    modules that classes lie in. A class, or an object that cannot be pickled, counts by its name.
    A function counts by its name, its defaults and the values that it closes over.
    """
    return _digest(value, {}).hex()


def _digest(value: Any, seen: dict[int, tuple[Any, bytes]]) -> bytes:
    """`seen` has each object met so far, by its id, so that none is read twice."""
    if id(value) in seen:
        return seen[id(value)][1]
    outermost = not seen
    seen[id(value)] = value, b"itself"  # what a circular reference gets
    if isinstance(value, str | int | float | PurePath | None):
        kind, content = "scalar", ascii(value).encode()
    elif isinstance(value, bytes | bytearray):
        kind, content = "bytes", bytes(value)
    elif isinstance(value, np.ndarray) and not value.dtype.hasobject:
        kind, content = f"{value.dtype}{value.shape}", value.tobytes()
    elif isinstance(value, Set):
        kind, content = "set", b"".join(sorted(_digest(x, seen) for x in value))
    else:
        kind = str(getattr(value, "__qualname__", type(value).__qualname__))
        content = b"".join(_digest(x, seen) for x in _members(value, outermost=outermost))
    digest = hashlib.sha256(f"{kind}:".encode())
    digest.update(content)
    seen[id(value)] = value, digest.digest()
    return digest.digest()


def _members(value: Any, *, outermost: bool) -> list[Any]:
    """What an object is made of. A scoring that lies within another speaks for itself."""
    if isinstance(value, type):
        return []
    if attrs.has(type(value)):
        if not outermost and callable(getattr(type(value), "fingerprint", None)):
            return [value.fingerprint()]
        fields = attrs.asdict(value, recurse=False)
        return [fields | _plain_attributes(value)]
    if isinstance(value, Mapping):
        return list(value.items())
    if isinstance(value, list | tuple):
        return list(value)
    if isinstance(value, types.FunctionType):
        closure = [cell.cell_contents for cell in value.__closure__ or ()]
        return [value.__defaults__, value.__kwdefaults__, closure]
    try:
        recipe = value.__reduce_ex__(4)
    except Exception:  # a lock or an open file; each library raises an error of its own
        return []
    return [list(x) if isinstance(x, Iterator) else x for x in recipe]


def _plain_attributes(value: Any) -> dict[str, Any]:
    """Those that a subclass sets without declaring fields. Cached properties are left out."""
    own = getattr(value, "__dict__", {})
    return {name: x for name, x in own.items() if not hasattr(type(value), name)}
