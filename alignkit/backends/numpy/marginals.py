"""Probabilities of pairs and gaps, from a sweep in each direction (thesis, eq. 16)."""

import numpy as np

from alignkit.backends.numpy.semiring import Sum
from alignkit.backends.numpy.states import READY, E, M
from alignkit.backends.numpy.sweep import Tables, sweep
from alignkit.problem import Problem
from alignkit.problem.posterior import DensePosterior
from alignkit.support.arrays import Floats


def _both_sweeps(problem: Problem) -> tuple[Tables, Floats, DensePosterior]:
    """The forward tables, the backward table and the posterior.

    The backward table holds log(weight / Z) of all ways to finish that start with pair (i, j).
    """
    ring = Sum(problem.kt)
    onward = sweep(problem.reversed(), ring).states[M][::-1, ::-1]
    forward = sweep(problem, ring)
    log_z = float(forward.total)
    onward = onward - log_z if log_z > -np.inf else onward
    log_p = (forward.states[READY] + onward)[:-1, :-1]
    return forward, onward, DensePosterior(log_z, np.exp(np.minimum(log_p, 0)))


def posterior(problem: Problem) -> DensePosterior:
    """See `Backend.posterior`."""
    return _both_sweeps(problem)[2]


def events(problem: Problem) -> tuple[DensePosterior, Floats]:
    """See `Backend.events`."""
    forward, onward, found = _both_sweeps(problem)
    z, a, b, kt = forward.states, problem.a, problem.b, problem.kt
    m, n = problem.shape
    i, j = np.arange(m + 1), np.arange(n + 1)

    head = len(a.gaps.head)
    table = np.zeros((m + 1, head + 5))
    opened = np.logaddexp(z[M] + b.waiting(j) / kt, z[E])
    for length in range(1, m + 1):
        s, t = i[:-length], i[length:]
        paths = opened[s] + a.skipping(s, t)[:, None] / kt + onward[t]
        table[t, min(length, head) - 1] += np.exp(paths).sum(axis=1)
    table[:, head] = np.exp(z[E] + a.waiting(i)[:, None] / kt + onward).sum(axis=1)
    for column, choices, rest in (
        (head + 1, a.start[:, None] + b.start, onward),
        (head + 3, a.end[::-1, None] + b.end[::-1], z[M] - found.log_z),
    ):
        mass = np.exp(choices.max(axis=2) / kt + rest)
        first = choices[..., 0] >= choices[..., 1]
        table[:, column] = mass.sum(axis=1, where=first)
        table[:, column + 1] = mass.sum(axis=1, where=~first)
    return found, table
