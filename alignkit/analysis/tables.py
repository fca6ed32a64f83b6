"""What the analyses share: an ensemble's tables from either end, and checks of their input."""

import functools
import math
from typing import Any

import attrs
import numpy as np

from alignkit.backends.numpy import Tables
from alignkit.backends.numpy.states import READY, M, State
from alignkit.ensembles.ensemble import Ensemble
from alignkit.problem import Paths, Problem
from alignkit.support.arrays import Floats
from alignkit.support.errors import InputError, OptionError, cost
from alignkit.support.memory import require_memory

_TABLES_HELD = 24  # by both sweeps and whatever reads them, temporaries included
_PAIR_TABLES = 3  # of doubles, while one is altered and handed to a backend


def checked_margin(margin: Any) -> float:
    """How far below the optimal score an alignment may lie. Infinity admits them all."""
    try:
        return math.inf if margin == math.inf else cost("margin", margin)
    except InputError:
        raise OptionError("margin", f"must be a score of 0 or more, not {margin!r}") from None


def pair_table(problem: Problem) -> Floats:
    """Every pair's score, to be altered."""
    m, n = problem.shape
    require_memory(_PAIR_TABLES * 8 * m * n, problem.memory, f"the scores of {m} x {n} pairs")
    return problem.pair_table()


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
        return cls(problems[0], *(ensemble.engine_for(p).tables(p, best=best) for p in problems))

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
