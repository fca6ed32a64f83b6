"""What the analyses share: forward and backward tables, and checks of their input."""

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

_TABLES_HELD = 24  # m x n tables of float64: both sweeps, and the temporaries of their users
_PAIR_TABLES = 5  # copies of the pair scores, while they are altered and passed to a backend


def checked_margin(margin: Any) -> float:
    """Return a margin below the optimal score, or raise OptionError. It may be infinite."""
    try:
        return math.inf if margin == math.inf else cost("margin", margin)
    except InputError:
        raise OptionError("margin", f"must be a score of 0 or more, not {margin!r}") from None


def pair_table(problem: Problem) -> Floats:
    """A new m x n table of pair scores, which the caller may alter."""
    m, n = problem.shape
    require_memory(_PAIR_TABLES * 8 * m * n, problem.memory, f"the scores of {m} x {n} pairs")
    return problem.pair_table()


def mirrored(problem: Problem) -> Problem:
    """The problem read backwards with `a` and `b` swapped, which keeps the order of its gaps."""
    return problem.reversed().transposed()


def repeats_traces(ensemble: Ensemble) -> bool:
    """Whether the recursion counts some alignments more than once, as Miyazawa's do."""
    return ensemble.problem.paths is not Paths.TRACES


def require_single_paths(ensemble: Ensemble, quantity: str) -> None:
    """Raise OptionError, naming the `quantity`, unless each alignment counts once."""
    if repeats_traces(ensemble):
        name = ensemble.model.recursion.label
        raise OptionError("recursion", f"{name!r} has no {quantity}: it repeats traces")


@attrs.frozen(eq=False)
class TwoWays:
    """Forward and backward tables, of best scores or of the logs of summed weights.

    The backward tables are the forward tables of the `mirrored` problem.
    """

    problem: Problem
    forward: Tables
    backward: Tables

    @classmethod
    def of(cls, ensemble: Ensemble, *, best: bool) -> "TwoWays":
        _ = ensemble.optimal_score  # raises InputError if no alignment is possible
        m, n = ensemble.problem.shape
        needed = _TABLES_HELD * 8 * (m + 1) * (n + 1)
        require_memory(needed, ensemble.problem.memory, f"tables for {m} x {n} residues")
        problems = ensemble.problem, mirrored(ensemble.problem)
        return cls(problems[0], *(ensemble.engine_for(p).tables(p, best=best) for p in problems))

    def mirror(self) -> "TwoWays":
        return TwoWays(mirrored(self.problem), self.backward, self.forward)

    def onward(self, state: State) -> Floats:
        """The backward table of one state, indexed like the forward tables.

        M covers all that follows (i, j) if a pair comes next. E is the same, but with a gap that
        skips residues of `a` before that pair.
        """
        return self.backward.states[state][::-1, ::-1].T

    @functools.cached_property
    def through(self) -> Floats:
        """The best score, or the log of the summed weight, of the paths through each pair."""
        return np.asarray(self.forward.states[READY] + self.onward(M))[:-1, :-1]
