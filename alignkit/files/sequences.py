"""Reading sequences and alignments from files of any supported format."""

import contextlib
import itertools
import os
import re
from collections.abc import Iterator
from pathlib import Path

import attrs

from alignkit.files.a2m import with_dots
from alignkit.files.parsers.interleaved import equally_long
from alignkit.files.parsers.recognise import ALIGNMENTS, has_opening_line, recognise
from alignkit.files.source import NotTextError, text_blocks
from alignkit.files.unpack import source_name
from alignkit.sequences.marks import dots_may_be_stops
from alignkit.sequences.record import Faulty, Record, is_plain, require_readable, ungapped
from alignkit.support.errors import NoSequenceError
from alignkit.support.notices import warn

_ROWS_AHEAD = 10
_SUFFIXES = {
    ".fa",
    ".fas",
    ".fasta",
    ".afa",
    ".a2m",
    ".a3m",
    ".aln",
    ".sto",
    ".sth",
    ".stk",
    ".msf",
}


def read_records(path: str | os.PathLike[str]) -> Iterator[Record]:
    """Read the sequences of a file, one at a time.

    The format, the compression and the encoding are recognised from the content. Gaps and a final
    `*` are removed.

    Parameters
    ----------
    path : str or path
        FASTA, FASTQ, GenBank, EMBL, UniProt, an alignment, a table, or bare sequence. "-" is
        standard input.

    Raises
    ------
    InputError
        If the file or one of its records cannot be read.

    Examples
    --------
    >>> import alignkit as ak
    >>> [(record.name, len(record)) for record in ak.read_records("examples/globins.fasta")]
    [('1GDJ', 153), ('2HHB_A', 141)]
    """
    for record in read_entries(os.fspath(path)):
        yield require_readable(record)


def read_entries(path: str) -> Iterator[Record]:
    r"""Read like `read_records`, but go on past a record that cannot be read.

    An empty record stands in for it, and `as_record` raises its `InputError`.

    Parameters
    ----------
    path : str
        As for `read_records`.

    Examples
    --------
    >>> from pathlib import Path
    >>> from alignkit.io import read_entries
    >>> size = Path("two.fa").write_bytes(">bad\nMK\u00e9V\n>good\nMKWV\n".encode())
    >>> [(record.name, len(record)) for record in read_entries("two.fa")]
    [('bad', 0), ('good', 4)]
    """
    for row in _rows(path, aligned=False):
        if is_plain(row.residues) or isinstance(row, Faulty):
            yield row
        else:
            yield attrs.evolve(row, residues=ungapped(row.residues).rstrip("*"))


def read_alignment(path: str | os.PathLike[str]) -> list[Record]:
    r"""Read the rows of an alignment, with their gaps and letter case as written.

    Parameters
    ----------
    path : str or path
        Aligned FASTA, A2M, Clustal, Stockholm, MSF or EMBOSS pair format. "-" is standard input.
        A2M that lacks its dots (A3M) gains them.

    Raises
    ------
    InputError
        If the file cannot be read, or its rows differ in length.

    Examples
    --------
    >>> from pathlib import Path
    >>> from alignkit.io import read_alignment
    >>> size = Path("pair.afa").write_text(">one\nMKWVTF\n>two\nMKW-TF\n")
    >>> [row.residues for row in read_alignment("pair.afa")]
    ['MKWVTF', 'MKW-TF']
    """
    rows = list(map(require_readable, _rows(os.fspath(path), aligned=True)))
    # If all rows are equally long, a final `*` fills a column and becomes a gap; else it is cut.
    stop = "-" if len(set(map(len, rows))) == 1 else ""
    texts = with_dots([_with_final_stop(row.residues, stop) for row in rows], os.fspath(path))
    return equally_long(
        [attrs.evolve(x, residues=text) for x, text in zip(rows, texts, strict=True)]
    )


def is_other_file(path: Path) -> bool:
    """Whether neither its name nor its first lines suggest sequences, as with a README."""
    if _SUFFIXES & {suffix.lower() for suffix in path.suffixes}:
        return False
    if re.match(r"(?i)(readme|licen[cs]e)\b|.*\.md$", path.name):
        return True
    try:
        with contextlib.closing(text_blocks(str(path))) as blocks:
            return not has_opening_line("".join(itertools.islice(blocks, 2)))
    except NotTextError:
        return True


def _with_final_stop(row: str, stop: str) -> str:
    body = row.rstrip("-.~*")
    return body + row[len(body) :].replace("*", stop)


def _not_ascii(row: Record) -> Faulty:
    """Mark a row that has a letter outside ASCII, which some scorings would not notice."""
    at, letter = next(x for x in enumerate(ungapped(row.residues), 1) if not x[1].isascii())
    return Faulty.of(row, f", position {at}: {letter!r} (U+{ord(letter):04X}) is not a residue")


def _with_stops(rows: Iterator[Record]) -> Iterator[Record]:
    """Read the dots of proteins as stops, unless the rows are equally long, as in an alignment."""
    lengths: set[int] = set()
    count, gapped = 0, False
    while (row := next(rows, None)) is not None:
        count, gapped = count + 1, gapped or "-" in row.residues
        if len(lengths) < 2:
            lengths.add(len(row.residues))
        if dots_may_be_stops(row.residues):
            if count == 1:  # the next rows are the only evidence
                ahead = list(itertools.islice(rows, _ROWS_AHEAD))
                rows = itertools.chain(ahead, rows)
                lengths.update(map(len, ahead))
                count, gapped = 1 + len(ahead), any("-" in x.residues for x in ahead)
            if count == 1 or len(lengths) > 1:
                row = attrs.evolve(row, residues=row.residues.replace(".", "*"))
            elif not gapped:
                warn(
                    f"{row.source}: the rows are equally long, so '.' was read as a gap; "
                    "if it is a stop, write '*'"
                )
        yield row


def _rows(path: str, *, aligned: bool) -> Iterator[Record]:
    number, source = 0, source_name(path)
    with contextlib.closing(text_blocks(path)) as blocks:
        parser, text = recognise(blocks, source)
        rows = parser(text, source)
        if not aligned and parser not in ALIGNMENTS:
            rows = _with_stops(rows)
        for number, row in enumerate(rows, 1):
            named = row if row.name else attrs.evolve(row, name=f"record_{number}")
            yield named if named.residues.isascii() else _not_ascii(named)
    if not number:
        raise NoSequenceError(f"{source} holds no sequence")
