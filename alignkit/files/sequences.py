"""Reading sequences and alignments from files as they come."""

import contextlib
import os
from collections.abc import Iterator

import attrs

from alignkit.files.parsers.interleaved import equally_long
from alignkit.files.parsers.recognise import parse
from alignkit.files.source import text_blocks
from alignkit.files.unpack import source_name
from alignkit.sequences.record import Faulty, Record, is_plain, sound, ungapped
from alignkit.support.errors import InputError


def read_records(path: str | os.PathLike[str]) -> Iterator[Record]:
    """The sequences of a file, one at a time, less gaps and a final `*`. "-" is standard input.

    The format, the compression and the encoding are told from the content.
    """
    for record in read_entries(os.fspath(path)):
        yield sound(record)


def read_entries(path: str) -> Iterator[Record]:
    """The same, with a `Faulty` for each record that is bad in a file that is otherwise good."""
    for row in _rows(path):
        if is_plain(row.residues) or isinstance(row, Faulty):
            yield row
        else:
            yield attrs.evolve(row, residues=ungapped(row.residues).rstrip("*"))


def read_alignment(path: str | os.PathLike[str]) -> list[Record]:
    """The equally long rows of an alignment, with their gaps and letter case as written."""
    rows = list(map(sound, _rows(os.fspath(path))))
    # A final `*` either fills a column, or hangs over the end of its row.
    stop = "-" if len(set(map(len, rows))) == 1 else ""
    return equally_long([_with_final_stop(row, stop) for row in rows])


def _with_final_stop(row: Record, stop: str) -> Record:
    body = row.residues.rstrip("-.~*")
    return attrs.evolve(row, residues=body + row.residues[len(body) :].replace("*", stop))


def _foreign_letter(row: Record) -> Faulty:
    """No scoring has a residue beyond ASCII, and some would not notice one."""
    at, letter = next(x for x in enumerate(ungapped(row.residues), 1) if not x[1].isascii())
    return Faulty.of(row, f", position {at}: {letter!r} (U+{ord(letter):04X}) is not a residue")


def _rows(path: str) -> Iterator[Record]:
    number = 0
    with contextlib.closing(text_blocks(path)) as blocks:
        for number, row in enumerate(parse(blocks, source_name(path)), 1):
            named = row if row.name else attrs.evolve(row, name=f"record_{number}")
            yield named if named.residues.isascii() else _foreign_letter(named)
    if not number:
        raise InputError(f"{source_name(path)} holds no sequence")
