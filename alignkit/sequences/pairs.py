"""Many pairs at once, with each sequence listed once and what was worked out about it kept."""

import itertools
from collections.abc import Callable, Hashable, Sequence
from typing import Any, Self, TypeAlias, TypeVar

import attrs
import numpy as np
from numpy.typing import ArrayLike

from alignkit.sequences.record import Record
from alignkit.support.arrays import Bools, Ints

T = TypeVar("T")
_Notes: TypeAlias = dict[Hashable, Any]
_NOTE_BYTES = 400  # roughly, whatever the sequence's length


class Notebook:
    """What a batch keeps about its sequences. Once `room` bytes are used, it takes no more.

    It drops nothing to make room: all against all meets its sequences in a cycle, so the oldest
    is always the next one needed. Threads may share it, at the risk of working a note out twice.
    """

    def __init__(self, room: int) -> None:
        self._size = self.room = room
        self._pages: dict[Hashable, tuple[Record, _Notes]] = {}

    def __reduce__(self) -> tuple[Any, ...]:
        """A copy starts empty: in another process, the ids of its records would be others'."""
        return Notebook, (self._size,)

    def pairs(self, sequences: Sequence[Any], as_record: Callable[[Any], Record]) -> "Pairs":
        """Sequences 0 and 1, 2 and 3, and so on. Equal strings count as one sequence."""
        keys = [x if type(x) is str else id(x) for x in sequences]
        distinct = dict(zip(keys, sequences, strict=True))
        numbers = dict(zip(distinct, itertools.count()))
        pages = [
            self._pages.get(key) or self._page(key, as_record(x)) for key, x in distinct.items()
        ]
        places = np.fromiter(map(numbers.__getitem__, keys), np.int64, len(keys)).reshape(-1, 2)
        return Pairs([page[0] for page in pages], places, [page[1] for page in pages], self)

    def for_reading(self) -> "Notebook":
        """The same notebook, without room for more."""
        full = Notebook(0)
        full._pages = self._pages
        return full

    def _page(self, key: Hashable, record: Record) -> tuple[Record, _Notes]:
        page: tuple[Record, _Notes] = record, {}
        if self.room > 0:  # the page keeps its record alive, and so its id unique
            self._pages[key] = page
            self.room -= _NOTE_BYTES + len(record.residues)
        return page


def _as_numbers(numbers: ArrayLike) -> Ints:
    return np.ascontiguousarray(numbers, np.int64)


@attrs.frozen(eq=False)
class Pairs:
    """Many pairs of a batch, as `Series.alike` gets them. Index it to get some of them.

    Attributes
    ----------
    records : list of Record
        Their sequences.
    numbers : array of shape (count, 2)
        The place in `records` of each pair's `a` and `b`.

    Examples
    --------
    >>> import alignkit as ak
    >>> from alignkit.plugin import Pairs
    >>> pairs = Pairs([ak.Record("MKVLW"), ak.Record("MKW")], [[0, 1], [1, 1]])
    >>> pairs.lengths.tolist(), pairs.each(len)
    ([[5, 3], [3, 3]], [5, 3])
    """

    records: list[Record]
    numbers: Ints = attrs.field(converter=_as_numbers)
    _notes: list[_Notes] = attrs.field(repr=False)
    _notebook: Notebook = attrs.field(factory=lambda: Notebook(0), repr=False)

    @_notes.default
    def _no_notes(self) -> list[_Notes]:
        return [{} for _ in self.records]

    def __len__(self) -> int:
        return len(self.numbers)

    def __getitem__(self, places: "Ints | Bools") -> Self:
        numbers, used = self.numbers[places], np.zeros(len(self.records), bool)
        used[numbers] = True
        if used.all():
            return type(self)(self.records, numbers, self._notes, self._notebook)
        kept = used.tolist()
        records = list(itertools.compress(self.records, kept))
        notes = list(itertools.compress(self._notes, kept))
        return type(self)(records, (used.cumsum() - 1)[numbers], notes, self._notebook)

    @property
    def lengths(self) -> Ints:
        """Those of each pair's `a` and `b`, (count, 2)."""
        return np.array([len(x.residues) for x in self.records], np.int64)[self.numbers]

    def each(self, function: Callable[[Record], T], weight: int = 1) -> list[T]:
        """A function's result for each of the `records`, kept for the batch while there is room.

        Parameters
        ----------
        function : callable
            Takes a record. Pass the same function, or the same object's method, each time.
        weight : int, default 1
            About how many bytes a result takes for each residue.
        """
        notebook = self._notebook

        def work_out(record: Record, notes: _Notes) -> T:
            found = function(record)
            if notebook.room > 0:
                notes[function] = found
                notebook.room -= _NOTE_BYTES + weight * len(record.residues)
            return found

        return [
            notes[function] if function in notes else work_out(record, notes)
            for record, notes in zip(self.records, self._notes, strict=True)
        ]
