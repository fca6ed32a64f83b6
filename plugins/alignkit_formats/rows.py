"""The formats of multiple alignments, here with two rows: FASTA, Clustal and Stockholm."""

from collections.abc import Iterator, Sequence
from typing import ClassVar

import attrs

import alignkit as ak
from alignkit.io import Result, confidence_marks, printable
from alignkit.plugin import OptionError, TranslatedView
from alignkit_formats.common import (
    Lines,
    labelled,
    likeness_marks,
    names,
    own_spans,
    remark,
    residue_marks,
)

_WIDTH = 60
COMMENT = "^[;#!>]|^/(?=/)|^`(?=``)"
"""The start of a name that would make its row a comment, a FASTA header or the end."""
CLUSTAL_MARKS = COMMENT + "|^(?=(CLUSTAL|PROBCONS|MUSCLE|Kalign)$)"
"""The same for Clustal, where a row that began like a header would be taken for one."""
_CONSERVATION = str.maketrans("|:.", "*: ")


def _check_letters(_: object, __: object, value: str | None) -> None:
    if value not in (None, "protein"):
        raise OptionError("format", f"fasta takes 'protein' or nothing, not {value!r}")


@attrs.frozen
class Fasta(Lines):
    """Aligned FASTA: two records to an alignment.

    Two translated DNAs are written as codons, unless it is asked for as `fasta:protein`.
    """

    extensions: ClassVar[tuple[str, ...]] = (".fasta", ".fa", ".afa", ".fas", ".faa", ".fna")
    letters: str | None = attrs.field(default=None, validator=_check_letters)

    def lines(self, result: Result) -> Iterator[str]:
        for alignment, labels in labelled(result):
            about = [printable(record.description) for record in (alignment.a, alignment.b)]
            if result.command != "align":
                about = [remark(alignment, labels)] * 2
            if result.ensemble.translated:
                about = [
                    f"{x} {text}".strip()
                    for x, text in zip(_readings(alignment), about, strict=True)
                ]
            top, bottom = alignment.codon_rows
            rows = (
                alignment.rows if self.letters or top is None or bottom is None else (top, bottom)
            )
            for name, text, row in zip(_row_names(alignment), about, rows, strict=True):
                yield f">{name} {text}".rstrip()
                yield from (row[at : at + _WIDTH] for at in range(0, len(row), _WIDTH))


@attrs.frozen
class Clustal(Lines):
    """Clustal, with * under identical letters and : under others that score above 0."""

    extensions: ClassVar[tuple[str, ...]] = (".aln", ".clustal", ".clw")

    def lines(self, result: Result) -> Iterator[str]:
        for alignment in result.alignments:
            # HMMER looks for these very words.
            yield from ("CLUSTAL multiple sequence alignment by alignkit", "", "")
            titles = clustal_titles(_row_names(alignment, CLUSTAL_MARKS))
            rows = [*alignment.rows, likeness_marks(alignment).translate(_CONSERVATION)]
            for at in range(0, len(alignment.digits), _WIDTH):
                for title, row in zip(titles, rows, strict=True):
                    yield f"{title} {row[at : at + _WIDTH]}"
                yield ""


@attrs.frozen
class Stockholm(Lines):
    """Stockholm, with posterior lines in HMMER's code."""

    extensions: ClassVar[tuple[str, ...]] = (".sto", ".stk", ".sth", ".stockholm")

    def lines(self, result: Result) -> Iterator[str]:
        for number, (alignment, labels) in enumerate(labelled(result), 1):
            if not alignment.digits:
                continue
            yield "# STOCKHOLM 1.0"
            if len(result.alignments) > 1:  # HMMER then needs a name for each
                yield f"#=GF ID alignment_{number}"
            yield f"#=GF CC {remark(alignment, labels)}"
            rows = []
            for side, name in enumerate(_row_names(alignment, COMMENT)):
                if description := printable((alignment.a, alignment.b)[side].description).strip():
                    yield f"#=GS {name} DE {description}"
                rows.append((name, alignment.rows[side]))
                rows.append((f"#=GR {name} PP", residue_marks(alignment, side)))
            rows.append(("#=GC PP_cons", confidence_marks(alignment.column_confidence)))
            titles, lines = zip(*rows, strict=True)
            yield from ("", *map("{} {}".format, padded(titles), lines), "//")


def clustal_titles(names: Sequence[str]) -> list[str]:
    """The names at one width, and a blank for the conservation line.

    HMMER needs the rows to start at the same byte, and Biopython at the same character. Where a
    name is not ASCII, no-break spaces of two bytes each make up the difference in the other.
    """
    extra = [len(name.encode()) - len(name) for name in names]
    titles = [
        name + "\N{NO-BREAK SPACE}" * (max(extra) - n) for name, n in zip(names, extra, strict=True)
    ]
    return [title.ljust(max(15, *map(len, titles))) for title in [*titles, ""]]


def padded(titles: Sequence[str]) -> list[str]:
    """To the same number of bytes, which is what HMMER counts."""
    encoded = [title.encode() for title in titles]
    margin = max(map(len, encoded))
    return [title.ljust(margin).decode() for title in encoded]


def _row_names(alignment: ak.Alignment, forbidden: str = " ") -> list[str]:
    """The names of the rows. A part is "name/5-80", and the minus strand "name/80-5" as in Rfam."""
    titles, ensemble = [], alignment.ensemble
    for name, view, (start, end) in zip(
        names(ensemble, forbidden), ensemble.views, own_spans(alignment), strict=True
    ):
        is_whole = (view.strand, start, end) == ("+", 0, len(view.given))
        first, last = (start + 1, end) if view.strand == "+" else (end, start + 1)
        is_plain = is_whole or start == end or isinstance(view, TranslatedView)
        titles.append(name if is_plain else f"{name}/{first}-{last}")
    return titles


def _readings(alignment: ak.Alignment) -> Iterator[str]:
    """The bases of each translated row. Its name stays as it is, to match that in a tree."""
    for view, (start, end) in zip(alignment.ensemble.views, alignment.index_spans, strict=True):
        if isinstance(view, TranslatedView) and start < end:
            yield "bases {}-{}, {}".format(*view.numbers(start, end), view.remark)
        else:
            yield ""
