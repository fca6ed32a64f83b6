"""How alignments are drawn from an ensemble."""

import abc
from typing import ClassVar

import attrs

from alignkit.backends.backend import Backend
from alignkit.discovery.part import Part
from alignkit.problem import Problem
from alignkit.problem.traces import Traces


@attrs.frozen(eq=False)
class Sampler(Part):
    """The base class of samplers, which draw alignments by their probability.

    Implement `draw`.

    Examples
    --------
    >>> import alignkit as ak
    >>> class Logged(ak.Sampler):
    ...     def draw(self, problem, backend, numbers, seed):
    ...         print("drawing", numbers)
    ...         return backend.sample(problem, numbers, seed)
    >>> samples = ak.ensemble("MKVLW", "MKW", sampler=Logged()).sample(3, seed=1, skip=10)
    drawing range(10, 13)
    """

    @abc.abstractmethod
    def draw(self, problem: Problem, backend: Backend, numbers: range, seed: int) -> Traces:
        """Draw samples. Sample number s may depend only on the problem, the seed and s.

        Parameters
        ----------
        problem : Problem
            What to draw from.
        backend : Backend
            One that supports the problem.
        numbers : range
            The consecutive numbers of the samples wanted.
        seed : int
            From 0 to 2**64 - 1.
        """


@attrs.frozen
class Backtracking(Sampler):
    """Independent, exact samples by stochastic backtracking (thesis, section 2.9)."""

    name: ClassVar[str] = "backtracking"

    def draw(self, problem: Problem, backend: Backend, numbers: range, seed: int) -> Traces:
        return backend.sample(problem, numbers, seed)
