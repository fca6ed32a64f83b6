"""Matrices and gap costs in a given unit, `k`."""

import numpy as np

from alignkit import AffineGaps, Matrix
from alignkit.plugin import Floats
from alignkit_matrices.catalogue import BITS, DECIBANS


def standard_gaps(k: float) -> AffineGaps:
    """Six bits to open and half a bit to extend: BLAST's costs for BLOSUM62, in any unit."""
    return AffineGaps(round(6 * k / BITS, 1), round(0.5 * k / BITS, 2))


def from_odds(alphabet: str, odds: Floats, name: str, k: float = DECIBANS) -> Matrix:
    """The matrix of these odds. Odds of 0 forbid a pair."""
    with np.errstate(divide="ignore"):
        scores = k * np.log(odds)
    return Matrix(alphabet, scores, name=name, k=k, gaps=standard_gaps(k))
