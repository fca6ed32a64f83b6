"""Names for the array types, and the conversions that guard them."""

from typing import Any, TypeAlias

import numpy as np

from alignkit.errors import InputError

# Quoted, since numpy.typing is slow to import.
Floats: TypeAlias = "np.ndarray[Any, np.dtype[np.floating[Any]]]"
Ints: TypeAlias = "np.ndarray[Any, np.dtype[np.integer[Any]]]"
Bools: TypeAlias = "np.ndarray[Any, np.dtype[np.bool_]]"


def floats(values: Any) -> Floats:
    return np.ascontiguousarray(values, np.float64)


def ints(values: Any) -> Ints:
    return np.ascontiguousarray(values, np.int32)


def score_table(values: Any) -> Floats:
    """A read-only float64 copy of a 2-D table of scores, in which -inf forbids a pair."""
    try:
        table = np.array(values, np.float64, order="C")
    except (TypeError, ValueError):
        raise InputError("scores must be a rectangular table of numbers") from None
    if table.ndim != 2:
        raise InputError(f"scores must have 2 dimensions, not {table.ndim}")
    if not (table < np.inf).all():
        i, j = np.argwhere(~(table < np.inf))[0]
        raise InputError(f"the score at [{i}, {j}] is {table[i, j]}; give a number or -inf")
    table.flags.writeable = False
    return table
