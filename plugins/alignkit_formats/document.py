"""A whole result as one JSON object. `schemas/result-1.json` is its contract."""

from collections.abc import Mapping
from typing import Any, BinaryIO, ClassVar

import attrs

import alignkit as ak
from alignkit.io import Format, Result, json_text
from alignkit_formats.common import labelled, measures


@attrs.frozen
class Json(Format):
    """Everything in a result, as one object."""

    extensions: ClassVar[tuple[str, ...]] = (".json",)

    def write(self, result: Result, stream: BinaryIO) -> None:
        first = next(labelled(result), None)
        document = {
            "format": "alignkit.result",
            "version": 1,
            **result.describe(),
            "tables": result.tables,
            "alignment": first and _alignment(*first),
        }
        stream.write(json_text(document).removesuffix("}").encode())
        if result.command != "align":  # there may be millions, so each is written as it is made
            stream.write(b', "alignments": [')
            for number, entry in enumerate(labelled(result)):
                stream.write(b", " * bool(number) + json_text(_alignment(*entry)).encode())
            stream.write(b"]")
        stream.write(b"}\n")


def _alignment(alignment: ak.Alignment, labels: Mapping[str, Any]) -> dict[str, Any]:
    return {
        "labels": labels,
        **measures(alignment),
        "rows": alignment.rows,
        **({"codon_rows": alignment.codon_rows} if alignment.ensemble.translated else {}),
        "confidence": alignment.confidence.astype(float).round(6),
        "column_confidence": alignment.column_confidence.round(6),
    }
