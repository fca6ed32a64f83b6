"""Numbered pairs, and cutting them into chunks of about equal cost."""

import functools
import itertools
from collections.abc import Iterable, Iterator
from typing import Any, NamedTuple, TypeAlias

import attrs
import numpy as np

from alignkit.sequences.record import Faulty, Record, SequenceLike, as_record
from alignkit.support.arrays import Ints
from alignkit.support.errors import InputError

Pair: TypeAlias = tuple[Record, Record] | tuple[str, str]
"""Strings are called a and b, and are as they were given: records cost a tenth of a batch."""

# Costs are in cells, of which the native backend does about a million in a millisecond.
_OVERHEAD = 10**4  # of a pair, however short
_FIRST_BUDGET, _GROWTH = 5 * 10**6, 1.1
_PACKED_FACTOR = 20  # the more pairs a backend sees at once, the better it fills its vectors


class Chunk(NamedTuple):
    """Consecutive pairs, of which the first has number `start`."""

    start: int
    pairs: list[Pair]


def records(pair: Pair) -> tuple[Record, Record]:
    a, b = pair
    first = as_entry(a, "a") if isinstance(a, str) else a
    return first, as_entry(b, "b") if isinstance(b, str) else b


def as_entry(sequence: SequenceLike, name: str) -> Record:
    """Its record, or one that says why there is none."""
    try:
        return as_record(sequence, name)
    except InputError as error:
        return Faulty(name=name, fault=str(error))


def _cost(m: Any, n: Any) -> Any:
    """The margins bound a chunk's letters, even where one side is empty."""
    return (m + 10) * (n + 10) + _OVERHEAD


def budgets(largest: int, *, packed: bool) -> Iterator[int]:
    """The cost of each chunk in turn. It starts low, so that a small batch is shared out too."""
    budget = _FIRST_BUDGET * (_PACKED_FACTOR if packed else 1)
    largest = max(largest, budget)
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
            left -= _cost(len(pair[0]), len(pair[1]))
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
                count = int(_cost(in_a[i], in_b[j]).cumsum().searchsorted(budget)) + 1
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
