"""A result for people to read: a summary, tables, and alignments with their confidence."""

import itertools
import math
import os
import textwrap
from collections.abc import Iterator, Mapping, Sequence
from typing import Any, BinaryIO, ClassVar

import attrs
import numpy as np

import alignkit as ak
from alignkit.io import Format, Result, confidence_marks, fact_note, fact_title, printable
from alignkit.plugin import OptionError, TranslatedView
from alignkit_formats import codons
from alignkit_formats.common import (
    blocks,
    labelled,
    likeness_marks,
    names,
    own_spans,
)

_PAGE = 80
_LEAST_MARGIN, _LONGEST_NAME = 14, 20
_CONFIDENCE = "confidence"
_DECODINGS = {
    "mea": "maximum expected accuracy",
    "optimal": "highest score",
    "probability": "Miyazawa's probability alignment",
    "given": "as given",
}
_MEANINGS = {
    "pam_distance": "substitutions per 100 residues, with those that later ones hide",
    "margin": "of score, below the optimum",
    "log10_alignments": "log10 of how many are possible",
    "log10_gap_orders": "the same, with each order of adjacent gaps",
    "ensemble_entropy": "optimal score less kT log Z; 0 if nothing rivals it",
    "shannon_entropy": "nats; 0 if only one alignment is probable",
    "mean_score": "over all alignments, by their probability",
    "diversity": "about how many columns a sample has and another lacks",
    "optimal_score_z": "standard deviations above the shuffles",
    "log_z_z": "standard deviations above the shuffles",
    "reliable_segments": "runs of pairs whose probability is above the threshold",
    "stable_regions": "shared by all alignments within the margin, yet not always probable",
    "distances": "density is the probability of all alignments at that distance",
}
"""What a fact or a table is, where its title alone would mislead."""
# Blue and orange stay apart under every common colour blindness, on dark and light screens.
_SURE, _PLAIN, _DOUBTFUL = "1;38;5;33", "", "38;5;208"
_STYLES = dict.fromkeys("*9", _SURE) | dict.fromkeys("01234", _DOUBTFUL)


def _width(value: Any) -> int:
    if not (isinstance(value, int | float) and 1 <= value < math.inf and value == int(value)):
        raise OptionError("format", f"text takes a width of 1 or more columns, not {value!r}")
    return int(value)


@attrs.frozen
class Text(Format):
    """A summary, and alignments in blocks of `width` columns."""

    extensions: ClassVar[tuple[str, ...]] = (".txt",)
    width: int = attrs.field(default=60, converter=_width)

    def write(self, result: Result, stream: BinaryIO) -> None:
        for paragraph in self._paragraphs(result, _takes_colour(stream)):
            stream.write("\n".join(line.rstrip() for line in paragraph).encode() + b"\n")

    def _paragraphs(self, result: Result, colour: bool) -> Iterator[list[str]]:
        yield _fields(list(_summary(result)))
        if note := fact_note({"looks_unrelated": result.ensemble.looks_unrelated, **result.facts}):
            yield ["", *textwrap.wrap(note, _PAGE, break_on_hyphens=False)]
        for title, columns in result.tables.items():
            yield ["", _explained(title, fact_title(title)), *_table(columns)]
        for number, (alignment, labels) in enumerate(labelled(result), 1):
            title = "Alignment" if len(result.alignments) == 1 else f"Alignment {number}"
            is_sample = result.command == "sample"
            origin = _origin(labels, result.facts) or "drawn at random" * is_sample
            score = _score(alignment.score)
            # Alone, the tiny probability of even an excellent alignment would read as a verdict.
            if is_sample or labels:
                chance = _probability(alignment.log_probability)
                score += f" (this exact path, among all: probability {chance})"
            yield ["", *_fields([(title, origin), ("Score", score), *_assessment(alignment)])]
            yield from self._blocks(alignment, colour)
        if any(alignment.digits for alignment in result.alignments):
            yield ["", *_legend(colour)]

    def _blocks(self, alignment: ak.Alignment, colour: bool) -> Iterator[list[str]]:
        titles = [_shortened(name) for name in names(alignment.ensemble)]
        figures = len(str(max(end for _, end in own_spans(alignment))))
        margin = max(len(_CONFIDENCE), max(map(len, titles)) + 1 + figures)
        likeness = likeness_marks(alignment, codes=True)
        confidence = confidence_marks(alignment.column_confidence)
        translated = alignment.ensemble.translated
        cell = codons.WIDTH if translated else 1
        for columns, pieces in blocks(alignment, max(self.width // cell, 1)):
            marks, alike = confidence[columns], likeness[columns]
            styles = "".join(mark * cell for mark in marks)
            sides = [[piece.letters] for piece in pieces]
            if translated:
                marks, alike = codons.spread(marks), codons.spread(alike)
                sides = [list(codons.shown_rows(alignment, side, columns)) for side in (0, 1)]
            numbers = [
                view.numbers(start, end) if end > start else ("", "")
                for view, (_, start, end) in zip(alignment.ensemble.views, pieces, strict=True)
            ]
            top, bottom = (
                [
                    f"{name}{first:>{margin - len(name)}} {_painted(row, styles, colour)} {last}",
                    *(f"{'':{margin}} {_painted(inner, styles, colour)}" for inner in rest),
                ]
                for name, (row, *rest), (first, last) in zip(titles, sides, numbers, strict=True)
            )
            footer = f"{_CONFIDENCE:{margin}} {_painted(marks, styles, colour)}"
            yield ["", *top, f"{'':{margin}} {alike}", *bottom[::-1], footer]


def _summary(result: Result) -> Iterator[tuple[str, str]]:
    ensemble, model = result.ensemble, result.ensemble.model
    for side, view in zip("ab", ensemble.views, strict=True):
        record, remark = view.given, f", {view.remark}" * bool(view.remark)
        length = f"{len(record):,} residue{'s' * (len(record) != 1)}"
        about = _shortened(record.description, _PAGE // 2)
        yield f"Sequence {side}", f"{record.name}, {length}{remark}" + f" ({about})" * bool(about)
    if codes := [x.code for x in ensemble.views if isinstance(x, TranslatedView)]:
        yield "Genetic code", f"{codes[0].number} ({codes[0].name})"
    settings = [model.scoring.label, model.mode, f"temperature {model.temperature:g}"]
    if model.recursion.label != "canonical":
        settings.append(f"recursion {model.recursion.label}")
    yield "Model", ", ".join(settings)
    ends = f"; ends {_part(model.end_gaps.describe())}" if model.mode == "global" else ""
    yield "Gaps", _part(model.gaps.describe()) + ends
    if band := ensemble.problem.band:
        edge = f"probability on its edge {ensemble.edge_probability:.2g}"
        yield "Band", f"{band.name}, so all is approximate; {edge}"
    if anchors := len(ensemble.problem.anchors()):
        yield "Anchored pairs", str(anchors)
    yield "log Z", f"{ensemble.log_z:.4f}"
    yield "Optimal score", _score(ensemble.optimal_score)
    for key, value in result.facts.items():
        # These are in the note, or in the title of the alignment.
        said = key in ("note", "looks_unrelated", "decode")
        if not said and not (key == "threshold" and "decode" in result.facts):
            shown = (
                f"{value:.1%}" if key == "identity" and value is not None else _shown(key, value)
            )
            yield fact_title(key), _explained(key, shown)


def _explained(key: str, text: str) -> str:
    return f"{text} ({_MEANINGS[key]})" if key in _MEANINGS else text


def _part(described: Mapping[str, Any]) -> str:
    """A part of a model: "affine (open 12, extend 1)"."""
    settings = ", ".join(
        f"{_heading(key)} {_setting(value)}" for key, value in described.items() if key != "name"
    )
    return f"{described['name']} ({settings})" if settings else str(described["name"])


def _setting(value: Any) -> str:
    if isinstance(value, Mapping):
        return _part(value)
    return f"{value:g}" if isinstance(value, float) else str(value)


def _origin(labels: Mapping[str, Any], facts: Mapping[str, Any]) -> str:
    if labels or "decode" not in facts:
        return ", ".join(f"{_heading(key)} {_shown(key, x)}" for key, x in labels.items())
    least = f", pairs above {facts['threshold']:g}" if facts.get("threshold") else ""
    return _DECODINGS.get(facts["decode"], str(facts["decode"])) + least


def _assessment(alignment: ak.Alignment) -> Iterator[tuple[str, str]]:
    if not (pairs := len(alignment.pairs)):
        yield "Pairs", "none"
        return
    identical, correct = alignment.identity, alignment.expected_accuracy
    yield "Pairs", f"{pairs:,}: {identical:.1%} identical, {correct:.1%} expected to be correct"
    if fitting := (compatible := int(alignment.compatible.sum())) - alignment.digits.count("1"):
        yield "Compatible", f"{compatible:,} of {pairs:,} pairs, {fitting:,} by an ambiguity code"


def _legend(colour: bool) -> list[str]:
    scale = _painted("0123456789*", "0123456789*", colour)
    return [
        "| identical   : similar   . different",
        f"{_CONFIDENCE} {scale}: the probability of the column, in tenths; * is 0.95 or more",
    ]


def _fields(fields: Sequence[tuple[str, str]]) -> list[str]:
    margin = max(_LEAST_MARGIN, *(len(title) for title, _ in fields))
    return [printable(f"{title:{margin}} {value}") for title, value in fields]


def _table(columns: Mapping[str, Sequence[Any]]) -> list[str]:
    if not any(map(len, columns.values())):
        return ["none"]
    cells = [[_heading(key), *(_shown(key, x) for x in values)] for key, values in columns.items()]
    widths = [max(map(len, column)) for column in cells]
    return ["  ".join(map(str.rjust, row, widths)) for row in zip(*cells, strict=True)]


def _heading(key: str) -> str:
    return printable(key.replace("_", " "))


def _shown(key: str, value: Any) -> str:
    """A value for people, who count positions from 1."""
    value = value.item() if isinstance(value, np.generic) else value
    if value is None:
        return "-"
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, int):
        return str(value + (key.rpartition("_")[2] in ("start", "position")))
    if isinstance(value, float):
        return _score(value) if abs(value) >= 10 else f"{value:.4g}"
    return printable(str(value))


def _score(value: float) -> str:
    return f"{round(value, 2) + 0.0:.12g}"


def _probability(log: float) -> str:
    """Three digits, also of a probability far below the least float."""
    if log > -700 or not math.isfinite(log):
        return f"{math.exp(log):.3g}"
    exponent, fraction = divmod(log / math.log(10), 1)
    return f"{min(10**fraction, 9.99):.3g}e{exponent:.0f}"


def _shortened(text: str, longest: int = _LONGEST_NAME) -> str:
    return text if len(text) <= longest else text[: longest - 3] + "..."


def _takes_colour(stream: BinaryIO) -> bool:
    return stream.isatty() and not os.environ.get("NO_COLOR") and os.environ.get("TERM") != "dumb"


def _painted(text: str, marks: str, colour: bool) -> str:
    """Each character in the colour of its confidence mark."""
    if not colour:
        return text
    parts, at = [], 0
    for style, run in itertools.groupby(_STYLES.get(mark, _PLAIN) for mark in marks):
        part = text[at : (at := at + len(list(run)))]
        parts.append(f"\x1b[{style}m{part}\x1b[0m" if style else part)
    return "".join(parts)
