"""The database of a search: streamed once, or held in memory for many searches."""

import collections
import math
import os
from collections.abc import Iterable, Iterator
from pathlib import Path

from alignkit import Record
from alignkit_search.molecules import Admission, Census
from alignkit_search.pieces import Chunk, Cutter
from alignkit_search.sources import Source, records

_PACKING = dict.fromkeys([".gz", ".bz2", ".xz"], 3)  # compression ratios, for the progress bar
# A stream's molecule is told from its head, which ends at any of these (records, residues).
_HEADS = (1000, 0), (5, 100_000), (1, 20_000_000)


class Database:
    """Sequences that are read once, to be searched many times. Pass it to `search`.

    The first search also encodes and masks them, and later ones with like options reuse that.
    `len`, indexing and iteration give the records. Threads may share it.

    Parameters
    ----------
    source
        A file's name, or an iterable of sequences. Empty and unreadable records are skipped with a
        warning.

    Examples
    --------
    >>> from alignkit_search import Database, search
    >>> globins = Database("examples/globins.fasta")
    >>> len(globins), globins[1].name
    (2, '2HHB_A')
    >>> [search([peptide], globins)[0].target for peptide in ("HGKKV", "LFSFLK")]
    ['2HHB_A', '1GDJ']
    """

    def __init__(self, source: Source) -> None:
        self._records = list(records(source, "target"))
        self._targets = Held(self._records)

    def __len__(self) -> int:
        return len(self._records)

    def __getitem__(self, number: int) -> Record:
        return self._records[number]

    def __iter__(self) -> Iterator[Record]:
        return iter(self._records)

    def __repr__(self) -> str:
        return f"<Database of {len(self):,} sequences, {self._targets.size:,} residues>"


class Held:
    """Records in memory, with the chunks that were made of them."""

    def __init__(self, held: list[Record]) -> None:
        self.census, self.size = Census.of(held), sum(map(len, held))
        self._records = held
        self._chunks: dict[tuple[Admission, Cutter], list[Chunk]] = {}

    def chunks(self, admission: Admission, cutter: Cutter) -> Iterable[Chunk]:
        if (key := (admission, cutter)) not in self._chunks:
            self._chunks[key] = list(cutter.chunks(admission.admitted(self._records)))
        return self._chunks[key]


class Stream:
    """Records that are read once. `size` is roughly their residues, or infinite if unknown."""

    def __init__(self, source: Source) -> None:
        self._rest = records(source, "target")
        self._head: collections.deque[Record] = collections.deque()
        residues = 0
        for record in self._rest:
            self._head.append(record)
            residues += len(record)
            if any(len(self._head) >= count and residues >= size for count, size in _HEADS):
                break
        self.census, self.size = Census.of(self._head), math.inf
        if isinstance(source, str | os.PathLike) and (path := Path(source)).is_file():
            self.size = max(path.stat().st_size, 1) * _PACKING.get(path.suffix, 1)

    def chunks(self, admission: Admission, cutter: Cutter) -> Iterable[Chunk]:
        return cutter.chunks(admission.admitted(self._records()))

    def _records(self) -> Iterator[Record]:
        while self._head:
            yield self._head.popleft()
        yield from self._rest


def targets_of(source: Source) -> Held | Stream:
    return source._targets if isinstance(source, Database) else Stream(source)
