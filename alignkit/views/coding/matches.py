"""The best local alignment of two translations, under one fixed model, with scores in nats."""

import functools
import math
from collections.abc import Sequence

import attrs
import numpy as np

from alignkit.backends import choice
from alignkit.backends.backend import Backend
from alignkit.model.ends import FreeEnds
from alignkit.model.fallback import fallback_matrix
from alignkit.model.gaps import AffineGaps
from alignkit.model.model import Model
from alignkit.model.recursion import Canonical
from alignkit.problem import Problem
from alignkit.sequences.record import Record
from alignkit.support.arrays import Floats, Ints
from alignkit.support.cached import cached

# Karlin and Altschul's parameters for BLOSUM62 with gap costs 11/1, as BLAST has them.
_LAMBDA, _K = 0.267, 0.041


@attrs.frozen(eq=False, slots=False)
class Match:
    """Each part is computed when first needed: the score costs less than the pairs."""

    problem: Problem
    backend: Backend

    @cached
    def score(self) -> float:
        return _LAMBDA * self.backend.optimal_score(self.problem)

    @property
    def chance_score(self) -> float:
        """The score that unrelated proteins of these lengths reach about once."""
        return math.log(1 + _K * math.prod(self.problem.shape))

    @cached
    def pairs(self) -> Ints:
        return self.backend.optimal(self.problem)

    @cached
    def pair_scores(self) -> Floats:
        terms, (i, j) = self.problem.pairs, self.pairs.T
        return np.asarray(_LAMBDA * terms.table[terms.rows[i], terms.columns[j]], float)

    def span(self, side: int) -> tuple[int, int]:
        """The residues of one side, 0 or 1, from the first pair to the last."""
        return int(self.pairs[0, side]), int(self.pairs[-1, side]) + 1


@attrs.frozen(eq=False)
class Matcher:
    backends: Sequence[Backend]
    memory: int

    def __call__(self, a: str, b: str) -> Match:
        problem = _model().problem(Record(a), Record(b), self.memory)
        return Match(problem, choice.choose(self.backends, problem))


@functools.cache
def _model() -> Model:
    matrix = fallback_matrix("protein")
    return Model(matrix, AffineGaps(12, 1), FreeEnds(), Canonical(), "local", 1.0, matrix.k)
