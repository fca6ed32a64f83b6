"""Lazy series of optimal and suboptimal alignments."""

import itertools
import math
import sys
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from alignkit.analysis.tables import TwoWays, checked_margin, pair_table
from alignkit.backends.numpy import Tables
from alignkit.backends.numpy.ranking import END, Node, Ranking
from alignkit.backends.numpy.traceback import tie_tolerance
from alignkit.ensembles.alignment import Alignment
from alignkit.ensembles.ensemble import Ensemble
from alignkit.problem import Problem
from alignkit.support.arrays import Floats, Ints
from alignkit.support.errors import positive, whole_number

_PENALTY = 0.1  # in units of k: a pair loses about a tenth of its odds each round


def optimal_alignments(ensemble: Ensemble) -> Iterator[Alignment]:
    """Every alignment with the optimal score, starting with `ensemble.optimal()`."""
    return best_alignments(ensemble, margin=0)


def count_optimal(ensemble: Ensemble) -> int:
    """The exact number of optimal alignments, without listing them."""
    return _ranking_of(ensemble).count_best(END)


def best_alignments(
    ensemble: Ensemble, count: int | None = None, *, margin: float | None = None
) -> Iterator[Alignment]:
    """All alignments, best first: at most `count`, and within `margin` of the optimal score.

    With a margin this is the set of Waterman (1983).
    """
    count = None if count is None else min(whole_number("count", count), sys.maxsize)
    margin = math.inf if margin is None else checked_margin(margin)
    traces = itertools.islice(_ranking_of(ensemble).ranked(END, margin), count)
    return (Alignment(ensemble, pairs) for pairs in traces)


def through_scores(ensemble: Ensemble) -> Floats:
    """The score of the best alignment that holds each pair, (m, n); -inf if none does."""
    return TwoWays.of(ensemble, best=True).through


def through_each_pair(ensemble: Ensemble, *, margin: float | None = None) -> Iterator[Alignment]:
    """The best alignment through each pair (Zuker 1991), best first, within `margin`.

    A pair that an earlier alignment holds adds none of its own, since that one is its best.
    """
    margin = math.inf if margin is None else checked_margin(margin)
    both = TwoWays.of(ensemble, best=True)
    best = ensemble.optimal_score
    losses = best - both.through
    losses[losses <= tie_tolerance(best)] = 0
    pairs = np.argwhere((losses <= margin + tie_tolerance(best)) & (losses < np.inf))
    pairs = pairs[np.argsort(losses[tuple(pairs.T)], kind="stable")]
    return _through(ensemble, both, pairs)


def _through(ensemble: Ensemble, both: TwoWays, pairs: Ints) -> Iterator[Alignment]:
    m, n = both.problem.shape
    before, after = (_ranking(side.problem, side.forward) for side in (both, both.mirror()))
    held = np.zeros((m, n), bool)
    if len(optimum := ensemble.optimal().pairs):
        held[tuple(optimum.T)] = True
        yield ensemble.optimal()
    for i, j in pairs:
        if not held[i, j]:
            rest = (m - 1, n - 1) - after.best(Node(n - 1 - int(j), m - 1 - int(i)))[::-1, ::-1]
            trace = np.vstack([before.best(Node(int(i), int(j))), (i, j), rest])
            held[tuple(trace.T)] = True
            yield Alignment(ensemble, trace)


def non_overlapping(ensemble: Ensemble) -> Iterator[Alignment]:
    """The optimum, then the best alignment that shares no pair with any before it, and so on.

    In local mode these are the further hits of Waterman and Eggert (1987). The series ends
    when it is best to pair nothing. Anchors stay in every alignment.
    """
    return _penalising(ensemble, math.inf)


class Round(NamedTuple):
    """An alignment, and for each of its pairs the number of rounds so far that have held it."""

    alignment: Alignment
    persistence: Ints


def penalised(ensemble: Ensemble, penalty: float | None = None) -> Iterator[Round]:
    """The optimum of each round, after which its pairs lose `penalty` (Saqi and Sternberg 1991).

    The default penalty is k / 10. An alignment may last several rounds, and its `score` is the
    one without penalties. The series ends when it is best to pair nothing.
    """
    penalty = _PENALTY * ensemble.model.k if penalty is None else positive("penalty", penalty)
    alignments = _penalising(ensemble, penalty)

    def rounds() -> Iterator[Round]:
        held = np.zeros(ensemble.problem.shape, np.int32)
        for alignment in alignments:
            held[pairs := tuple(alignment.pairs.T)] += 1
            yield Round(alignment, held[pairs])

    return rounds()


def _penalising(ensemble: Ensemble, penalty: float) -> Iterator[Alignment]:
    problem, alignment = ensemble.problem, ensemble.optimal()
    scores = pair_table(problem)
    anchored = problem.anchors()[:, 0]
    while len(free := alignment.pairs[~np.isin(alignment.pairs[:, 0], anchored)]):
        yield alignment
        scores[tuple(free.T)] -= penalty
        altered = problem.with_pair_table(scores)
        alignment = Alignment(ensemble, ensemble.engine_for(altered).optimal(altered))
    if len(anchored):
        yield alignment


def _ranking_of(ensemble: Ensemble) -> Ranking:
    _ = ensemble.optimal_score  # refuses an ensemble that holds no alignment
    return _ranking(ensemble.problem, ensemble.engine.tables(ensemble.problem, best=True))


def _ranking(problem: Problem, tables: Tables) -> Ranking:
    return Ranking(problem, lambda _: tables.states)
