"""The tables of an ensemble, swept from its start and from its end."""

import functools

import attrs
import numpy as np

from alignkit.arrays import Floats
from alignkit.distribution import Ensemble
from alignkit.errors import OptionError
from alignkit.memory import require_memory
from alignkit.model.backend import Backend, NumpyBackend
from alignkit.problem import Paths, Problem
from alignkit.reference import Tables
from alignkit.reference.states import READY, M, State

_TABLES_HELD = 24  # by both sweeps and whatever reads them, temporaries included


def engine_for(ensemble: Ensemble, altered: Problem) -> Backend:
    """The ensemble's backend, or the reference where that refuses the altered problem."""
    return NumpyBackend() if ensemble.engine.refuses(altered) else ensemble.engine


def mirrored(problem: Problem) -> Problem:
    """The problem read backwards with `a` and `b` swapped, which keeps the order of its gaps."""
    return problem.reversed().transposed()


def repeats_traces(ensemble: Ensemble) -> bool:
    return ensemble.problem.paths is not Paths.TRACES


def require_single_paths(ensemble: Ensemble, quantity: str) -> None:
    if repeats_traces(ensemble):
        name = ensemble.model.recursion.label
        raise OptionError("recursion", f"{name!r} has no {quantity}: it repeats traces")


@attrs.frozen(eq=False)
class TwoWays:
    """The tables of a problem and of its mirror image: best scores, or logs of summed weights."""

    problem: Problem
    forward: Tables
    backward: Tables

    @classmethod
    def of(cls, ensemble: Ensemble, *, best: bool) -> "TwoWays":
        _ = ensemble.optimal_score  # refuses an ensemble that holds no alignment
        m, n = ensemble.problem.shape
        needed = _TABLES_HELD * 8 * (m + 1) * (n + 1)
        require_memory(needed, ensemble.problem.memory, f"tables for {m} x {n} residues")
        problems = ensemble.problem, mirrored(ensemble.problem)
        return cls(problems[0], *(engine_for(ensemble, p).tables(p, best=best) for p in problems))

    def mirror(self) -> "TwoWays":
        return TwoWays(mirrored(self.problem), self.backward, self.forward)

    def onward(self, state: State) -> Floats:
        """A state of the mirror image, at the problem's own boundaries (i, j).

        M is all that follows if a pair comes next; E is the same with a gap over `a` before it.
        """
        return self.backward.states[state][::-1, ::-1].T

    @functools.cached_property
    def through(self) -> Floats:
        """The paths that hold each pair, (m, n)."""
        return np.asarray(self.forward.states[READY] + self.onward(M))[:-1, :-1]
