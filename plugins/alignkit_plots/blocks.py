"""An alignment cut into lines, for figures and static HTML."""

from collections.abc import Iterator
from typing import NamedTuple

import alignkit as ak


class Line(NamedTuple):
    """A piece of one row, and its first and last position from 1, both empty if it is all gaps."""

    record: ak.Record
    letters: str
    first: str
    last: str


def blocks(
    alignment: ak.Alignment, columns: range, width: int
) -> Iterator[tuple[slice, list[Line]]]:
    """The columns of each block, and its line of `a` and of `b`."""
    for at in columns[::width]:
        part, lines = slice(at, min(at + width, columns.stop)), []
        for side, record in enumerate((alignment.a, alignment.b)):
            held = [str(i + 1) for i in alignment.columns[part, side].tolist() if i >= 0] or [""]
            lines.append(Line(record, alignment.rows[side][part], held[0], held[-1]))
        yield part, lines
