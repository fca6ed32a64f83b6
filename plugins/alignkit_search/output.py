"""The formats of a search: two for people, BLAST's table, and Parquet."""

import re
from collections.abc import Iterable, Iterator, Mapping
from typing import TYPE_CHECKING, Any, BinaryIO, NamedTuple, TypeAlias

import attrs

from alignkit import Record
from alignkit.io import printable, spreadsheet_text, write_parquet
from alignkit_search.hits import Hit

if TYPE_CHECKING:
    import polars as pl

Results: TypeAlias = Iterable[tuple[Record, list[Hit]]]

VERSION = 2

_HEADINGS = ("target", "E-value", "bits", "identity", "confidence", "query", "in target")
_WIDTH, _DESCRIPTION = 60, 50
_FRAME_ROWS = 10_000


def write(name: str, results: Results, stream: BinaryIO, header: Mapping[str, Any]) -> None:
    if name == "parquet":
        header = {"format": "alignkit.hits", "version": VERSION, **header}
        write_parquet(_frames(results), stream, header)
        return
    for query, hits in results:
        lines = map(_blast6, hits) if name == "blast6" else _text(query, hits, name == "pairwise")
        stream.write("".join(f"{line}\n" for line in lines).encode())


def _blast6(hit: Hit) -> str:
    columns = len(hit.query_row)
    cells = (
        _name(hit.query),
        _name(hit.target),
        f"{100 * hit.identities / columns:.3f}",
        columns,
        hit.mismatches,
        len(re.findall("[ID]", hit.cigar)),
        *_query_axis(hit).ends,
        *_target_axis(hit).ends,
        float(f"{hit.e_value:.3g}"),  # 0.0, as in BLAST: a reader would take 0 for an integer
        f"{hit.bit_score:.1f}",
    )
    return "\t".join(map(str, cells))


def _name(name: str) -> str:
    """Cells are not quoted, so a spreadsheet would strip a name's own quotes and run the rest."""
    text = spreadsheet_text(name)
    return "'" + text if text.startswith('"') else text


class _Axis(NamedTuple):
    """Where a row lies in its sequence: a half-open range, its direction, and its frame or 0."""

    start: int
    end: int
    forward: bool
    frame: int

    @property
    def ends(self) -> tuple[int, int]:
        """The positions, from 1, at which the row begins and ends."""
        return (self.start + 1, self.end) if self.forward else (self.end, self.start + 1)

    def lines(self, row: str, margin: int) -> Iterator[str]:
        """The row in lines, each between its first and last positions."""
        first, step = self.ends[0], 1 if self.forward else -1
        for at in range(0, len(row), _WIDTH):
            part = row[at : at + _WIDTH]
            following = first + step * (3 if self.frame else 1) * len(part.replace("-", ""))
            yield f"{first:{margin}} {part} {following - step}"
            first = following

    def __str__(self) -> str:
        return "{}-{}".format(*self.ends) + (f" ({self.frame:+})" if self.frame else "")


def _query_axis(hit: Hit) -> _Axis:
    return _Axis(hit.query_start, hit.query_end, hit.query_frame >= 0, hit.query_frame)


def _target_axis(hit: Hit) -> _Axis:
    forward = hit.target_frame >= 0 if hit.query_frame else hit.strand == "+"
    return _Axis(hit.target_start, hit.target_end, forward, hit.target_frame)


def _text(query: Record, hits: list[Hit], pairwise: bool) -> Iterator[str]:
    count = f"{len(hits) or 'no'} hit{'s' * (len(hits) != 1)}"
    yield f"Query {printable(query.name)}, {len(query):,} residues: {count}\n"
    if not hits:
        return
    rows = [_HEADINGS, *map(_cells, hits)]
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    descriptions = ["", *(printable(hit.description)[:_DESCRIPTION] for hit in hits)]
    for (name, *figures), description in zip(rows, descriptions, strict=True):
        cells = name.ljust(widths[0]), *map(str.rjust, figures, widths[1:]), description
        yield "  ".join(cells).rstrip()
    yield ""
    for hit in hits if pairwise else ():
        yield from _alignment(hit)


def _cells(hit: Hit) -> tuple[str, ...]:
    return (
        printable(hit.target),
        f"{hit.e_value:.2g}",
        f"{hit.bit_score:.1f}",
        _identity(hit),
        f"{hit.expected_accuracy:.0%}",
        str(_query_axis(hit)),
        str(_target_axis(hit)),
    )


def _identity(hit: Hit) -> str:
    """The share of identical columns, and of those that fit if ambiguity codes make it more."""
    columns, gaps = len(hit.query_row), (hit.query_row + hit.target_row).count("-")
    same, fit = (f"{x / columns:.0%}" for x in (hit.identities, columns - gaps - hit.mismatches))
    return same if same == fit else f"{same} ({fit} fit)"


def _alignment(hit: Hit) -> Iterator[str]:
    yield printable(f"> {hit.target} {hit.description}").rstrip()
    yield f"E-value {hit.e_value:.2g}, {hit.bit_score:.1f} bits\n"
    marks = "".join("*" if p >= 0.95 else str(int(10 * p + 0.5)) for p in hit.confidence.tolist())
    margin = len(str(max(hit.query_end, hit.target_end)))
    tops = _query_axis(hit).lines(hit.query_row, margin)
    bottoms = _target_axis(hit).lines(hit.target_row, margin)
    for at, top, bottom in zip(range(0, len(marks), _WIDTH), tops, bottoms, strict=True):
        yield f"query  {top}"
        yield f"target {bottom}"
        yield f"{'':{margin + 7}} {marks[at : at + _WIDTH]}\n"


def _frames(results: Results) -> Iterator["pl.DataFrame"]:
    import polars as pl

    kinds: dict[Any, Any] = {int: pl.Int64, float: pl.Float64}
    schema = {field.name: kinds.get(field.type, pl.String) for field in attrs.fields(Hit)}
    schema["confidence"] = pl.List(pl.Float32)
    rows: list[dict[str, Any]] = []
    for _, hits in results:
        if len(rows) >= _FRAME_ROWS:
            yield pl.DataFrame(rows, schema)
            rows = []
        rows += (attrs.asdict(hit) | {"confidence": hit.confidence.tolist()} for hit in hits)
    yield pl.DataFrame(rows, schema)
