"""One table of a result, as TSV, CSV or Parquet. `schemas/table-1.json` is the contract."""

import codecs
import contextlib
import csv
import itertools
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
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
_COLUMNS_AT_ONCE, _LETTERS_AT_ONCE = 1 << 15, 1 << 21


def _in_parts(keys: Sequence[str], rows: Iterator[Sequence[Any]], size: int) -> Iterator[Table]:
    """One table or more, of `size` rows at most, so that a long one is never held whole."""
    some = list(itertools.islice(rows, size))
    while True:
        yield {key: [row[at] for row in some] for at, key in enumerate(keys)}
        if not (some := list(itertools.islice(rows, size))):
            return


def _label_keys(result: Result) -> list[str]:
    return list(dict.fromkeys(key for labels in result.labels for key in labels))


def _alignments(result: Result) -> Iterator[Table]:
    both = {"a_name": result.ensemble.a.name, "b_name": result.ensemble.b.name}
    keys = list(_MEASURES)
    if result.alignments:
        keys = list(dict.fromkeys([*both, *_label_keys(result), *measures(result.alignments[0])]))
    found = ({**both, **labels, **measures(alignment)} for alignment, labels in labelled(result))
    size = _LETTERS_AT_ONCE // (sum(result.ensemble.problem.shape) + 500) + 1
    return _in_parts(keys, ([row.get(key) for key in keys] for row in found), size)


def _columns(result: Result) -> Iterator[Table]:
    keys = [*_COLUMNS, *(f"{'ab'[side]}_codon" for side in _translated(result))]
    return _in_parts(keys, _column_rows(result), _COLUMNS_AT_ONCE)


def _translated(result: Result) -> dict[int, TranslatedView]:
    views = enumerate(result.ensemble.views)
    return {side: view for side, view in views if isinstance(view, TranslatedView)}


def _column_rows(result: Result) -> Iterator[tuple[Any, ...]]:
    a, b = result.ensemble.a.residues, result.ensemble.b.residues
    in_a, in_b = result.ensemble.views
    translated = _translated(result).items()
    for number, alignment in enumerate(result.alignments):
        confidence = alignment.column_confidence.round(6).tolist()
        for column, (i, j) in enumerate(alignment.columns.tolist()):
            codons = [v.codons[at] if (at := (i, j)[side]) >= 0 else None for side, v in translated]
            i, x = (in_a.position(i), a[i]) if i >= 0 else (None, None)
            j, y = (in_b.position(j), b[j]) if j >= 0 else (None, None)
            yield number, column, i, j, x, y, confidence[column], *codons


def _probabilities(result: Result) -> Iterator[Table]:
    pairs, probabilities = result.ensemble.probable_pairs(result.threshold)
    i, j = (
        view.position(at)
        for view, at in zip(result.ensemble.views, pairs.astype(np.int64).T, strict=True)
    )
    yield {"a_position": i, "b_position": j, "probability": probabilities.astype(float)}


_BUILT_IN: dict[str, Callable[[Result], Iterator[Table]]] = {
    "alignments": _alignments,
    "columns": _columns,
    "probabilities": _probabilities,
}


@attrs.frozen
class _Tabular(Format):
    of_one_alignment: ClassVar[str]
    table: str | None = None

    def chosen(self, result: Result) -> tuple[str, Iterable[Table]]:
        """The name of the table to write, and its parts."""
        several = result.labels or len(result.alignments) > 1
        default = "alignments" if several else next(iter(result.tables), self.of_one_alignment)
        name = self.table or default
        if name in result.tables:
            return name, [result.tables[name]]
        _require_known(name, result.tables)
        return name, _BUILT_IN[name](result)

    def write_samples(self, sampling: Sampling, stream: BinaryIO) -> None:
        _require_known(self.table, ())
        super().write_samples(sampling, stream)


def _require_known(name: str | None, others: Iterable[str]) -> None:
    if name not in (known := dict.fromkeys([*_BUILT_IN, *others])):
        raise OptionError("format", f"has no table {name!r} here: choose from {', '.join(known)}")


@attrs.frozen
class Tsv(_Tabular):
    """A table with a header line. `tsv:NAME` says which."""

    extensions: ClassVar[tuple[str, ...]] = (".tsv", ".tab")
    of_one_alignment: ClassVar[str] = "columns"
    separator: ClassVar[str] = "\t"

    def write(self, result: Result, stream: BinaryIO) -> None:
        _, parts = self.chosen(result)
        text = codecs.getwriter("utf-8")(stream)
        writer = csv.writer(text, delimiter=self.separator, lineterminator="\n")
        for number, table in enumerate(parts):
            if not number:
                writer.writerow(map(_cell, table))
            columns = (map(_digits if key == "digits" else _cell, x) for key, x in table.items())
            writer.writerows(zip(*columns, strict=True))

    def write_samples(self, sampling: Sampling, stream: BinaryIO) -> None:
        if self.table:
            super().write_samples(sampling, stream)
            return
        with contextlib.closing(sampling.frames()) as frames:
            for number, frame in enumerate(frames):
                score = frame["score"].round(9)  # 40.086, not 40.08599999999997
                text = frame.with_columns(score, digits="'" + frame["digits"]).write_csv(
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
    if isinstance(value, float | np.floating):
        # 1.0, not 1: polars takes a column's type from its first rows.
        return "NaN" if np.isnan(value) else float(f"{value:.10g}")
    return value


def _digits(value: str) -> str:
    """Bare, they are a number: too large for polars, and rounded by a spreadsheet."""
    return f"'{value}"


@attrs.frozen
class Parquet(_Tabular):
    """A table, with the sequences and the model in its metadata. `parquet:NAME` says which."""

    extensions: ClassVar[tuple[str, ...]] = (".parquet", ".pq")
    binary: ClassVar[bool] = True
    of_one_alignment: ClassVar[str] = "probabilities"

    def write(self, result: Result, stream: BinaryIO) -> None:
        import polars as pl

        name, parts = self.chosen(result)
        header = {"format": "alignkit.table", "version": 1, "table": name, **result.describe()}
        if name == "probabilities":
            header["threshold"] = result.threshold
        types = dict(_TYPES)
        for key in _label_keys(result) if name == "alignments" else ():  # alike in every part
            values = [labels.get(key) for labels in result.labels]
            types.setdefault(key, pl.Series(values, strict=False).dtype)
        frames = (
            pl.DataFrame(
                [pl.Series(key, x, types.get(key), strict=False) for key, x in part.items()]
            )
            for part in parts
        )
        write_parquet(frames, stream, header)

    def write_samples(self, sampling: Sampling, stream: BinaryIO) -> None:
        if self.table:
            super().write_samples(sampling, stream)
        else:
            sampling.write_parquet(stream)
