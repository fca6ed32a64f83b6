"""Making names and descriptions safe to print in a terminal, a spreadsheet or JSON."""

import math
from collections.abc import Mapping
from typing import Any


def printable(text: str) -> str:
    r"""Return text as one line, with each control character written as its escape.

    Parameters
    ----------
    text : str
        Such as a record's name, which could hold terminal codes.

    Examples
    --------
    >>> from alignkit.io import printable
    >>> print(printable("red\x1b[31m"))
    red\x1b[31m
    """
    if text.isprintable():
        return text
    return "".join(c if c.isprintable() else c.encode("unicode_escape").decode() for c in text)


def spreadsheet_text(text: str) -> str:
    """Return `printable` text that a spreadsheet will not run as a formula.

    Parameters
    ----------
    text : str
        The content of a cell. If it starts with =, +, - or @, it gains an apostrophe, unless it is
        a lone sign, as a strand is.

    Examples
    --------
    >>> from alignkit.io import spreadsheet_text
    >>> print(spreadsheet_text("=1+1"))
    '=1+1
    """
    text = printable(text)
    is_formula = text.lstrip().startswith(("=", "+", "-", "@")) and text not in ("+", "-")
    return "'" + text if is_formula else text


def json_text(value: Any) -> str:
    """Return strict JSON in ASCII.

    Parameters
    ----------
    value : object
        Dicts, lists, arrays and scalars. Arrays become lists; NaN and infinities become null.

    Examples
    --------
    >>> import numpy as np
    >>> from alignkit.io import json_text
    >>> print(json_text({"scores": np.array([1.5, -np.inf])}))
    {"scores": [1.5, null]}
    """
    import json  # not at the top, since `alignkit --help` imports this module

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
