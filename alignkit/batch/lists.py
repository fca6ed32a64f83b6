"""A list of pairs by name or number: which of its lines are pairs, and which columns name them."""

import contextlib
import csv
import itertools
import re
from collections.abc import Iterator, Sequence

from alignkit.batch.chunks import Pair
from alignkit.batch.spool import Fields, Spool
from alignkit.files.cells import SEPARATORS, unguarded
from alignkit.files.choose import Index
from alignkit.files.parsers.residues import COMMENT_MARKS
from alignkit.files.source import lines_of, text_blocks
from alignkit.files.unpack import source_name
from alignkit.sequences.record import Faulty, Record
from alignkit.support.errors import InputError

_LINES_INSPECTED = 200

_NOUN = (
    r"[\W_]*(?:seq(?:uence)?|id|name|protein|gene|record|acc(?:ession)?(?:\.?ver)?|ref(?:erence)?)"
)
_OF_A, _OF_B = (
    re.compile(rf"(?i)(?:{_NOUN}){{0,2}}[\W_]*(?:{word}|{letter}(?={_NOUN}))(?:{_NOUN}){{0,2}}\W*")
    for word, letter in (
        ("a|query|first|left|(?<=.)1", "q"),
        ("b|target|subject|second|right|(?<=.)2", "[st]"),
    )
)
_OF_EITHER = re.compile(rf"(?i)(?:(?:{_NOUN}){{1,3}}|v|var|x|col(?:umn)?)[\W\d_]*|[yij]|row")
_OF_ROWS = re.compile(r"(?i)\W*(?:id|pair(?:.?id)?|row|index|no?|number|unnamed: 0)?\W*")


class PairList:
    """The pairs that a file lists, of a record in `in_a` and one in `in_b`."""

    def __init__(self, path: str, in_a: Index, in_b: Index, stack: contextlib.ExitStack) -> None:
        self._source, self._in_a, self._in_b = source_name(path), in_a, in_b
        self._comment = ""
        self._lines = Spool(self._read(path), identifying=1)
        stack.callback(self._lines.close)
        first = itertools.islice(self._lines, _LINES_INSPECTED)
        rows = [self._best_split(line) for line, _ in first]
        self._skipped, heading = self._heading(rows)
        self.count = self._lines.count - self._skipped
        if not self.count:
            raise InputError(f"{self._source} lists no pair")
        self._columns = self._name_columns(heading, rows[self._skipped :])

    @property
    def digest(self) -> str:
        """Of the lines, and of how they are read unless that is in the plainest way."""
        plain = self._columns == (0, 1) and self._skipped <= 1
        return self._lines.digest + ("" if plain else f" {self._skipped} {self._columns}")

    def __iter__(self) -> Iterator[Pair]:
        return itertools.starmap(self._pair, itertools.islice(self._lines, self._skipped, None))

    def _read(self, path: str) -> Iterator[Fields]:
        """Each line and its number, less comments. The last comment at the top may be a heading."""
        at_top = True
        with contextlib.closing(text_blocks(path)) as blocks:
            for number, line in enumerate(lines_of(blocks), 1):
                if not line.strip(',;"\t ') or line.startswith("sep="):
                    continue
                if not line.startswith(COMMENT_MARKS) or any(
                    self._is_known(cells[0]) for cells in _splits(line)
                ):
                    at_top = False
                    yield line, str(number)
                elif at_top:
                    self._comment = line.lstrip("# ")

    def _pair(self, line: str, number: str) -> Pair:
        place, (i, j) = f"{self._source}, line {number}", self._columns
        best, most = None, -1
        for cells in _splits(line):
            if len(cells) > max(i, j):
                known = _has(self._in_a, cells[i]) + _has(self._in_b, cells[j])
                if known > most:
                    best, most = cells, known
                if known == 2:
                    break
        if best is None:
            fault = f"{place}: {line[:40]!r} is not two names"
            return Faulty(name=line, fault=fault), Faulty(fault=fault)
        return _find(self._in_a, best[i], place), _find(self._in_b, best[j], place)

    def _is_known(self, cell: str) -> bool:
        return _has(self._in_a, cell) or _has(self._in_b, cell)

    def _best_split(self, line: str) -> list[str]:
        """The cells, under the first separator that gives two names or headings, or else most."""

        def merit(cells: list[str]) -> int:
            return min(sum(self._is_known(x) or _is_heading(x) for x in cells), 2)

        return max(_splits(line), key=merit, default=[line])

    def _heading(self, rows: Sequence[list[str]]) -> tuple[int, list[str]]:
        """The number of lines up to and including the heading, and its cells."""
        for at, cells in enumerate(rows):
            known, words = sum(map(self._is_known, cells)), sum(map(_is_heading, cells))
            by_pandas = _is_pandas_heading(rows[at:]) and not self._is_known("0")
            # Records may be called a and b, but not also "id".
            numbered = len(cells) > 2 and _OF_ROWS.fullmatch(cells[0])
            labelled = numbered and (_has_roles(cells) or not known)
            if (
                by_pandas
                or (words >= 2 and not known)
                or (labelled and not self._is_known(cells[0]))
            ):
                return at + 1, cells
            if known >= min(len(cells), 2):
                break
        cells = self._best_split(self._comment)
        fits = rows and len(cells) == len(rows[0]) and _has_roles(cells)
        return 0, cells if fits and not any(map(self._is_known, cells)) else []

    def _name_columns(self, heading: list[str], rows: Sequence[list[str]]) -> tuple[int, int]:
        """The columns of `a` and `b`. Raises InputError if two choices fit."""
        columns = list(itertools.zip_longest(*rows, fillvalue=""))

        def fit(i: int, j: int) -> int:
            """The number of rows in which both names are known."""
            whole = (row for row in rows if len(row) > max(i, j))
            return sum(_has(self._in_a, row[i]) and _has(self._in_b, row[j]) for row in whole)

        named = [
            at
            for at, cells in enumerate(columns)
            if 2 * sum(self._is_known(x) and not x.isdecimal() for x in cells) >= len(cells)
        ]
        unheaded = heading and len(heading) + 1 == len(columns) and 0 not in named
        if unheaded and fit(1, 2) >= fit(0, 1):
            heading = ["", *heading]  # R's write.table gives its row names no heading
        if _has_roles(heading):
            in_a, in_b = ([*filter(x.fullmatch, heading)] for x in (_OF_A, _OF_B))
            choices = [(heading.index(a), heading.index(b)) for a in in_a for b in in_b]
            i, j = max(choices, key=lambda choice: fit(*choice))
            return (j, i) if fit(j, i) and not fit(i, j) else (i, j)  # the files' order decides
        numbered = len(heading) > 2 and 0 not in named and _OF_ROWS.fullmatch(heading[0])
        usual = (1, 2) if numbered and fit(1, 2) else (0, 1)
        labels = [row[0] for row in rows if any(map(self._is_known, row))]  # not those of titles
        if len(named) >= 2:
            other = named[0], named[1]
        elif len(columns) > 2 and all(map(str.isdecimal, labels)):
            other = 1, 2
        else:
            return usual
        if other == usual or fit(*other) < fit(*usual) or not fit(*other):
            return usual
        # Row numbers are distinct. Numbers that repeat may be those of groups, or of records.
        if fit(*other) > fit(*usual) and (len(named) >= 2 or len(set(labels)) == len(labels)):
            return other
        raise InputError(
            f"{self._source}: the pairs could be in columns {usual[0] + 1} and {usual[1] + 1}, or "
            f"{other[0] + 1} and {other[1] + 1}; add a heading, with 'a' and 'b' above the names"
        )


def _is_heading(cell: str) -> bool:
    return len(cell) < 40 and any(x.fullmatch(cell) for x in (_OF_A, _OF_B, _OF_EITHER))


def _is_pandas_heading(rows: Sequence[list[str]]) -> bool:
    """Whether the first row is pandas' column numbers. `0,1,2` may also be its row 0."""
    cells = rows[0]
    is_row = len(cells) > 2 and _count_from_0([row[0] for row in rows])
    return _count_from_0(cells[cells[0] == "" :]) and not is_row


def _count_from_0(cells: list[str]) -> bool:
    return len(cells) > 1 and cells == [str(number) for number in range(len(cells))]


def _has_roles(heading: Sequence[str]) -> bool:
    """Whether it says which column is `a`, and which is `b`."""
    return all(any(map(role.fullmatch, heading)) for role in (_OF_A, _OF_B))


def _splits(line: str) -> Iterator[list[str]]:
    """The cells of a line, under each separator that it has."""
    for separator in filter(line.__contains__, SEPARATORS):
        if '"' in line and len(line) < csv.field_size_limit():
            cells = next(csv.reader([line], delimiter=separator, skipinitialspace=True))
        else:
            cells = line.split(None if separator == " " else separator)
        if len(cells) >= 2:
            yield [cell.strip().removeprefix(">") for cell in cells]


def _has(index: Index, cell: str) -> bool:
    return cell in index or unguarded(cell) in index


def _find(index: Index, cell: str, place: str) -> Record:
    try:
        return index.find(cell if cell in index else unguarded(cell))
    except InputError as error:
        return Faulty(name=cell, fault=f"{place}: {error}")
