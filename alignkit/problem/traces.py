"""Many traces in two arrays, and the check that a list of pairs is one."""

from collections.abc import Sequence
from typing import Any, Self

import attrs
import numpy as np

from alignkit.support.arrays import Ints, ints
from alignkit.support.errors import InputError


def _offsets(values: Any) -> Ints:
    return np.ascontiguousarray(values, np.int64)


@attrs.frozen(eq=False)
class Traces:
    """Many traces in two arrays. A trace is stored as its gapless runs of pairs.

    Parameters
    ----------
    runs : array of shape (count, 3)
        Each run's first pair (i, j), and its length.
    offsets : array of int
        Trace t is `runs[offsets[t] : offsets[t + 1]]`.

    Examples
    --------
    >>> import numpy as np
    >>> from alignkit.plugin import Traces
    >>> traces = Traces.from_pairs([np.array([[0, 0], [1, 1], [4, 2]]), np.array([[2, 0]])])
    >>> traces.runs.tolist(), traces.offsets.tolist()
    ([[0, 0, 2], [4, 2, 1], [2, 0, 1]], [0, 2, 3])
    >>> traces.pairs(1).tolist()
    [[2, 0]]
    """

    runs: Ints = attrs.field(converter=ints)
    offsets: Ints = attrs.field(converter=_offsets)

    @classmethod
    def from_pairs(cls, traces: Sequence[Ints]) -> Self:
        """Pack traces that are given one by one.

        Parameters
        ----------
        traces : sequence of arrays
            The (p, 2) pairs of each trace.
        """
        owners = np.repeat(np.arange(len(traces)), [len(trace) for trace in traces])
        return cls.from_owned(np.concatenate([np.empty((0, 2), int), *traces]), owners, len(traces))

    @classmethod
    def from_owned(cls, pairs: Ints, owners: Ints, count: int) -> Self:
        """Pack the pairs of many traces that are given in one array.

        Parameters
        ----------
        pairs : array of shape (p, 2)
            Sorted by their trace, then by position.
        owners : array of int
            The number of each pair's trace.
        count : int
            The number of traces, empty ones included.
        """
        begins = np.ones(len(pairs), bool)
        begins[1:] = (np.diff(pairs, axis=0) != 1).any(axis=1) | (np.diff(owners) != 0)
        first = np.flatnonzero(begins)
        runs = np.column_stack([pairs[first], np.diff(first, append=len(pairs))])
        return cls(runs, np.searchsorted(owners[first], np.arange(count + 1)))

    @classmethod
    def joined(cls, parts: Sequence["Traces"]) -> Self:
        """All the traces of several sets.

        Parameters
        ----------
        parts : sequence of Traces
            The sets, in order.
        """
        sizes = np.concatenate([[0], *(np.diff(part.offsets) for part in parts)])
        runs = np.concatenate([np.empty((0, 3), np.int32), *(part.runs for part in parts)])
        return cls(runs, np.cumsum(sizes))

    def __len__(self) -> int:
        return len(self.offsets) - 1

    def owners(self) -> Ints:
        """The trace that each run belongs to."""
        return np.repeat(np.arange(len(self)), np.diff(self.offsets))

    def pairs(self, index: int) -> Ints:
        """The (p, 2) pairs of one trace.

        Parameters
        ----------
        index : int
            Its number, from 0.
        """
        return expand(self.runs[self.offsets[index] : self.offsets[index + 1]])

    def take(self, indices: Ints) -> "Traces":
        """A selection of the traces.

        Parameters
        ----------
        indices : array of int
            Their numbers, in any order, with or without repeats.
        """
        sizes = np.diff(self.offsets)[indices]
        rows = np.repeat(self.offsets[indices], sizes) + ramps(sizes)
        return Traces(self.runs[rows], np.concatenate([[0], np.cumsum(sizes)]))


def ramps(sizes: Ints) -> Ints:
    """0, 1, ..., size - 1 for each size, end to end."""
    return np.arange(sizes.sum()) - np.repeat(np.cumsum(sizes) - sizes, sizes)


def expand(runs: Ints) -> Ints:
    """The (p, 2) pairs of some runs."""
    return np.repeat(runs[:, :2], runs[:, 2], axis=0) + ramps(runs[:, 2])[:, None]


def checked_pairs(pairs: Any, shape: tuple[int, int]) -> Ints:
    """`pairs` as a (p, 2) array. Raises InputError unless they lie within `shape`."""
    try:
        pairs = sorted(pairs) if isinstance(pairs, set | frozenset) else pairs
        trace = np.array(pairs if isinstance(pairs, np.ndarray) else list(pairs))
    except (TypeError, ValueError):
        trace = np.array(None)
    if trace.size == 0:
        return np.empty((0, 2), np.int64)
    if trace.ndim != 2 or trace.shape[1] != 2 or trace.dtype.kind not in "iu":
        raise InputError("pairs must be a list of (i, j) positions, as whole numbers")
    trace = trace.astype(np.int64)
    if (outside := ((trace < 0) | (trace >= shape)).any(axis=1)).any():
        pair = tuple(trace[outside.argmax()].tolist())
        raise InputError(f"pair {pair} lies outside sequences of lengths {shape} (0-based)")
    return trace


def checked_trace(pairs: Any, shape: tuple[int, int]) -> Ints:
    """As `checked_pairs`, but they must also rise in both sequences."""
    trace = checked_pairs(pairs, shape)
    if (falls := (np.diff(trace, axis=0) <= 0).any(axis=1)).any():
        first, second = map(tuple, trace[falls.argmax() :][:2].tolist())
        raise InputError(f"pair {second} cannot follow {first}: both positions must rise")
    return trace
