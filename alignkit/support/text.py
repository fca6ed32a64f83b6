"""Keeping names and descriptions harmless wherever they are shown."""

import json
import math
from collections.abc import Mapping
from typing import Any


def printable(text: str) -> str:
    """One line, with every control character spelt as its escape."""
    if text.isprintable():
        return text
    return "".join(c if c.isprintable() else c.encode("unicode_escape").decode() for c in text)


def spreadsheet_text(text: str) -> str:
    """A printable cell, with an apostrophe before what a spreadsheet would run as a formula."""
    text = printable(text)
    return "'" + text if text.lstrip().startswith(("=", "+", "-", "@")) else text


def json_text(value: Any) -> str:
    """Strict JSON in ASCII. Arrays become lists, and numbers that it cannot spell become null."""
    return json.dumps(_plain(value))


def _plain(value: Any) -> Any:
    if hasattr(value, "tolist"):
        value = value.tolist()
    if isinstance(value, float):
        return value if math.isfinite(value) else None
    if isinstance(value, str | int | None):
        return value
    if isinstance(value, Mapping):
        return {key: _plain(entry) for key, entry in value.items()}
    return [_plain(entry) for entry in value]
