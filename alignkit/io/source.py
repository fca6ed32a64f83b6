"""The text of a file."""

import os
import sys
from pathlib import Path

from alignkit.errors import InputError


def read_text(path: str | os.PathLike[str]) -> str:
    try:
        data = sys.stdin.buffer.read() if path == "-" else Path(path).read_bytes()
    except OSError as error:
        raise InputError(f"cannot read {path}: {error.strerror}") from None
    return data.decode("utf-8-sig", "replace")
