"""The algebras that the sweep runs over."""

import abc
from typing import Any, TypeAlias

import attrs
import numpy as np

from alignkit.support.arrays import Floats, Ints

Values: TypeAlias = "np.ndarray[Any, Any]"
"""An array of semiring elements. An element may fill further, trailing axes."""


class Semiring(abc.ABC):
    """What is known about a set of paths, how two sets join, and how a step changes one."""

    @abc.abstractmethod
    def lift(self, scores: Floats) -> Values:
        """Single paths with these scores; -inf is no path."""

    @abc.abstractmethod
    def plus(self, x: Values, y: Values) -> Values:
        """The paths of both."""

    @abc.abstractmethod
    def total(self, x: Values) -> Values:
        """`plus` over the first axis, which is never empty."""

    @abc.abstractmethod
    def times(self, x: Values, scores: Floats) -> Values:
        """The paths, each longer by a step with this score."""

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
