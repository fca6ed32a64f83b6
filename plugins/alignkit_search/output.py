"""The formats of a search: two for people, BLAST's table, and Parquet."""

import re
from collections.abc import Iterable, Iterator, Mapping
from typing import TYPE_CHECKING, Any, BinaryIO, TypeAlias

import attrs

from alignkit import Record
from alignkit.io import printable, spreadsheet_text, write_parquet
from alignkit_search.hits import Hit

if TYPE_CHECKING:
    import polars as pl

Results: TypeAlias = Iterable[tuple[Record, list[Hit]]]

VERSION = 1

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
    gaps = hit.query_row.count("-") + hit.target_row.count("-")
    cells = (
        spreadsheet_text(hit.query),
        spreadsheet_text(hit.target),
        f"{100 * hit.identities / columns:.3f}",
        columns,
        columns - gaps - hit.identities,
        len(re.findall("[ID]", hit.cigar)),
        hit.query_start + 1,
        hit.query_end,
        *_target_ends(hit),
        f"{hit.e_value:.3g}",
        f"{hit.bit_score:.1f}",
    )
    return "\t".join(map(str, cells))


def _target_ends(hit: Hit) -> tuple[int, int]:
    """The positions, from 1, of the first and the last residue of the target's row."""
    low, high = hit.target_start + 1, hit.target_end
    return (low, high) if hit.strand == "+" else (high, low)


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
        f"{hit.identities / len(hit.query_row):.0%}",
        f"{hit.expected_accuracy:.0%}",
        f"{hit.query_start + 1}-{hit.query_end}",
        "{}-{}".format(*_target_ends(hit)),
    )


def _alignment(hit: Hit) -> Iterator[str]:
    yield printable(f"> {hit.target} {hit.description}").rstrip()
    yield f"E-value {hit.e_value:.2g}, {hit.bit_score:.1f} bits\n"
    marks = "".join("*" if p >= 0.95 else str(int(10 * p + 0.5)) for p in hit.confidence.tolist())
    margin = len(str(max(hit.query_end, hit.target_end)))
    i, j, step = hit.query_start + 1, _target_ends(hit)[0], 1 if hit.strand == "+" else -1
    for at in range(0, len(marks), _WIDTH):
        top, bottom = hit.query_row[at : at + _WIDTH], hit.target_row[at : at + _WIDTH]
        i_next, j_next = i + len(top.replace("-", "")), j + step * len(bottom.replace("-", ""))
        yield f"query  {i:{margin}} {top} {i_next - 1}"
        yield f"target {j:{margin}} {bottom} {j_next - step}"
        yield f"{'':{margin + 7}} {marks[at : at + _WIDTH]}\n"
        i, j = i_next, j_next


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
