"""The rows of a table in a text file, as Excel, R and pandas save it."""

import csv
import itertools
import re
from collections.abc import Iterable, Iterator
from typing import NamedTuple

from alignkit.support.errors import InputError

SEPARATORS = "\t,; "

_END = "\x03"
_LONGEST_CELL = 2**31 - 1  # the csv module's default would refuse a chloroplast's genome


class Row(NamedTuple):
    """The cells that begin on a `line`, counted from 1."""

    line: int
    cells: list[str]


def rows_of(blocks: Iterable[str], separator: str, source: str) -> Iterator[Row]:
    """Yield the rows that are not blank, with their cells unquoted and stripped."""
    csv.field_size_limit(max(csv.field_size_limit(), _LONGEST_CELL))
    lines = (line for block in blocks for line in block.removesuffix("\n").split("\n"))
    if separator == " ":
        lines = (" ".join(line.split()) for line in lines)
    ended = (f"{line}\n" for line in itertools.chain(lines, [_END]))
    reader, line = csv.reader(ended, delimiter=separator, skipinitialspace=True), 1
    for found in reader:
        if found and found[-1].endswith(f"{_END}\n"):
            raise InputError(f"{source}, line {line}: a quotation mark is never closed")
        if any(cells := [cell.strip() for cell in found]) and found != [_END]:
            yield Row(line, cells)
        line = reader.line_num + 1


def heading_words(cell: str) -> list[str]:
    """The lower-case words of a heading: "aaSeq_1" has "aa" and "seq"."""
    return [word.lower() for word in re.findall(r"[A-Z]?[a-z]+|[A-Z]+(?![a-z])", cell[:80])]


def unguarded(cell: str) -> str:
    """A cell without the apostrophe that keeps a spreadsheet from running it as a formula."""
    return cell[1:] if re.match(r"""'\s*[=+@"-]""", cell) else cell
