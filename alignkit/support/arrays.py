"""Names for the array types, and the conversions that guard them."""

import math
from typing import Any, TypeAlias, TypeVar

import numpy as np

from alignkit.support.errors import LARGEST, InputError

# Quoted, since numpy.typing is slow to import.
Floats: TypeAlias = "np.ndarray[Any, np.dtype[np.floating[Any]]]"
Ints: TypeAlias = "np.ndarray[Any, np.dtype[np.integer[Any]]]"
Bools: TypeAlias = "np.ndarray[Any, np.dtype[np.bool_]]"
_Array = TypeVar("_Array", bound="np.ndarray[Any, Any]")


def floats(values: Any) -> Floats:
    return np.ascontiguousarray(values, np.float64)


def ints(values: Any) -> Ints:
    return np.ascontiguousarray(values, np.int32)


def all_finite(values: Floats) -> bool:
    """Also false if they are large enough to overflow a product."""
    return math.isfinite(np.vdot(values, values))  # several times as quick as any reduction


def read_only(array: _Array) -> _Array:
    """The array itself, locked: it is kept, and others are computed from it."""
    array.setflags(write=False)
    return array


def score_table(values: Any) -> Floats:
    """A read-only float64 copy of a 2-D table of scores, in which -inf forbids a pair."""
    try:
        table = np.array(values, np.float64, order="C")
    except (OverflowError, TypeError, ValueError):
        raise InputError("scores must be a rectangular table of numbers") from None
    if table.ndim != 2:
        raise InputError(f"scores must have 2 dimensions, not {table.ndim}")
    if not (table <= LARGEST).all():
        i, j = np.argwhere(~(table <= LARGEST))[0]
        raise InputError(
            f"the score at [{i}, {j}] is {table[i, j]}; give a number up to {LARGEST:g}, or -inf"
        )
    table[table < -LARGEST] = -np.inf  # masks often hold the lowest float
    return read_only(table)
