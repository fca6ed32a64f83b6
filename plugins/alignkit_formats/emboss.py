"""The pair format of EMBOSS's needle and water."""

from collections.abc import Iterator
from typing import ClassVar

import attrs

import alignkit as ak
from alignkit.io import Result, printable
from alignkit.plugin import OptionError, View
from alignkit_formats.common import Lines, Piece, blocks, likeness_marks, names, own_spans

_MARGIN = 21
_WIDTH = 50


@attrs.frozen
class Emboss(Lines):
    """EMBOSS pair (srspair)."""

    extensions: ClassVar[tuple[str, ...]] = (".emboss", ".pair", ".needle", ".water")

    def lines(self, result: Result) -> Iterator[str]:
        if result.ensemble.translated:
            raise OptionError("format", "emboss cannot number codons; use text, fasta or json")
        yield from ("#" * 40, "# Program: alignkit", "# Align_format: srspair", "#" * 40, "")
        for alignment in result.alignments:
            if alignment.digits:
                titles, marks = names(result.ensemble, ":|^#"), likeness_marks(alignment)
                yield from _heading(alignment, titles, marks)
                yield from _body(alignment, titles, marks)
        yield from ["#" + "-" * 39] * 2


def _heading(alignment: ak.Alignment, titles: tuple[str, str], marks: str) -> Iterator[str]:
    model = alignment.ensemble.model.describe()
    yield from ("#" + "=" * 39, "#", "# Aligned_sequences: 2")
    yield from (f"# {number}: {title}" for number, title in enumerate(titles, 1))
    yield f"# Matrix: {printable(model['scoring'])}"
    if model["gap_open"] is not None:
        yield f"# Gap_penalty: {model['gap_open']}"
        yield f"# Extend_penalty: {model['gap_extend']}"
    yield from ("#", f"# Length: {len(marks)}")
    for title, kinds in ("Identity:", "|"), ("Similarity:", "|:"), ("Gaps:", " "):
        count = sum(map(marks.count, kinds))
        yield f"# {title:11} {count:5}/{len(marks)} ({count / len(marks):5.1%})"
    yield from (f"# Score: {round(alignment.score, 6)}", "#", "#" + "=" * 39, "")


def _body(alignment: ak.Alignment, titles: tuple[str, str], marks: str) -> Iterator[str]:
    figures = max(6, len(str(max(end for _, end in own_spans(alignment)))))
    room = _MARGIN - figures - 2
    for columns, pieces in blocks(alignment, _width(alignment)):
        numbers = map(_numbers, alignment.ensemble.views, pieces)
        top, bottom = (
            f"{title:{room}.{room}} {first:{figures}} {piece.letters} {last:{figures}}"
            for title, piece, (first, last) in zip(titles, pieces, numbers, strict=True)
        )
        yield from (top, " " * _MARGIN + marks[columns], bottom, "")


def _numbers(view: View, piece: Piece) -> tuple[int, int]:
    """A line of gaps repeats the last number. Those on a circle run on, as parsers need."""
    low, high = view.span(piece.start, piece.end)
    if view.strand == "+":
        return min(low + 1, high), high
    return (max(high, low + 1), low + 1) if piece.end else (0, 0)


def _width(alignment: ak.Alignment) -> int:
    """50, unless a row's first line would hold one residue: Biopython takes that as reversed.

    It also fails on two lines of gaps in a row on the minus strand, so those get one long line.
    """
    if alignment.strand == "-" and "-" * (_WIDTH + 1) in alignment.rows[1].lstrip("-"):
        return len(alignment.digits)
    begins = [(alignment.columns[:, side] >= 0).nonzero()[0][:2].tolist() for side in (0, 1)]
    width = _WIDTH
    while any(at[0] // width != at[-1] // width for at in begins if at):
        width = width - 1 if _WIDTH - 2 < width <= _WIDTH else len(alignment.digits)
    return width
