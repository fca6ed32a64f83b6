"""Sequences in a table: a row for each record, with or without a heading."""

import collections
import itertools
import re
from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple

from alignkit.files.cells import SEPARATORS, Row, heading_words, rows_of, unguarded
from alignkit.files.parsers.residues import COMMENT_MARKS, record_of, row_of
from alignkit.sequences.marks import mostly_bases
from alignkit.sequences.record import Faulty, Record
from alignkit.support.errors import InputError

_ROWS_INSPECTED, _MOST_TITLES = 200, 12
_LONG = 8  # letters: few names are as long without a digit, an O or a change of case
_BLOCK = 10  # residues, where a sequence is printed in blocks

_SEQUENCE = re.compile(r"(?:aa|nt|dna|[qs])?(?:seqs?|sequences?|sequenz|secuencia)|residues")
_MOLECULE = re.compile(r"(?:peptide|protein|primer|oligo|[cm]?[dr]na|cds|aa|nt|translation)s?")
_NAME = re.compile(r"(?:seq)?(?:names?|ids?)|identifier|accession|entry|header|label")
_ABOUT = re.compile(r"len|length|number|no|type|count|size|version|source|description")
_MISSING = {"NA", "N/A", "#N/A", "n/a", "NaN", "nan", "NULL", "null", "None", "<NA>"}
# Two lines of a name and residues, or cells as R quotes them.
_SPACED = re.compile(
    r"(?m)^(?:(?![A-Z]{10})(?=\S*[A-Za-z])\S{1,40} +"
    r"(?:[A-Z*-]{11,}+|[acgtun]{11,}+) *(?:\n\s*|\Z)){2}"
    r'|^"[^"\n]*" "'
)
_TABLE_FILE = re.compile(r"(?i)\.[ct]sv(\.gz|\.bz2|\.xz)?$")
_REMARK = re.compile(r"^[A-Z]?[a-z]+ [a-z]+|^[A-Z*]{8,}+\s+(?![acgtun\s]+$)[a-z]")


class Layout(NamedTuple):
    """Where a table's records lie. Columns count from 0."""

    separator: str
    first_line: int
    heading: list[str]
    width: int
    residues: int
    name: int | None
    description: int | None

    def records(self, blocks: Iterable[str], source: str) -> Iterator[Record]:
        for row in rows_of(blocks, self.separator, source):
            repeats_heading = row.cells == self.heading[-len(row.cells) :]
            if row.line >= self.first_line and not repeats_heading and not _is_comment(row):
                record = self._record(row, source)
                # A row with neither a name nor any residues is a note, or gives units.
                if record.name or record.residues or any(map(_is_residues, row.cells)):
                    yield record

    def _record(self, row: Row, source: str) -> Record:
        cells = dict(enumerate(row.cells))
        name, description = (
            "" if at is None else " ".join(unguarded(cells.get(at, "")).lstrip(">").split())
            for at in (self.name, self.description)
        )
        text = unguarded(cells.get(self.residues, ""))
        record = record_of(text, name, description, source)
        if any(row.cells[self.width :]) or len(cells) <= self.residues:
            fault = f"has {len(cells)} cell{'s' * (len(cells) > 1)}, not {self.width}"
        elif not text or text in _MISSING:
            fault = f"has {repr(text) if text else 'nothing'} in place of a sequence"
        elif _REMARK.match(text) and not (text.islower() and _is_residues(text)):
            fault = f"has {text[:40]!r}, which looks like words, not one-letter residues"
        else:
            return record
        return Faulty(name=name, source=source, fault=f"{source}, line {row.line} {fault}")


def layout_of(head: str, source: str) -> Layout | None:
    """The layout of a file that begins with `head`, or None if it is no table.

    Raises InputError if it is one, but which column holds the sequences would be a guess.
    """
    samples = [(x, _first_rows(head, x)) for x in SEPARATORS if x in head or x == ","]
    samples.sort(key=lambda sample: sample[0] == " " or _width(sample[1]) < 2)
    for separator, rows in samples:
        spaced = separator == " " and not _SPACED.search(head[:10_000])
        commented = separator == ";" and " ;" in head
        if rows and (found := _layout(rows, separator, source, spaced or commented)):
            return found
    return None


def _first_rows(head: str, separator: str) -> list[Row]:
    rows: list[Row] = []
    try:
        rows.extend(itertools.islice(rows_of([head], separator, ""), _ROWS_INSPECTED))
    except InputError:  # `head` may end within a cell; if the file does, reading it says so
        return rows
    return rows


def _width(rows: Sequence[Row]) -> int:
    """The usual number of cells in a row."""
    counts = collections.Counter(len(row.cells) for row in rows if not _is_comment(row))
    return max(counts, key=lambda width: (counts[width], width), default=0)


def _layout(rows: list[Row], separator: str, source: str, needs_heading: bool) -> Layout | None:
    heading, rows = _known_heading(rows)
    rows = [row for row in rows if not _is_comment(row)]
    if separator == "," and _width(rows) == 1 < len(rows) and _TABLE_FILE.search(source):
        pass  # only its name tells a table of one column from one sequence on several lines
    elif not heading:
        rows = list(itertools.dropwhile(_is_title, rows))
        if needs_heading or _width(rows) < 2 or _is_bare_sequence(rows, separator):
            return None
    elif (needs_heading and not _is_spaced_table(heading, rows)) or (
        len(heading) == 1 >= _width(rows) and not _is_one_column(heading[0], rows, source)
    ):
        return None
    if not rows:
        raise InputError(f"{source} holds the heading of a table, but no sequence")
    if not heading and len(rows[0].cells) < _width(rows) and not any(map(_is_long, rows[0].cells)):
        heading, rows = rows[0].cells, rows[1:]
    if heading and len(heading) + 1 == _width(rows) and rows[0].cells[-1]:
        heading = ["", *heading]  # R's write.table gives its row names no heading
    columns = _columns(rows)
    if not (found := _sequence_columns(heading, columns)):
        if separator == "\t" and len(rows) > 1:  # or its cells would be run together
            raise InputError(
                f"{source} is a table in which no column is plainly of sequences; "
                "give one the heading 'sequence'"
            )
        return None
    if not heading and all(_heads_column(columns[at], source) for at in found):
        heading, rows = rows[0].cells, rows[1:]
        columns = _columns(rows)
    if len(found) > 1:
        titles = dict(enumerate(heading))
        listed = [repr(titles[at][:40]) if titles.get(at) else str(at + 1) for at in found]
        raise InputError(
            f"{source} is a table whose columns {', '.join(listed[:-1])} and {listed[-1]} could "
            "each hold the sequences; give the heading 'sequence' to one of them alone"
        )
    words = [heading_words(cell) for cell in heading]
    described = (at for at, x in enumerate(words) if x in (["description"], ["desc"]))
    width, name = max(len(heading), _width(rows)), _name_column(heading, columns, found[0])
    return Layout(separator, rows[0].line, heading, width, found[0], name, next(described, None))


def _columns(rows: Sequence[Row]) -> list[Sequence[str]]:
    return list(itertools.zip_longest(*(row.cells for row in rows), fillvalue=""))


def _is_residues(cell: str) -> bool:
    """Whether a cell could be a sequence, if perhaps one with a typing error."""
    row = row_of(cell[:300])
    letters = re.sub("[^A-Za-z]+", "", row)
    if not letters or len(letters) < 0.85 * len(re.sub("[-.~*]", "", row)):
        return False
    if letters.isupper() or (mostly_bases(letters) and len(letters) >= _LONG):
        return True
    words = cell.split()
    in_blocks = len(words) == 1 or len(words[0]) >= _BLOCK
    return in_blocks and not re.search("[oj]", letters) and (letters.islower() or len(row) >= 30)


def _is_long(cell: str) -> bool:
    return len(cell) >= _LONG and _is_residues(cell) and (len(cell) >= 30 or "O" not in cell)


def _is_comment(row: Row) -> bool:
    marked = row.cells[0].startswith((*COMMENT_MARKS, "sep="))
    return marked and not any(cell.isupper() and _is_long(cell) for cell in row.cells[1:])


def _is_title(row: Row) -> bool:
    first, *rest = row.cells
    return not any(rest) and (not rest or " " in first) and not _is_long(first)


def _says(pattern: re.Pattern[str], cell: str) -> bool:
    return len(cell) < 60 and any(map(pattern.fullmatch, heading_words(cell)))


def _says_sequence(cell: str, pattern: re.Pattern[str] = _SEQUENCE) -> bool:
    return _says(pattern, cell) and not _says(_NAME, cell) and not _says(_ABOUT, cell)


def _known_heading(rows: list[Row]) -> tuple[list[str], list[Row]]:
    """The heading, if its words show it to be one, and the rows below it."""
    found, width = None, _width(rows)
    for at, row in enumerate(rows[:_MOST_TITLES]):
        named = [x for x in row.cells if _says_sequence(x) or _says(_NAME, x)]
        if any(_is_long(x) and not re.search("[a-z]", x) for x in row.cells if x not in named):
            break
        # A record may be called "seq1", but its neighbour is then residues.
        numbered = all(re.search(r"[\d_]", x) for x in named)
        if numbered and any(_is_residues(x) for x in row.cells if x not in named):
            break
        if named and len(row.cells) >= width - 1:
            found = at
            if sum(map(bool, row.cells)) > 1 and not _is_comment(row):
                break
    return ([], rows) if found is None else (rows[found].cells, rows[found + 1 :])


def _is_spaced_table(heading: list[str], rows: Sequence[Row]) -> bool:
    """Whether words parted by spaces are a heading, and not a title such as "My sequence"."""
    named = any(_says(_NAME, x) for x in heading) and any(map(_says_sequence, heading))
    return named and all(len(row.cells) - len(heading) in (0, 1) for row in rows)


def _is_one_column(heading: str, rows: Sequence[Row], source: str) -> bool:
    """Whether lines under one word are sequences, and not one sequence under its title."""
    if not _SEQUENCE.fullmatch(heading.lower()):
        return False
    *full, last = [len(row.cells[0]) for row in rows] or [0]
    if len(set(full)) == 1 and full[0] >= max(last, 50) and full[0] % 10 == 0:
        raise InputError(
            f"{source}: the lines under {heading!r} could be one sequence or several; "
            "put a '>name' line above each sequence"
        )
    return True


def _is_bare_sequence(rows: Sequence[Row], separator: str) -> bool:
    """Whether the cells are one sequence's blocks, position numbers or comments."""
    filled = [[cell for cell in row.cells if cell] for row in rows]
    if max(map(len, filled)) < 2:
        return True
    if separator != "\t":
        return separator == ";" and len(filled[-1]) == 1 and _is_long(filled[0][0])
    texts = [" ".join(x for x in cells if not x.isdecimal()) for cells in filled]
    words = " ".join(texts).split()
    blocks = bool(words) and len(words[0]) == max(map(len, words)) in (3, 5, _BLOCK)
    if blocks and len(words) > len(rows) and _is_residues("".join(words)):
        return True
    is_number = re.compile("[0-9]{1,12}").fullmatch
    numbers = [int(next(filter(is_number, cells), 0)) for cells in filled]
    steps = [after - before for before, after in itertools.pairwise(numbers)]
    lengths = [len(row_of(text)) for text in texts]
    return all(numbers) and all(map(_is_residues, texts)) and steps in (lengths[:-1], lengths[1:])


def _sequence_columns(heading: list[str], columns: Sequence[Sequence[str]]) -> list[int]:
    """The columns that pass the first test that any passes: by heading, then by content."""
    filled = [[cell for cell in cells if cell and cell not in _MISSING] for cells in columns]
    titles = [*heading, *[""] * len(columns)]
    possible = [
        at
        for at, cells in enumerate(filled)
        if 2 * sum(map(_is_residues, cells)) >= max(len(cells), 1) and not _says(_NAME, titles[at])
    ]
    named = [at for at in range(len(columns)) if _says_sequence(titles[at])]
    return (
        [at for at in named if at in possible and _SEQUENCE.fullmatch(titles[at].lower())]
        or [at for at in named if at in possible]
        or [at for at in possible if 2 * sum(map(_is_long, filled[at])) >= len(filled[at])]
        or [at for at in possible if _says_sequence(titles[at], _MOLECULE)]
        or named
        or [at for at in possible if len(filled[at][-1]) > 2 and filled[at][-1].isupper()]
    )


def _heads_column(cells: Sequence[str], source: str) -> bool:
    """Whether the first cell is a heading, in words that are not known, above sequences."""
    first, *rest = cells
    if not first or not rest or first in _MISSING or len(first) >= 30:
        return False
    if re.fullmatch(r"[A-Za-z]{12,}", first) and not re.search("[OoJj]", first):
        return False  # whatever its case
    mistyped = first.isupper() and not re.fullmatch(r"[A-Z_ .-]+\d*", first)
    if not mistyped and (not _is_residues(first) or _says_sequence(first, _MOLECULE)):
        return True
    if first.islower() and "".join(rest).isupper() and (len(first) < 4 or not mostly_bases(first)):
        return True
    if len(first) < _LONG and all(len(cell) > 4 * len(first) for cell in rest):
        raise InputError(
            f"{source}: {first!r} could be a heading or a sequence; "
            "put the heading 'sequence' at the top of its column"
        )
    return False


def _name_column(heading: list[str], columns: Sequence[Sequence[str]], taken: int) -> int | None:
    """The first whose heading says so, or else the first. One of numbers is a last resort."""
    titles = [*heading, *[""] * len(columns)]
    others = [at for at, cells in enumerate(columns) if at != taken and any(cells)]
    others = [at for at in others if _says(_NAME, titles[at])] or [
        at for at in others if not _says(_ABOUT, titles[at])
    ]
    return min(others, key=lambda at: "".join(columns[at]).isdecimal(), default=None)
