"""Optimal and suboptimal alignments, each computed only when it is asked for."""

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
from alignkit.ensembles.cut import rows_to_origin
from alignkit.ensembles.ensemble import Ensemble
from alignkit.problem import Problem
from alignkit.support.arrays import Floats, Ints
from alignkit.support.errors import positive, whole_number
from alignkit.support.memory import require_memory

_RANKING_TABLES = 8  # of m x n numbers: four states, and the temporaries of a choice among them
_PENALTY = 0.1  # in units of k: a pair loses about a tenth of its odds each round


def optimal_alignments(ensemble: Ensemble) -> Iterator[Alignment]:
    """Yield every alignment with the optimal score, starting with `ensemble.optimal()`.

    Parameters
    ----------
    ensemble : Ensemble
        From `alignkit.ensemble`.

    Examples
    --------
    >>> import alignkit as ak
    >>> ensemble = ak.ensemble("WCHAAAYCW", "WCHAAYCW", scoring="blosum62")
    >>> [found.rows[1] for found in ak.analysis.optimal_alignments(ensemble)]
    ['WCH-AAYCW', 'WCHA-AYCW', 'WCHAA-YCW']
    """
    return best_alignments(ensemble, margin=0)


def count_optimal(ensemble: Ensemble) -> int:
    """Count the alignments with the optimal score exactly, without listing them.

    Parameters
    ----------
    ensemble : Ensemble
        From `alignkit.ensemble`.

    Examples
    --------
    >>> import alignkit as ak
    >>> ak.analysis.count_optimal(ak.ensemble("WCHAAAYCW", "WCHAAYCW", scoring="blosum62"))
    3
    """
    return _ranking_of(ensemble).count_best(END)


def best_alignments(
    ensemble: Ensemble, count: int | None = None, *, margin: float | None = None
) -> Iterator[Alignment]:
    """Yield alignments in order of score, the best first.

    Parameters
    ----------
    ensemble : Ensemble
        From `alignkit.ensemble`.
    count : int, optional
        Stop after this many.
    margin : float, optional
        Stop this far below the optimal score, which gives the set of Waterman (1983).

    Examples
    --------
    >>> import alignkit as ak
    >>> ensemble = ak.ensemble("CPSGCTNFKCA", "CPTGNYKCA", scoring="blosum62")
    >>> [found.score for found in ak.analysis.best_alignments(ensemble, 3)]
    [37.0, 29.0, 28.0]
    """
    count = None if count is None else min(whole_number("count", count), sys.maxsize)
    margin = math.inf if margin is None else checked_margin(margin)
    traces = itertools.islice(_ranking_of(ensemble).ranked(END, margin), count)
    return (Alignment._of(ensemble, pairs) for pairs in traces)


def through_scores(ensemble: Ensemble) -> Floats:
    """Return the score of the best alignment through each pair of residues.

    Parameters
    ----------
    ensemble : Ensemble
        From `alignkit.ensemble`.

    Returns
    -------
    numpy.ndarray
        (m, n), with -inf for a pair that no alignment can hold.

    Examples
    --------
    >>> import alignkit as ak
    >>> ensemble = ak.ensemble("CPSGCTNFKCA", "CPTGNYKCA", scoring="blosum62")
    >>> ak.analysis.through_scores(ensemble)[0, :3].round().tolist()
    [37.0, 9.0, 9.0]
    """
    return rows_to_origin(ensemble, TwoWays.of(ensemble, best=True).through)


def through_each_pair(ensemble: Ensemble, *, margin: float | None = None) -> Iterator[Alignment]:
    """Yield the best alignment through each pair of residues, the best first (Zuker 1991).

    A pair is skipped if an earlier alignment already holds it, so no alignment is repeated.

    Parameters
    ----------
    ensemble : Ensemble
        From `alignkit.ensemble`.
    margin : float, optional
        Stop this far below the optimal score.

    Examples
    --------
    >>> import alignkit as ak
    >>> ensemble = ak.ensemble("CPSGCTNFKCA", "CPTGNYKCA", scoring="blosum62")
    >>> [found.score for found in ak.analysis.through_each_pair(ensemble, margin=8)]
    [37.0, 29.0]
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
    if len(optimum := ensemble.optimal()._in_problem):
        held[tuple(optimum.T)] = True
        yield ensemble.optimal()
    for i, j in pairs:
        if not held[i, j]:
            rest = (m - 1, n - 1) - after.best(Node(n - 1 - int(j), m - 1 - int(i)))[::-1, ::-1]
            trace = np.vstack([before.best(Node(int(i), int(j))), (i, j), rest])
            held[tuple(trace.T)] = True
            yield Alignment._of(ensemble, trace)


def non_overlapping(ensemble: Ensemble) -> Iterator[Alignment]:
    """Yield the optimal alignment, then the best that shares no pair with any before it, and so on.

    In local mode these are the further hits of Waterman and Eggert (1987). The series ends when it
    is best to pair nothing. Anchors stay in every alignment.

    Parameters
    ----------
    ensemble : Ensemble
        From `alignkit.ensemble`.

    Examples
    --------
    >>> import alignkit as ak
    >>> ensemble = ak.ensemble("WCHYPPPWCHF", "WCHY", scoring="blosum62", mode="local")
    >>> hits = ak.analysis.non_overlapping(ensemble)
    >>> next(hits).a_span, next(hits).a_span
    ((0, 4), (7, 11))
    """
    return _penalising(ensemble, math.inf)


class Round(NamedTuple):
    """One round of `penalised`.

    Attributes
    ----------
    alignment : Alignment
        The optimal alignment under the penalties so far.
    persistence : numpy.ndarray
        For each of its pairs, the number of rounds that have held it, this one included.

    Examples
    --------
    >>> import alignkit as ak
    >>> ensemble = ak.ensemble("CPSGCTNFKCA", "CPTGNYKCA", scoring="blosum62")
    >>> first = next(ak.analysis.penalised(ensemble))
    >>> first.alignment.cigar, first.persistence.tolist()
    ('4M2D5M', [1, 1, 1, 1, 1, 1, 1, 1, 1])
    """

    alignment: Alignment
    persistence: Ints


def penalised(ensemble: Ensemble, penalty: float | None = None) -> Iterator[Round]:
    """Align again and again, penalising the pairs of each result (Saqi and Sternberg 1991).

    An alignment may last several rounds, and its `score` is the one without penalties. The series
    ends when it is best to pair nothing.

    Parameters
    ----------
    ensemble : Ensemble
        From `alignkit.ensemble`.
    penalty : float, optional
        What a pair's score loses in each round that holds it. By default k / 10.

    Examples
    --------
    >>> import alignkit as ak
    >>> ensemble = ak.ensemble("CPSGCTNFKCA", "CPTGNYKCA", scoring="blosum62")
    >>> rounds = ak.analysis.penalised(ensemble, penalty=1)
    >>> next(rounds).alignment == ensemble.optimal()
    True
    >>> next(rounds).persistence.tolist()
    [2, 2, 2, 2, 2, 2, 2, 2, 2]
    """
    penalty = _PENALTY * ensemble.model.k if penalty is None else positive("penalty", penalty)
    alignments = _penalising(ensemble, penalty)

    def rounds() -> Iterator[Round]:
        held = np.zeros(ensemble.problem.shape, np.int32)
        for alignment in alignments:
            held[pairs := tuple(alignment.indices.T)] += 1
            yield Round(alignment, held[pairs])

    return rounds()


def _penalising(ensemble: Ensemble, penalty: float) -> Iterator[Alignment]:
    problem, alignment = ensemble.problem, ensemble.optimal()
    scores = pair_table(problem)
    anchored = problem.anchors()[:, 0]
    while len(free := alignment._in_problem[~np.isin(alignment._in_problem[:, 0], anchored)]):
        yield alignment
        scores[tuple(free.T)] -= penalty
        altered = problem.with_pair_table(scores)
        alignment = Alignment._of(ensemble, ensemble.engine_for(altered).optimal(altered))
    if len(anchored):
        yield alignment


def _ranking_of(ensemble: Ensemble) -> Ranking:
    _ = ensemble.optimal_score  # raises InputError if no alignment is possible
    m, n = ensemble.problem.shape
    needed = _RANKING_TABLES * 8 * (m + 1) * (n + 1)
    require_memory(needed, ensemble.problem.memory, f"ranking alignments of {m} x {n} residues")
    return _ranking(ensemble.problem, ensemble.engine.tables(ensemble.problem, best=True))


def _ranking(problem: Problem, tables: Tables) -> Ranking:
    return Ranking(problem, lambda _: tables.states)
