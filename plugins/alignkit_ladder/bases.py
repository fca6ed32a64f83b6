"""Scores for pairs of bases, adjusted to the composition of the two sequences."""

import functools
from typing import TypeAlias

import attrs
import numpy as np

from alignkit import Matrix, Record, Scoring
from alignkit.plugin import Floats, Ints, PairTerms, score_table

Composition: TypeAlias = tuple[int, ...]
"""The shares of A, C, G and T, in steps of 1 / _STEPS."""

_STEPS, _PSEUDOCOUNT = 20, 10
_CHANGES = np.array([[0, 2, 1, 2], [2, 0, 2, 1], [1, 2, 0, 2], [2, 1, 2, 0]])
_SAME_BASE = Matrix("ACGT", 100 * (np.eye(4) - 1))
_LETTERS = _SAME_BASE.letters
_MEMBERS = _SAME_BASE.table[:, :4] > -50
"""The bases that each letter may stand for."""
_UNKNOWN = _MEMBERS.all(axis=1)
_COUNTED = (_MEMBERS & (_MEMBERS.sum(axis=1, keepdims=True) == 1)).astype(int)


@attrs.frozen(eq=False, kw_only=True)
class BaseScoring(Scoring):
    """Scores of a match, a transition and a transversion, adjusted to the pair's composition."""

    scores: tuple[float, ...]

    def pair_scores(self, a: Record, b: Record) -> PairTerms:
        rows, columns = _SAME_BASE.encode(a), _SAME_BASE.encode(b)
        return PairTerms(_adjusted(self.scores, _composition(rows, columns)), rows, columns)


def _composition(a: Ints, b: Ints) -> Composition:
    """The mean of the two sequences' compositions, so that the longer does not decide alone."""
    shares = []
    for codes in a, b:
        counts = (np.bincount(codes, minlength=len(_LETTERS)) @ _COUNTED).tolist()
        scale = _STEPS / 2 / (sum(counts) + 4 * _PSEUDOCOUNT)
        shares.append([scale * (count + _PSEUDOCOUNT) for count in counts])
    return tuple([max(round(x + y), 1) for x, y in zip(*shares, strict=True)])


@functools.lru_cache(maxsize=4096)
def _adjusted(scores: tuple[float, ...], composition: Composition) -> Floats:
    """The table by letter, adjusted to a composition.

    Each base's mean odds against that composition are what they were against an even one. As in Yu,
    Wootton and Altschul (2003), the odds of a pair are scaled by a factor for each base. An
    ambiguity code has the mean odds of its members, and N scores 0.
    """
    odds: Floats = np.exp(scores)[_CHANGES]
    shares = np.array(composition) / sum(composition)
    weighted, factors = odds * shares / odds.mean(), np.ones(4)
    for _ in range(8):
        factors = np.sqrt(factors / (weighted @ factors))
    members = _MEMBERS * shares * factors / (_MEMBERS @ shares)[:, None]
    table = np.log(members @ odds @ members.T).round(3)
    table[_UNKNOWN] = table[:, _UNKNOWN] = 0
    return score_table(table)
