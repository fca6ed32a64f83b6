"""Numbered pairs, and cutting them into chunks of about equal cost."""

import functools
import itertools
from collections.abc import Iterable, Iterator
from typing import NamedTuple, TypeAlias

import attrs
import numpy as np

from alignkit.arrays import Ints
from alignkit.record import Record

Pair: TypeAlias = tuple[Record, Record]

# Costs are in cells, of which the native backend does about a million in a millisecond.
_OVERHEAD = 10**4  # of a pair, however short
_FIRST_BUDGET, _GROWTH = 5 * 10**6, 1.1


class Chunk(NamedTuple):
    """Consecutive pairs, of which the first has number `start`."""

    start: int
    pairs: list[Pair]


def budgets(largest: int) -> Iterator[int]:
    """The cost of each chunk in turn. It starts low, so that a small batch is shared out too."""
    budget = _FIRST_BUDGET
    while True:
        yield budget
        budget = min(int(budget * _GROWTH), largest)


def cut_stream(
    pairs: Iterator[Pair], stretches: Iterable[range], costs: Iterator[int]
) -> Iterator[Chunk]:
    """The pairs whose numbers lie in some rising stretches. No chunk spans two."""
    passed = 0
    for stretch in stretches:
        chunk, left = Chunk(stretch.start, []), next(costs)
        for pair in itertools.islice(pairs, stretch.start - passed, stretch.stop - passed):
            chunk.pairs.append(pair)
            left -= len(pair[0].residues) * len(pair[1].residues) + _OVERHEAD
            if left <= 0:
                yield chunk
                chunk, left = Chunk(chunk.start + len(chunk.pairs), []), next(costs)
        if chunk.pairs:
            yield chunk
        passed = stretch.stop


@attrs.frozen(eq=False)
class Grid:
    """Each record of `a` with each of `b`; or, if they are one list, with each later one.

    A pair follows from its number, so a cluster is sent the records once, and then only ranges.
    """

    a: list[Record]
    b: list[Record]

    def __len__(self) -> int:
        return int(self._row_starts[-1])

    def cut(self, stretches: Iterable[range], costs: Iterator[int]) -> Iterator[range]:
        """The numbers of the chunks that `cut_stream` would make."""
        in_a, in_b = (np.array([len(record) for record in side]) for side in (self.a, self.b))
        for rest in stretches:
            while rest:
                budget = next(costs)
                i, j = self._places(rest[: budget // _OVERHEAD + 1])
                count = int((in_a[i] * in_b[j] + _OVERHEAD).cumsum().searchsorted(budget)) + 1
                yield rest[:count]
                rest = rest[count:]

    def chunk(self, numbers: range) -> Chunk:
        i, j = self._places(numbers)
        a, b = map(self.a.__getitem__, i.tolist()), map(self.b.__getitem__, j.tolist())
        return Chunk(numbers.start, list(zip(a, b, strict=True)))

    def _places(self, numbers: range) -> tuple[Ints, Ints]:
        each = np.arange(numbers.start, numbers.stop)
        i = self._row_starts.searchsorted(each, "right") - 1
        return i, len(self.b) - (self._row_starts[i + 1] - each)  # every row ends at the last of b

    @functools.cached_property
    def _row_starts(self) -> Ints:
        rows = len(self.a)
        sizes = np.arange(rows)[::-1] if self.a is self.b else np.full(rows, len(self.b))
        return np.concatenate([[0], sizes.cumsum()])
