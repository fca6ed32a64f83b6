"""The probability that a residue, or a pair of residues, is rightly placed.

Each is a logistic function of a few log-odds, all with positive slopes. benchmarks/msa_fit.py fits
them, to families that docs/msa.md does not report on.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from alignkit.plugin import Floats, Ints, Molecule, report_progress
from alignkit_msa.library import Library

_STRANGER = 1e-4  # a flagged sequence counts for the unflagged only where no other does
_MARGIN = 0.002  # keeps log-odds finite: the library holds nothing much smaller


class Calibration(NamedTuple):
    """A constant, then a slope for each of `residue_features` and of `pair_features`."""

    residue: tuple[float, ...]
    pair: tuple[float, ...]


_PROTEIN = Calibration(residue=(0.963, 0.5, 0.923, 0.385, 0.962), pair=(0.75, 0.292, 0.863))
_NUCLEOTIDE = Calibration(residue=(0.642, 0.725, 0.381, 0.893, 0.249), pair=(0.203, 0.328, 0.679))


def calibration(molecule: Molecule | None) -> Calibration:
    return _NUCLEOTIDE if molecule == "nucleotide" else _PROTEIN


class Support(NamedTuple):
    """For every residue of a library, weighted means over the sequences that it was compared with.

    Attributes
    ----------
    own
        Its probability of pairing with its column's residue, over those that have one there.
    unpaired
        Its probability of having no partner, over all.
    column
        Its column.
    """

    own: Floats
    unpaired: Floats
    column: Ints

    @classmethod
    def of(cls, library: Library, columns: Sequence[Ints], unrelated: Sequence[bool]) -> "Support":
        among_kin = library.votes * np.where(unrelated, _STRANGER, 1)
        column = np.concatenate(columns)
        own, unpaired = np.zeros((2, len(column)))
        for x, places in enumerate(columns):
            report_progress("Confidence", x / len(columns))
            others = [z for z in library.intermediates[x] if z != x]
            if not others:
                continue
            votes = library.votes if unrelated[x] else among_kin
            weights, span = votes[others], slice(*library.starts[x : x + 2])
            entries = library.ties(x, others, weights)
            at, values = entries["column"], entries["value"]
            agreeing = np.bincount(
                at, values * (column[entries["residue"]] == places[at]), len(places)
            )
            theirs = [columns[z] for z in others]
            present = np.bincount(
                np.concatenate(theirs), weights.repeat(list(map(len, theirs))), places[-1] + 1
            )
            own[span] = agreeing / np.maximum(present[places], 1e-9)
            unpaired[span] = 1 - np.bincount(at, values, len(places)) / weights.sum()
        return cls(own, unpaired.clip(0, 1), column)


def residue_features(support: Support, starts: Ints, unrelated: Sequence[bool]) -> Floats:
    """The log-odds of a residue's support, of the mean in its column, and of that in its row.

    The last two are capped: a good column or row must not vouch for a residue that does not fit.
    A fourth feature is -1 in a sequence that looks unrelated, and otherwise 0.
    """
    counts = np.bincount(support.column)
    in_column = np.bincount(support.column, support.own) / np.maximum(counts, 1)
    shared = counts[support.column] > 1
    sums, sizes = (np.add.reduceat(x, starts[:-1], dtype=float) for x in (support.own, shared))
    in_row = (sums / np.maximum(sizes, 1)).repeat(np.diff(starts))
    own, column, row = _log_odds(np.stack([support.own, in_column[support.column], in_row]))
    kinship = -np.array(unrelated, float).repeat(np.diff(starts))
    return np.stack([own, np.minimum(column, own + 1), np.minimum(row, 0), kinship])


def pair_features(direct: Floats, first: Floats, second: Floats) -> Floats:
    """The log-odds of a pair's match probability, and of its less sure residue's confidence."""
    return _log_odds(np.stack([direct, np.minimum(first, second)]))


def residue_confidence(
    library: Library, columns: Sequence[Ints], unrelated: Sequence[bool], molecule: Molecule | None
) -> list[Floats]:
    """For each residue, the expected share of its column's others that it rightly pairs with.

    For one that is alone in its column, the probability that it has no partner.
    """
    support = Support.of(library, columns, unrelated)
    shared = logistic(
        residue_features(support, library.starts, unrelated), calibration(molecule).residue
    )
    alone = np.bincount(support.column)[support.column] == 1
    return np.split(np.where(alone, support.unpaired, shared), library.starts[1:-1])


def logistic(features: Floats, coefficients: Sequence[float]) -> Floats:
    constant, *slopes = coefficients
    total = constant + sum(slope * row for slope, row in zip(slopes, features, strict=True))
    probabilities: Floats = 1 / (1 + np.exp(-total))
    return probabilities


def _log_odds(probabilities: Floats) -> Floats:
    odds: Floats = (probabilities + _MARGIN) / (1 - probabilities + _MARGIN)
    return np.log(odds)
