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
    """Draws traces. Sample number s depends on the problem, the seed and s, and nothing else."""

    @abc.abstractmethod
    def draw(self, problem: Problem, backend: Backend, numbers: range, seed: int) -> Traces:
        """The samples with these consecutive numbers. `seed` has at most 64 bits."""


@attrs.frozen
class Backtracking(Sampler):
    """Independent, exact samples by stochastic backtracking (thesis, section 2.9)."""

    name: ClassVar[str] = "backtracking"

    def draw(self, problem: Problem, backend: Backend, numbers: range, seed: int) -> Traces:
        return backend.sample(problem, numbers, seed)
