"""Forming the pairs of a batch from its input files.

Each file is read once, before any work, so that a pipe serves as well as a file and the pairs'
number and digest are known from the start.
"""

import contextlib
from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple

from alignkit.batch.chunks import Grid, Pair
from alignkit.batch.lists import PairList
from alignkit.batch.spool import Fields, Spool
from alignkit.files.choose import Index
from alignkit.files.sequences import read_entries
from alignkit.files.unpack import source_name
from alignkit.sequences.molecule import in_context
from alignkit.sequences.record import Faulty, Record
from alignkit.support.errors import InputError

_HELD = 1 << 24  # characters: of two files, a larger one stays on disk


class Source(NamedTuple):
    """The pairs of a batch, and what is known of them before they are aligned."""

    pairs: Iterator[Pair] | Grid
    total: int
    cells: float
    """Roughly those of an average pair."""
    identity: list[str]
    """How the pairs are formed, and the digest of each input."""
    recurring: bool
    """Whether records are held in memory, and so come again in later pairs."""


class _File:
    """The records of a file."""

    def __init__(self, path: str, stack: contextlib.ExitStack) -> None:
        self.name = source_name(path)
        self._letters = 0
        self.spool = Spool(map(self._fields, read_entries(path)), identifying=3)
        stack.callback(self.spool.close)
        self.count = self.spool.count
        self.mean_length = self._letters / self.count

    def _fields(self, record: Record) -> Fields:
        self._letters += len(record.residues)
        fault = record.fault if isinstance(record, Faulty) else ""
        written = "\n" if fault else record.unjoined or record.residues
        return written, record.name, record.description, fault, record.unjoined and record.residues

    def __iter__(self) -> Iterator[Record]:
        return in_context(self._records())

    def _records(self) -> Iterator[Record]:
        for written, name, description, fault, joined in self.spool:
            if fault:
                yield Faulty(name=name, source=self.name, fault=fault)
            elif joined:
                yield Record(joined, name, description, self.name, unjoined=written)
            else:
                yield Record(written, name, description, self.name)


@contextlib.contextmanager
def read_pairs(paths: Sequence[str], listing: str | None, paired: bool) -> Iterator[Source]:
    """The pairs of one file or two: those listed, those that go together in turn, or all."""
    with contextlib.ExitStack() as stack:
        files = [_File(path, stack) for path in paths]
        digests = [file.spool.digest for file in files]
        pairs: Iterator[Pair] | Grid
        if listing is not None:
            indexes = [Index(file) for file in files]
            listed = PairList(listing, indexes[0], indexes[-1], stack)
            kind, pairs, total = f"listed {listed.digest}", iter(listed), listed.count
        elif paired:
            kind, (pairs, total) = "paired", _paired(files)
        else:
            kind, (pairs, total) = "all", _within(*files) if len(files) == 1 else _between(*files)
        cells = files[0].mean_length * files[-1].mean_length
        held = listing is not None or (not paired and files[-1].spool.size <= _HELD)
        yield Source(pairs, total, cells, [kind, *digests], held or isinstance(pairs, Grid))


def _within(file: _File) -> tuple[Grid, int]:
    """Each record of a file with each later one, and the number of pairs."""
    if file.count == 1:
        raise InputError(f"{file.name} holds only one sequence; give a second file")
    records = list(file)
    grid = Grid(records, records)
    return grid, len(grid)


def _between(first: _File, second: _File) -> tuple[Iterator[Pair] | Grid, int]:
    """Each record of one file with each of another, and the number of pairs."""
    total = first.count * second.count
    if max(first.spool.size, second.spool.size) <= _HELD:
        return Grid(list(first), list(second)), total
    others: Iterable[Record] = list(second) if second.spool.size <= _HELD else second
    return ((a, b) for a in first for b in others), total


def _paired(files: Sequence[_File]) -> tuple[Iterator[Pair], int]:
    """Consecutive records of one file, or the records of two in step; and the number of pairs."""
    first, second = files[0], files[-1]
    if first is second:
        if first.count % 2:
            raise InputError(f"{first.name} holds {first.count} records, so one has no partner")
        records = iter(first)
        return zip(records, records, strict=True), first.count // 2
    if first.count != second.count:
        raise InputError(
            f"{first.name} holds {first.count} records but {second.name} holds {second.count}; "
            "--paired needs as many in each"
        )
    return zip(first, second, strict=True), first.count
