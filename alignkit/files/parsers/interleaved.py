"""Alignments that are written in blocks of named rows: Clustal, Stockholm, MSF and EMBOSS."""

import collections
import itertools
import re
from collections.abc import Iterable, Iterator, Sequence

import attrs

from alignkit.files.parsers.fasta import split_header
from alignkit.files.parsers.residues import COMMENT_MARKS, record_of
from alignkit.files.source import lines_of
from alignkit.sequences.record import Record
from alignkit.support.errors import InputError

CLUSTAL_START = (
    r"(?:CLUSTAL(?:[ \t]*[WXO]\b|[ \t]+(?:\d|format|FORMAT)|[ \t]*$)"
    r"|(?![#;]).{0,80}(?:multiple sequence alignment|alignment in ClustalW format))"
)
STOCKHOLM_START = r"#[ \t]*STOCKHOLM[ \t]+\d"
EMBOSS_START = r"#[ \t]*Aligned_sequences:"
MSF_START = r".{0,200}\bMSF:[ \t]*\d+[ \t]+Type:"

_EMBOSS_ROW = r"[^#\s]\S*+\s++[0-9]++\s++(\S++)\s++[0-9]++"
_MSF_NAME = r"(?m)^Name:[ \t]*+(\S++).{0,80}?Len:\s*+([0-9]{1,18})"


def clustal(blocks: Iterable[str], source: str) -> Iterator[Record]:
    for lines in _alignments(blocks, CLUSTAL_START):
        # The line under a block marks its conserved columns.
        rows = [line if line.strip("*:. \t") else "" for line in lines]
        yield from equally_long(_joined(rows, _first_block(rows), source))


def stockholm(blocks: Iterable[str], source: str) -> Iterator[Record]:
    for lines in _alignments(blocks, STOCKHOLM_START):
        if "//" not in lines:
            raise InputError(f"{source} has no closing '//'; is the file cut short?")
        lines = lines[: lines.index("//")]
        described = collections.defaultdict(list)
        for line in lines:
            if found := re.match(r"#=GS\s+(\S+)\s+DE\s+(.*)", line):
                described[found[1]].append(found[2])
        for row in equally_long(_joined(lines, _first_block(lines), source)):
            yield attrs.evolve(row, description=" ".join(described[row.name]))


def msf(blocks: Iterable[str], source: str) -> Iterator[Record]:
    for lines in _alignments(blocks, MSF_START):
        if "//" not in lines:
            raise InputError(f"{source} has no '//' after its list of names")
        divide = lines.index("//")
        listed = re.findall(_MSF_NAME, "\n".join(lines[:divide]))
        names = [name for name, _ in listed]
        known = set(names)
        body = [line for line in lines[divide:] if re.search(r"[^\d\s]", line)]  # less rulers
        rows = _joined([line for line in body if line.split()[0] in known], names, source)
        for row, (_, length) in zip(rows, listed, strict=True):
            if len(row) < int(length):
                raise InputError(f"{row.place} stops at column {len(row)} of {length}")
        width = max(map(len, rows), default=0)  # some programs leave final gaps out
        yield from (attrs.evolve(row, residues=row.residues.ljust(width, "-")) for row in rows)


def emboss(blocks: Iterable[str], source: str) -> Iterator[Record]:
    """EMBOSS pair format. It truncates the names of rows, so rows are assigned by their order."""
    for lines in _alignments(blocks, EMBOSS_START):
        names = [found[1] for line in lines if (found := re.match(r"#\s*\d+:\s+(\S+)", line))]
        pieces = [found[1] for line in lines if (found := re.fullmatch(_EMBOSS_ROW, line))]
        rows = [
            Record("".join(pieces[number :: len(names)]), name, "", source)
            for number, name in enumerate(names)
        ]
        stated = re.search(r"(?m)^#\s*Length:\s*([0-9]{1,18})", "\n".join(lines))
        for row in rows:
            if stated and len(row) < int(stated[1]):
                raise InputError(f"{row.place} stops at column {len(row)} of {stated[1]}")
        yield from equally_long(rows)


def equally_long(rows: list[Record]) -> list[Record]:
    """Return the rows, or raise InputError if their lengths differ."""
    for row in rows:
        if len(row) != len(rows[0]):
            raise InputError(
                f"{row.place} has {len(row)} columns but {rows[0].name!r} has {len(rows[0])}; "
                "the rows of an alignment must be equally long"
            )
    return rows


def _alignments(blocks: Iterable[str], start: str) -> Iterator[list[str]]:
    """The lines that follow each `start` line."""
    starts = re.compile(start).match
    found: list[str] | None = None
    for line in lines_of(blocks):
        if starts(line):
            if found is not None:
                yield found
            found = []
        elif found is not None and (line or (found and found[-1])):
            found.append(line)
    if found is not None:
        yield found


def _first_block(lines: Sequence[str]) -> list[str]:
    """The row names of the first block. A name occurs twice if two rows share it."""
    rows = (line for line in lines if not line.startswith(COMMENT_MARKS))
    block = itertools.takewhile(bool, itertools.dropwhile(lambda line: not line, rows))
    names = [line.split()[0] for line in block]
    distinct = list(dict.fromkeys(names))
    blank_lines_lost = len(distinct) > 1 and names == distinct * (len(names) // len(distinct))
    return distinct if blank_lines_lost else names


def _joined(lines: Iterable[str], names: Sequence[str], source: str) -> list[Record]:
    """Join the pieces of each row. Rows that share one of `names` take its lines in turn."""
    rows: list[tuple[str, list[str]]] = [(name, []) for name in names]
    turns: dict[str, collections.deque[list[str]]] = {}
    for name, pieces in rows:
        turns.setdefault(name, collections.deque()).append(pieces)
    for line in lines:
        if line and not line.startswith(COMMENT_MARKS):
            name, piece = split_header(line)
            if name not in turns:
                rows.append((name, []))
                turns[name] = collections.deque([rows[-1][1]])
            turns[name][0].append(piece)
            turns[name].rotate(-1)
    return [record_of("\n".join(pieces), name, "", source) for name, pieces in rows]
