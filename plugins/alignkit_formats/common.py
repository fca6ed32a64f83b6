"""Names, measures and marks that several formats share."""

import abc
import re
from collections.abc import Iterable, Iterator, Mapping
from typing import Any, BinaryIO, NamedTuple

import attrs
import numpy as np

import alignkit as ak
from alignkit.io import Format, Result, confidence_marks, printable


@attrs.frozen
class Lines(Format):
    """A format of UTF-8 lines."""

    @abc.abstractmethod
    def lines(self, result: Result) -> Iterable[str]: ...

    def write(self, result: Result, stream: BinaryIO) -> None:
        stream.writelines(f"{line}\n".encode() for line in self.lines(result))


def labelled(result: Result) -> Iterator[tuple[ak.Alignment, Mapping[str, Any]]]:
    return zip(result.alignments, result.labels or [{}] * len(result.alignments), strict=True)


def measures(alignment: ak.Alignment) -> dict[str, Any]:
    """The scalars of an alignment, under the names that JSON and the tables share."""
    a, b = own_spans(alignment)
    frames = dict(zip(("a_frame", "b_frame"), alignment.ensemble.frames, strict=True))
    return {
        "score": alignment.score,
        "log_probability": alignment.log_probability,
        "identity": alignment.identity,
        "expected_accuracy": alignment.expected_accuracy,
        "a_start": a[0],
        "a_end": a[1],
        "b_start": b[0],
        "b_end": b[1],
        "cigar": alignment.cigar,
        "digits": alignment.digits,
        "strand": alignment.strand,
        **(frames if alignment.ensemble.translated else {}),
    }


def own_spans(alignment: ak.Alignment) -> tuple[tuple[int, int], tuple[int, int]]:
    """The ranges that the rows cover, in the sequences as they were given."""
    (a, b), (in_a, in_b) = alignment.ensemble.views, alignment.index_spans
    return a.span(*in_a), b.span(*in_b)


def names(ensemble: ak.Ensemble, forbidden: str = " ") -> tuple[str, str]:
    """The two names as distinct printable words, with _ for each match of `forbidden`."""
    a, b = (re.sub(f" |{forbidden}", "_", printable(x.name)) for x in (ensemble.a, ensemble.b))
    return a, b + "_2" * (a == b)


def remark(alignment: ak.Alignment, labels: Mapping[str, Any]) -> str:
    """The labels and the main measures, for a comment: "distance=4 score=51.2 ..."."""
    facts = {
        **labels,
        "score": alignment.score,
        "log_probability": alignment.log_probability,
        "expected_accuracy": alignment.expected_accuracy,
        **({"approximate": "band"} if alignment.ensemble.approximate else {}),
    }
    words = (f"{key}={x:.7g}" if isinstance(x, float) else f"{key}={x}" for key, x in facts.items())
    return printable(" ".join(words))


def residue_marks(alignment: ak.Alignment, side: int) -> str:
    """The confidence mark of each residue in a row, and a dot for each gap."""
    marks = confidence_marks(alignment.column_confidence)
    return "".join("." if x == "-" else m for x, m in zip(alignment.rows[side], marks, strict=True))


def likeness_marks(alignment: ak.Alignment, *, codes: bool = False) -> str:
    """EMBOSS's code: | identical, : a positive score, . any other pair, and a blank for a gap.

    With `codes`, an ambiguity code that fits also gets a colon, whatever its score.
    """
    digits = np.frombuffer(alignment.digits.encode(), np.uint8)
    # By the table alone, since a product term scores the residues' context, not their similarity.
    terms, (i, j) = alignment.ensemble.problem.pairs, alignment.indices.T
    i = i - (alignment.ensemble.views[0].cut or 0)  # on a circle, a negative index wraps round
    positive = terms.table[terms.rows[i], terms.columns[j]] > 0
    if codes:
        positive |= alignment.compatible
    marks = np.full(len(digits), " ")
    marks[digits <= ord("2")] = np.where(positive, ":", ".")
    marks[digits == ord("1")] = "|"
    return "".join(marks.tolist())


class Piece(NamedTuple):
    """One line of a row, and the half-open range of the sequence that it covers."""

    letters: str
    start: int
    end: int


def blocks(alignment: ak.Alignment, width: int) -> Iterator[tuple[slice, list[Piece]]]:
    """The alignment in blocks: the columns of each, and its piece of both rows."""
    starts = [start for start, _ in alignment.index_spans]
    for at in range(0, len(alignment.digits), width):
        lines = [row[at : at + width] for row in alignment.rows]
        pieces = [
            Piece(line, start, start + len(line) - line.count("-"))
            for line, start in zip(lines, starts, strict=True)
        ]
        starts = [piece.end for piece in pieces]
        yield slice(at, at + width), pieces
