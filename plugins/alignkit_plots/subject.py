"""What a picture is of: the ensemble or alignment, the part to show, and its dots."""

import operator
from typing import Any, TypeAlias

import numpy as np

import alignkit as ak
from alignkit.cli import supplied_alignment
from alignkit.io import Result, printable
from alignkit.plugin import Floats, InputError, OptionError, View

Subject: TypeAlias = ak.Ensemble | ak.Alignment
Span: TypeAlias = tuple[int, int]

FAINTEST = 1e-3
"""Pairs up to this probability are not drawn."""
TEMPERATURES = (0.008, 0.3, 0.5, 0.7, 1.0, 10.0)
"""Those of figures 10 to 15 in Mückstein's thesis (2001)."""
MOST_DRAWN = 200
"""The most alignments that one picture or page shows."""
DECODINGS = {
    "mea": "Maximum expected accuracy",
    "optimal": "Highest score",
    "probability": "Probability alignment",
    "given": "As given",
}


def ensemble_of(subject: Subject) -> ak.Ensemble:
    found = subject.ensemble if isinstance(subject, ak.Alignment) else subject
    if not isinstance(found, ak.Ensemble):
        raise InputError(f"give an Ensemble or an Alignment, not a {type(subject).__name__}")
    return found


def alignment_of(subject: Subject) -> ak.Alignment:
    """The alignment itself, or the one that `alignkit align` finds in an ensemble."""
    if isinstance(subject, ak.Alignment):
        return subject
    return supplied_alignment("draw", "mea", ensemble_of(subject))


def density_of(result: Result) -> "Floats | None":
    """Z_k / Z by distance k, if the result holds it."""
    table = result.tables.get("distances", {})
    if not {"distance", "density"} <= table.keys():
        return None
    return np.bincount(np.asarray(table["distance"], int), table["density"]).astype(float)


def checked_span(option: str, span: Any, record: ak.Record) -> Span:
    """A half-open range of a sequence; by default all of it."""
    if span is None:
        return 0, len(record)
    try:
        start, end = map(operator.index, span)
    except (TypeError, ValueError):
        raise OptionError(option, f"must be (start, end), not {span!r}") from None
    if not 0 <= start < end <= len(record):
        raise OptionError(option, f"must lie within the {len(record)} residues of {record.name!r}")
    return start, end


def numbering(view: View) -> tuple[int, int]:
    """The number that people give to the first residue aligned, and the step to the next."""
    return view.position(0) + 1, view.position(1) - view.position(0)


def short(text: str, longest: int = 32) -> str:
    """Text from a user's file as one line that fits a label."""
    text = printable(text)
    return text if len(text) <= longest else text[: longest - 1] + "…"


def pooled(ensemble: ak.Ensemble, a: Span, b: Span, most: int) -> tuple[Floats, tuple[int, int]]:
    """A grid of at most `most` dots a side, and how many residues of `a` and `b` a dot covers.

    A dot holds the highest probability in its block, so that a diagonal never fades away.
    """
    pairs, probabilities = ensemble.probable_pairs(FAINTEST)
    starts, ends = np.array([a, b]).T
    lengths = np.maximum(ends - starts, 1)
    block = -(-lengths // most)
    inside = ((pairs >= starts) & (pairs < ends)).all(axis=1)
    grid = np.zeros(-(-lengths // block))
    np.maximum.at(grid, tuple(((pairs[inside] - starts) // block).T), probabilities[inside])
    return grid, (int(block[0]), int(block[1]))
