"""Names for the array types, and conversions to them."""

import math
from typing import Any, TypeAlias, TypeVar

import numpy as np

from alignkit.support.errors import LARGEST, InputError

# Quoted, since numpy.typing is slow to import.
Floats: TypeAlias = "np.ndarray[Any, np.dtype[np.floating[Any]]]"
"""A NumPy array of floats."""
Ints: TypeAlias = "np.ndarray[Any, np.dtype[np.integer[Any]]]"
"""A NumPy array of integers."""
Bools: TypeAlias = "np.ndarray[Any, np.dtype[np.bool_]]"
_Array = TypeVar("_Array", bound="np.ndarray[Any, Any]")


def floats(values: Any) -> Floats:
    return np.ascontiguousarray(values, np.float64)


def ints(values: Any) -> Ints:
    return np.ascontiguousarray(values, np.int32)


def all_finite(values: Floats) -> bool:
    """Whether all values are finite, and small enough that their squares have a finite sum."""
    return math.isfinite(np.vdot(values, values))  # several times as quick as any reduction


def read_only(array: _Array) -> _Array:
    """Make an array read-only and return it, so that a caller cannot alter a cached result."""
    array.setflags(write=False)
    return array


def score_table(values: Any) -> Floats:
    """Check a table of scores, and return a read-only float64 copy.

    Parameters
    ----------
    values : array_like
        Two-dimensional. A score of -inf forbids a pair, as does any below -1e100.

    Raises
    ------
    InputError
        If it is not a table of numbers, or holds NaN or a score above 1e100.

    Examples
    --------
    >>> from alignkit.plugin import score_table
    >>> score_table([[1, -1], [float("-inf"), 2]]).tolist()
    [[1.0, -1.0], [-inf, 2.0]]
    """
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
    table[table < -LARGEST] = -np.inf  # users often forbid a pair with the lowest float
    return read_only(table)
