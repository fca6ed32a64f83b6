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
    """Trace t is `runs[offsets[t]:offsets[t + 1]]`: its gapless runs (i, j, length), in order."""

    runs: Ints = attrs.field(converter=ints)
    offsets: Ints = attrs.field(converter=_offsets)

    @classmethod
    def from_pairs(cls, traces: Sequence[Ints]) -> Self:
        """Pack traces that are each a (p, 2) array of pairs."""
        owners = np.repeat(np.arange(len(traces)), [len(trace) for trace in traces])
        return cls.from_owned(np.concatenate([np.empty((0, 2), int), *traces]), owners, len(traces))

    @classmethod
    def from_owned(cls, pairs: Ints, owners: Ints, count: int) -> Self:
        """Pack pairs that are sorted by the trace that owns them, then by position."""
        begins = np.ones(len(pairs), bool)
        begins[1:] = (np.diff(pairs, axis=0) != 1).any(axis=1) | (np.diff(owners) != 0)
        first = np.flatnonzero(begins)
        runs = np.column_stack([pairs[first], np.diff(first, append=len(pairs))])
        return cls(runs, np.searchsorted(owners[first], np.arange(count + 1)))

    @classmethod
    def joined(cls, parts: Sequence["Traces"]) -> Self:
        sizes = np.concatenate([[0], *(np.diff(part.offsets) for part in parts)])
        runs = np.concatenate([np.empty((0, 3), np.int32), *(part.runs for part in parts)])
        return cls(runs, np.cumsum(sizes))

    def __len__(self) -> int:
        return len(self.offsets) - 1

    def owners(self) -> Ints:
        """The trace that each run belongs to."""
        return np.repeat(np.arange(len(self)), np.diff(self.offsets))

    def pairs(self, index: int) -> Ints:
        return expand(self.runs[self.offsets[index] : self.offsets[index + 1]])

    def take(self, indices: Ints) -> "Traces":
        sizes = np.diff(self.offsets)[indices]
        rows = np.repeat(self.offsets[indices], sizes) + _ramps(sizes)
        return Traces(self.runs[rows], np.concatenate([[0], np.cumsum(sizes)]))


def _ramps(sizes: Ints) -> Ints:
    """0, 1, ..., size - 1 for each size, end to end."""
    return np.arange(sizes.sum()) - np.repeat(np.cumsum(sizes) - sizes, sizes)


def expand(runs: Ints) -> Ints:
    """The (p, 2) pairs of some runs."""
    return np.repeat(runs[:, :2], runs[:, 2], axis=0) + _ramps(runs[:, 2])[:, None]


def checked_pairs(pairs: Any, shape: tuple[int, int]) -> Ints:
    """`pairs` as a (p, 2) array, if they lie within `shape`."""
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
    """`checked_pairs`, if they also rise in both sequences."""
    trace = checked_pairs(pairs, shape)
    if (falls := (np.diff(trace, axis=0) <= 0).any(axis=1)).any():
        first, second = map(tuple, trace[falls.argmax() :][:2].tolist())
        raise InputError(f"pair {second} cannot follow {first}: both positions must rise")
    return trace
