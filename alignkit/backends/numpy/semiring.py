"""Semirings: swapping one for another makes the same sweep find best scores, sums and more."""

import abc
from typing import Any, TypeAlias

import attrs
import numpy as np

from alignkit.support.arrays import Floats, Ints

Values: TypeAlias = "np.ndarray[Any, Any]"
"""An array of semiring elements. An element may fill further, trailing axes."""


class Semiring(abc.ABC):
    """A value for a set of paths, such as their best score, and how such values combine."""

    @abc.abstractmethod
    def lift(self, scores: Floats) -> Values:
        """The value of a single path with each of these scores; -inf is no path."""

    @abc.abstractmethod
    def plus(self, x: Values, y: Values) -> Values:
        """The value of two sets of paths together."""

    @abc.abstractmethod
    def total(self, x: Values) -> Values:
        """`plus` over the first axis, which is never empty."""

    @abc.abstractmethod
    def times(self, x: Values, scores: Floats) -> Values:
        """The value of the paths after one more step, which has this score."""

    def pair(self, x: Values, scores: Floats, i: Ints, j: Ints) -> Values:
        """`times`, where the step pairs residues i and j."""
        return self.times(x, scores)


@attrs.frozen
class Best(Semiring):
    """The best score."""

    def lift(self, scores: Floats) -> Values:
        return np.array(scores, float)

    def plus(self, x: Values, y: Values) -> Values:
        return np.maximum(x, y)

    def total(self, x: Values) -> Values:
        return np.asarray(x.max(axis=0))

    def times(self, x: Values, scores: Floats) -> Values:
        return x + scores


@attrs.frozen
class Sum(Semiring):
    """The log of the summed weights exp(score / kt)."""

    kt: float

    def lift(self, scores: Floats) -> Values:
        return scores / self.kt

    def plus(self, x: Values, y: Values) -> Values:
        return np.logaddexp(x, y)

    def total(self, x: Values) -> Values:
        return np.asarray(np.logaddexp.reduce(x, axis=0))

    def times(self, x: Values, scores: Floats) -> Values:
        return np.asarray(x + scores / self.kt)
