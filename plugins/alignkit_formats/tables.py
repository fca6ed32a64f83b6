"""One table of a result, as TSV, CSV or Parquet. `schemas/table-1.json` is the contract."""

import codecs
import contextlib
import csv
from collections.abc import Callable, Iterator, Mapping
from typing import Any, BinaryIO, ClassVar, TypeAlias

import attrs
import numpy as np

from alignkit.io import Format, Result, Sampling, spreadsheet_text, write_parquet
from alignkit.plugin import OptionError, TranslatedView
from alignkit_formats.common import labelled, measures

Table: TypeAlias = Mapping[str, Any]

_MEASURES: dict[str, type] = {
    **dict.fromkeys(["a_name", "b_name"], str),
    **dict.fromkeys(["score", "log_probability", "identity", "expected_accuracy"], float),
    **dict.fromkeys(["a_start", "a_end", "b_start", "b_end"], int),
    **dict.fromkeys(["cigar", "digits", "strand"], str),
}
_COLUMNS: dict[str, type] = {
    **dict.fromkeys(["alignment", "column", "a_position", "b_position"], int),
    **dict.fromkeys(["a_residue", "b_residue"], str),
    "confidence": float,
}
_TRANSLATED: dict[str, type] = {"a_frame": int, "b_frame": int, "a_codon": str, "b_codon": str}
_TYPES: dict[str, Any] = _MEASURES | _COLUMNS | _TRANSLATED
"""The columns' types, which cannot be inferred from an empty table."""


def _alignments(result: Result) -> Table:
    both = {"a_name": result.ensemble.a.name, "b_name": result.ensemble.b.name}
    rows = [{**both, **labels, **measures(alignment)} for alignment, labels in labelled(result)]
    keys = dict.fromkeys(key for row in rows for key in row) or _MEASURES
    return {key: [row.get(key) for row in rows] for key in keys}


def _columns(result: Result) -> Table:
    rows = list(_column_rows(result))
    table = {key: [row[at] for row in rows] for at, key in enumerate(_COLUMNS)}
    for side, view in enumerate(result.ensemble.views):
        if isinstance(view, TranslatedView):
            indices = (at for x in result.alignments for at in x.columns[:, side].tolist())
            table[f"{'ab'[side]}_codon"] = [view.codons[at] if at >= 0 else None for at in indices]
    return table


def _column_rows(result: Result) -> Iterator[tuple[Any, ...]]:
    a, b = result.ensemble.a.residues, result.ensemble.b.residues
    in_a, in_b = result.ensemble.views
    for number, alignment in enumerate(result.alignments):
        confidence = alignment.column_confidence.round(6).tolist()
        for column, (i, j) in enumerate(alignment.columns.tolist()):
            i, x = (in_a.position(i), a[i]) if i >= 0 else (None, None)
            j, y = (in_b.position(j), b[j]) if j >= 0 else (None, None)
            yield number, column, i, j, x, y, confidence[column]


def _probabilities(result: Result) -> Table:
    pairs, probabilities = result.ensemble.probable_pairs(result.threshold)
    i, j = (
        view.position(at)
        for view, at in zip(result.ensemble.views, pairs.astype(np.int64).T, strict=True)
    )
    return {"a_position": i, "b_position": j, "probability": probabilities.astype(float)}


_BUILT_IN: dict[str, Callable[[Result], Table]] = {
    "alignments": _alignments,
    "columns": _columns,
    "probabilities": _probabilities,
}


@attrs.frozen
class _Tabular(Format):
    of_one_alignment: ClassVar[str]
    table: str | None = None

    def chosen(self, result: Result) -> tuple[str, Table]:
        several = result.labels or len(result.alignments) > 1
        default = "alignments" if several else next(iter(result.tables), self.of_one_alignment)
        name = self.table or default
        if name in result.tables:
            return name, result.tables[name]
        if name not in _BUILT_IN:
            choices = ", ".join({**_BUILT_IN, **result.tables})
            raise OptionError("format", f"has no table {name!r} here: choose from {choices}")
        return name, _BUILT_IN[name](result)


@attrs.frozen
class Tsv(_Tabular):
    """A table with a header line. `tsv:NAME` says which."""

    extensions: ClassVar[tuple[str, ...]] = (".tsv", ".tab")
    of_one_alignment: ClassVar[str] = "columns"
    separator: ClassVar[str] = "\t"

    def write(self, result: Result, stream: BinaryIO) -> None:
        _, table = self.chosen(result)
        text = codecs.getwriter("utf-8")(stream)
        writer = csv.writer(text, delimiter=self.separator, lineterminator="\n")
        writer.writerow(map(_cell, table))
        writer.writerows(map(_cell, row) for row in zip(*table.values(), strict=True))

    def write_samples(self, sampling: Sampling, stream: BinaryIO) -> None:
        if self.table:
            super().write_samples(sampling, stream)
            return
        with contextlib.closing(sampling.frames()) as frames:
            for number, frame in enumerate(frames):
                score = frame["score"].round(9)  # 40.086, not 40.08599999999997
                text = frame.with_columns(score).write_csv(
                    separator=self.separator, include_header=not number, quote_style="never"
                )
                stream.write(text.encode())


@attrs.frozen
class Csv(Tsv):
    """The same with commas."""

    extensions: ClassVar[tuple[str, ...]] = (".csv",)
    separator: ClassVar[str] = ","


def _cell(value: Any) -> Any:
    if isinstance(value, str):
        return spreadsheet_text(value)
    return f"{value:.10g}" if isinstance(value, float | np.floating) else value


@attrs.frozen
class Parquet(_Tabular):
    """A table, with the sequences and the model in its metadata. `parquet:NAME` says which."""

    extensions: ClassVar[tuple[str, ...]] = (".parquet", ".pq")
    binary: ClassVar[bool] = True
    of_one_alignment: ClassVar[str] = "probabilities"

    def write(self, result: Result, stream: BinaryIO) -> None:
        import polars as pl

        name, table = self.chosen(result)
        header = {"format": "alignkit.table", "version": 1, "table": name, **result.describe()}
        if name == "probabilities":
            header["threshold"] = result.threshold
        columns = [pl.Series(key, x, _TYPES.get(key), strict=False) for key, x in table.items()]
        write_parquet([pl.DataFrame(columns)], stream, header)

    def write_samples(self, sampling: Sampling, stream: BinaryIO) -> None:
        if self.table:
            super().write_samples(sampling, stream)
        else:
            sampling.write_parquet(stream)
