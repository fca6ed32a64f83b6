"""Numbered pairs, and cutting them into chunks of about equal cost."""

import bisect
import functools
import itertools
import math
import sys
from collections.abc import Iterable, Iterator
from typing import Any, NamedTuple, TypeAlias

import attrs
import numpy as np

from alignkit.sequences.pairs import Notebook, Pairs
from alignkit.sequences.record import Faulty, Record, SequenceLike, as_record
from alignkit.support.arrays import Ints
from alignkit.support.errors import InputError

Pair: TypeAlias = tuple[Record, Record] | tuple[str, str]
"""Plain strings are kept as given, and named a and b: records would take a tenth of the time."""

# Costs are in cells, of which the native backend does about a million in a millisecond.
_OVERHEAD = 10**4  # of a pair, however short
_FIRST_BUDGET, _GROWTH = 5 * 10**6, 1.1
_PACKED_FACTOR = 20  # the more pairs a backend sees at once, the better it fills its vectors


class Chunk(NamedTuple):
    """Consecutive pairs, of which the first has number `start`."""

    start: int
    pairs: list[Pair]

    def listed(self, notebook: Notebook) -> Pairs:
        """The pairs, with each sequence listed once."""
        sequences = list(itertools.chain.from_iterable(self.pairs))
        return notebook.pairs(sequences, lambda x: as_entry(x, "a") if isinstance(x, str) else x)


def records(pair: Pair) -> tuple[Record, Record]:
    """The pair with any plain string turned into a record."""
    a, b = pair
    first = as_entry(a, "a") if isinstance(a, str) else a
    return first, as_entry(b, "b") if isinstance(b, str) else b


def as_entry(sequence: SequenceLike, name: str) -> Record:
    """The sequence's record or, if it is not a sequence, a `Faulty` one that says why."""
    try:
        return as_record(sequence, name)
    except InputError as error:
        return Faulty(name=name, fault=str(error))


def _cost(m: Any, n: Any) -> Any:
    """The work for a pair of these lengths. The added 10s limit a chunk's size if one is 0."""
    return (m + 10) * (n + 10) + _OVERHEAD


def budgets(largest: int, *, packed: bool) -> Iterator[int]:
    """The cost of each chunk in turn. It starts low, so that a small batch is shared out too."""
    budget = _FIRST_BUDGET * (_PACKED_FACTOR if packed else 1)
    largest = max(largest, budget)
    while True:
        yield budget
        budget = min(int(budget * _GROWTH), largest)


def slices(places: Ints, costs: Ints, budget: int) -> list[Ints]:
    """The places, cut into runs whose costs, but for the last of each, are within a budget."""
    before = (costs.cumsum() - costs) // max(budget, 1)
    return np.split(places, np.flatnonzero(np.diff(before)) + 1) if len(places) else []


def unpacked_slices(places: Ints, lengths: Ints) -> list[Ints]:
    """Some pairs of a large chunk, cut into as many as may have a problem each at one time."""
    return slices(places, _cost(*lengths.T), 2 * _FIRST_BUDGET)


def cut_stream(
    pairs: Iterator[Pair], ranges: Iterable[range], costs: Iterator[int], ways: int = 1
) -> Iterator[Chunk]:
    """Chunks of the pairs whose numbers lie in some rising ranges. No chunk spans two ranges.

    They come `ways` at a time, of equal cost, so that as many threads finish together. Chunks that
    shrank towards the end would do that too, but would fill a backend's vectors badly.
    """
    passed = 0
    for numbers in ranges:
        start, budget = numbers.start, next(costs)
        endless = numbers.stop == sys.maxsize
        rest = itertools.islice(pairs, start - passed, numbers.stop - passed)
        while (found := _take(rest, budget * ways))[0]:
            taken, totals = found
            # Other ranges may follow, to keep all threads busy.
            count = ways if endless else min(math.ceil(totals[-1] / budget), ways)
            ends = {bisect.bisect_left(totals, totals[-1] * (k + 1) // count) for k in range(count)}
            for first, last in itertools.pairwise([-1, *sorted(ends)]):
                yield Chunk(start + first + 1, taken[first + 1 : last + 1])
            start, budget = start + len(taken), next(costs)
        passed = numbers.stop


def _take(pairs: Iterator[Pair], budget: int) -> tuple[list[Pair], list[int]]:
    """Pairs until their cost reaches a budget, and the total cost after each."""
    taken, totals, total = [], [], 0
    for pair in pairs:
        total += _cost(len(pair[0]), len(pair[1]))
        taken.append(pair)
        totals.append(total)
        if total >= budget:
            break
    return taken, totals


@attrs.frozen(eq=False)
class Grid:
    """Each record of `a` with each of `b`; or, if they are one list, with each later one.

    A pair follows from its number, so a cluster is sent the records once, and then only ranges.
    """

    a: list[Record]
    b: list[Record]

    def __len__(self) -> int:
        return int(self._row_starts[-1])

    def cut(self, ranges: Iterable[range], costs: Iterator[int]) -> Iterator[range]:
        """The pair numbers of each chunk, cut as `cut_stream` would cut them."""
        in_a, in_b = (np.array([len(record) for record in side]) for side in (self.a, self.b))
        for rest in ranges:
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
        """The index in `a` and in `b` of each of these pairs."""
        each = np.arange(numbers.start, numbers.stop)
        i = self._row_starts.searchsorted(each, "right") - 1
        return i, len(self.b) - (self._row_starts[i + 1] - each)  # every row ends at the last of b

    @functools.cached_property
    def _row_starts(self) -> Ints:
        rows = len(self.a)
        sizes = np.arange(rows)[::-1] if self.a is self.b else np.full(rows, len(self.b))
        return np.concatenate([[0], sizes.cumsum()])
