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
        for side, view in enumerate(alignment.ensemble.views):
            held = [i for i in alignment.columns[part, side].tolist() if i >= 0]
            first, last = view.numbers(held[0], held[0] + len(held)) if held else ("", "")
            lines.append(Line(view.given, alignment.rows[side][part], str(first), str(last)))
        yield part, lines


def number_width(alignment: ak.Alignment) -> int:
    """The digits of the highest position that a line can show."""
    sides = zip(alignment.ensemble.views, alignment.index_spans, strict=True)
    return len(str(max(view.span(*span)[1] for view, span in sides)))
