"""Scores for pairs of bases, adjusted to the composition of the two sequences."""

import functools
from typing import TypeAlias

import attrs
import numpy as np

from alignkit import Matrix, Record, Scoring
from alignkit.plugin import Floats, PairTerms

Composition: TypeAlias = tuple[int, ...]
"""The shares of A, C, G and T, in steps of 1 / _STEPS."""

_STEPS, _PSEUDOCOUNT = 20, 10
_CHANGES = np.array([[0, 2, 1, 2], [2, 0, 2, 1], [1, 2, 0, 2], [2, 1, 2, 0]])


@attrs.frozen(eq=False, kw_only=True)
class BaseScoring(Scoring):
    """Scores of a match, a transition and a transversion, adjusted to the pair's composition."""

    scores: tuple[float, ...]

    def pair_scores(self, a: Record, b: Record) -> PairTerms:
        return _adjusted(self.scores, _composition(a, b)).pair_scores(a, b)


def _composition(a: Record, b: Record) -> Composition:
    """The mean of the two sequences' compositions, so that the longer does not decide alone."""
    shares = []
    for record in a, b:
        letters = record.residues.encode("ascii", "replace").upper().replace(b"U", b"T")
        counts = [letters.count(base) + _PSEUDOCOUNT for base in b"ACGT"]
        scale = _STEPS / 2 / sum(counts)
        shares.append([scale * count for count in counts])
    return tuple([max(round(x + y), 1) for x, y in zip(*shares, strict=True)])


@functools.lru_cache(maxsize=4096)
def _adjusted(scores: tuple[float, ...], composition: Composition) -> Matrix:
    """Each base keeps the mean odds that it has among equally frequent ones.

    As in Yu, Wootton and Altschul (2003), the odds of a pair are scaled by a factor for each base.
    """
    odds: Floats = np.exp(scores)[_CHANGES]
    shares = np.array(composition) / sum(composition)
    weighted, factors = odds * shares / odds.mean(), np.ones(4)
    for _ in range(12):
        factors = np.sqrt(factors / (weighted @ factors))
    return Matrix("ACGT", np.log(odds * np.outer(factors, factors)).round(3))
