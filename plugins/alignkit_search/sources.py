"""Reading the queries and the database, and passing over the records that cannot be searched."""

import os
from collections.abc import Callable, Iterable, Iterator
from typing import TypeAlias

from alignkit import Record
from alignkit.io import read_entries
from alignkit.plugin import InputError, SequenceLike, as_record, warn

Source: TypeAlias = str | os.PathLike[str] | Iterable[SequenceLike]
Check: TypeAlias = Callable[[Record], None]
"""Raises InputError for a record that cannot be searched."""

_SEQUENCE_TRAITS = ("upper", "observed_chars", "symbols")
_NAMED = 5  # skipped records that get a warning each


def records(source: Source, name: str) -> Iterator[Record]:
    """The records that can be read and are not empty. Nameless ones are `name` and a number."""
    if isinstance(source, str | os.PathLike):
        return sifted(read_entries(os.fspath(source)), _require_residues)
    # Other libraries' sequences can be iterated too, but letter by letter.
    if not isinstance(source, Iterable) or any(hasattr(source, x) for x in _SEQUENCE_TRAITS):
        source = [source]
    found = (as_record(sequence, f"{name}_{at}") for at, sequence in enumerate(source, 1))
    return sifted(found, _require_residues)


def sifted(found: Iterable[Record], check: Check) -> Iterator[Record]:
    """Yield the records that pass, then warn of the rest. If none passes, raise the first error."""
    errors: list[InputError] = []
    skipped, passed = 0, False
    for record in found:
        try:
            check(record)
        except InputError as error:
            skipped += 1
            errors += [error] * (skipped <= _NAMED)
        else:
            passed = True
            yield record
    if errors and not passed:
        raise errors[0]
    for fault in errors:
        warn(f"skipped: {fault}")
    if skipped > _NAMED:
        warn(f"skipped {skipped:,} records in all, of which the first {_NAMED} are named")


def _require_residues(record: Record) -> None:
    if not record.residues:
        as_record(record, record.name)  # raises if it is empty because it could not be read
        raise InputError(f"{record.place} is empty")
