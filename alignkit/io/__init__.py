"""Sequences in, results out."""

import importlib
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from alignkit.io.files import whole_file
    from alignkit.io.format import Format, Result
    from alignkit.io.sequences import read_alignment, read_records
    from alignkit.io.source import read_text
    from alignkit.io.text import printable
    from alignkit.io.unpack import unpack_limit

__all__ = [
    "Format",
    "Result",
    "printable",
    "read_alignment",
    "read_records",
    "read_text",
    "unpack_limit",
    "whole_file",
]

_MODULES = {
    "Format": "format",
    "Result": "format",
    "printable": "text",
    "read_alignment": "sequences",
    "read_records": "sequences",
    "read_text": "source",
    "unpack_limit": "unpack",
    "whole_file": "files",
}


def __getattr__(name: str) -> Any:
    if name in _MODULES:
        return getattr(importlib.import_module(f"alignkit.io.{_MODULES[name]}"), name)
    raise AttributeError(f"module 'alignkit.io' has no attribute {name!r}")
