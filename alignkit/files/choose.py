"""Finding a record by its name, its number or its accession."""

import re
from collections.abc import Iterable, Iterator, Sequence

from alignkit.sequences.record import Record
from alignkit.support.errors import InputError

_LISTED = 5
_KEPT_NAMES = 2000


def aliases(record: Record, number: int) -> Iterator[tuple[int, str]]:
    """Yield (rank, name) for each name that can select a record. The lowest rank to match wins."""
    yield 0, record.name
    if record.description:
        yield 0, f"{record.name} {record.description}"
    yield 1, str(number)
    for field in record.name.split("|"):  # sp|P69905|HBA_HUMAN
        yield 2, field
        if short := re.match(r"(.+?)(?:\.\d+)?(?:/\d+-\d+)?$", field):  # X55053.1, Q9XYZ1/3-80
            yield 2, short[1]


class Index:
    """A file's records by their aliases. Given `wanted` names, it keeps only those that match."""

    def __init__(self, records: Iterable[Record], wanted: Sequence[str] | None = None) -> None:
        self._found: dict[str, tuple[int, list[tuple[int, Record]]]] = {}
        self._names: list[str] = []
        self._source, self._count = "", 0
        for number, record in enumerate(records, 1):
            self._source, self._count = record.source, number
            if number <= _KEPT_NAMES:
                self._names.append(record.name)
            header = f"{record.name} {record.description} {number}"
            if wanted is not None and not any(name in header for name in wanted):
                continue  # saves working out the aliases of every record in a database
            for rank, alias in aliases(record, number):
                if wanted is None or alias in wanted:
                    self._add(alias, rank, number, record)

    def _add(self, alias: str, rank: int, number: int, record: Record) -> None:
        best, holders = self._found.get(alias, (rank + 1, []))
        if rank < best:
            self._found[alias] = rank, [(number, record)]
        elif rank == best and len(holders) == 1 and holders[0][1].residues != record.residues:
            holders.append((number, record))

    def find(self, name: str) -> Record:
        """The record of that name or number. Raises InputError for none, or several that differ."""
        if name not in self._found:
            raise InputError(f"{self._source} has no record {name!r}")
        (first, record), *others = self._found[name][1]
        if others:
            raise InputError(
                f"{self._source}: records {first} and {others[0][0]} both answer to {name!r}, "
                "and differ; choose one by its number"
            )
        return record

    def __contains__(self, name: str) -> bool:
        return name in self._found

    def hint(self, name: str) -> str:
        """What to add to the message when `name` is not found."""
        import difflib

        if name in self._found:
            return ""
        by_case = {known.lower(): known for known in self._names}
        if near := difflib.get_close_matches(name.lower(), by_case, n=1):
            return f"; did you mean {by_case[near[0]]!r}?"
        return f"; it has {listing(self._names, self._count)}"


def listing(names: Sequence[str], count: int) -> str:
    """The first few of `count` names, quoted, for a message."""
    return ", ".join(repr(name[:40]) for name in names[:_LISTED]) + ", ..." * (count > _LISTED)
