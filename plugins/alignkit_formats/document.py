"""A whole result as one JSON object. `schemas/result-1.json` is its contract."""

import json
import math
from collections.abc import Mapping
from typing import Any, BinaryIO, ClassVar

import attrs
import numpy as np

import alignkit as ak
from alignkit.io import Format, Result
from alignkit_formats.common import labelled, measures

VERSION = 1


@attrs.frozen
class Json(Format):
    """Everything in a result, as one object."""

    extensions: ClassVar[tuple[str, ...]] = (".json",)

    def write(self, result: Result, stream: BinaryIO) -> None:
        stream.write(json.dumps(_plain(_document(result))).encode() + b"\n")


def _document(result: Result) -> dict[str, Any]:
    ensemble = result.ensemble
    alignments = [_alignment(*entry) for entry in labelled(result)]
    return {
        "format": "alignkit.result",
        "version": VERSION,
        "alignkit": ak.__version__,
        "command": result.command,
        "a": _sequence(ensemble.a),
        "b": _sequence(ensemble.b),
        "model": ensemble.model.describe(),
        "anchors": ensemble.problem.anchors(),
        "backend": ensemble.backend,
        "log_z": ensemble.log_z,
        "optimal_score": ensemble.optimal_score,
        "facts": result.facts,
        "alignment": alignments[0] if alignments else None,
        **({} if result.command == "align" else {"alignments": alignments}),
        "tables": result.tables,
    }


def _sequence(record: ak.Record) -> dict[str, Any]:
    return {"name": record.name, "description": record.description, "length": len(record)}


def _alignment(alignment: ak.Alignment, labels: Mapping[str, Any]) -> dict[str, Any]:
    return {
        "labels": labels,
        **measures(alignment),
        "rows": alignment.rows,
        "confidence": alignment.confidence.astype(float).round(6),
        "column_confidence": alignment.column_confidence.round(6),
    }


def _plain(value: Any) -> Any:
    """Built-in types only, with null for the numbers that JSON cannot spell."""
    if isinstance(value, np.ndarray | np.generic):
        value = value.tolist()
    if isinstance(value, float):
        return value if math.isfinite(value) else None
    if isinstance(value, str | int | None):
        return value
    if isinstance(value, Mapping):
        return {key: _plain(entry) for key, entry in value.items()}
    return [_plain(entry) for entry in value]
