"""The entropy of each residue's place in the alignment (Clote, Lou and Denise, section 3.2).

A residue is either paired, or faces a gap at some position between residues of the other sequence,
as the alignment's rows show. Residues outside a local alignment count as facing a gap before or
after the whole of the other sequence.
"""

from collections.abc import Iterable, Mapping
from typing import NamedTuple, TypeAlias

import attrs
import numpy as np

from alignkit.analysis.tables import TwoWays, mirrored, require_single_paths
from alignkit.backends.numpy.states import E, F, M
from alignkit.ensembles.alignment import Alignment
from alignkit.ensembles.cut import rows_to_origin
from alignkit.ensembles.ensemble import Ensemble
from alignkit.ensembles.samples import Samples
from alignkit.problem import Problem
from alignkit.problem.traces import Traces, expand
from alignkit.support.arrays import Bools, Floats, Ints
from alignkit.support.errors import InputError
from alignkit.support.memory import require_memory

Source: TypeAlias = Ensemble | Iterable[Alignment] | Mapping[int, Alignment]

_CELLS_AT_ONCE = 1 << 20
_TABLES_HELD = 6
_DIGITS = 10  # so that a residue with one place has no entropy at all


class Locations(NamedTuple):
    """The probability of each pair, (m, n), and of each residue facing a gap at each position.

    `gaps_a` is for the residues of `a`, (m, n + 1), and `gaps_b` for those of `b`, (n, m + 1).
    """

    paired: Floats
    gaps_a: Floats
    gaps_b: Floats

    def entropy(self) -> tuple[Floats, Floats]:
        paired, gaps_a, gaps_b = (-p * np.log(np.where(p > 0, p, 1)) for p in self)
        in_a, in_b = (
            paired.sum(axis=1) + gaps_a.sum(axis=1),
            paired.sum(axis=0) + gaps_b.sum(axis=1),
        )
        return in_a.round(_DIGITS), in_b.round(_DIGITS)

    def diversity(self) -> float:
        return float(sum((p * (1 - p)).sum() for p in self))


def position_entropy(source: Source) -> tuple[Floats, Floats]:
    """Measure how uncertain each residue's place in the alignment is.

    Parameters
    ----------
    source : Ensemble, or alignments
        For an ensemble the result is exact. Alignments, such as samples or the result of
        `k_optimal`, count once each time they occur.

    Returns
    -------
    in_a, in_b : numpy.ndarray
        The entropy in nats for each residue of `a` and of `b`; 0 if it has only one place.

    Examples
    --------
    >>> import alignkit as ak
    >>> ensemble = ak.ensemble("CPSGCTNFKCA", "CPTGNYKCA", scoring="blosum62")
    >>> in_a, in_b = ak.analysis.position_entropy(ensemble)
    >>> in_b.round(1).tolist()
    [0.1, 0.1, 0.3, 0.4, 0.3, 0.1, 0.0, 0.0, 0.0]
    """
    return locations(source).entropy()


def diversity(source: Source) -> float:
    """Measure how much alignments differ: the sum of p (1 - p) over all possible columns.

    That is half the expected number of columns which only one of two random picks holds.

    Parameters
    ----------
    source : Ensemble, or alignments
        As for `position_entropy`.

    Examples
    --------
    >>> import alignkit as ak
    >>> ensemble = ak.ensemble("CPSGCTNFKCA", "CPTGNYKCA", scoring="blosum62")
    >>> round(ak.analysis.diversity(ensemble), 1), ak.analysis.diversity([ensemble.optimal()])
    (1.1, 0.0)
    """
    return locations(source).diversity()


def locations(source: Source) -> Locations:
    if isinstance(source, Ensemble):
        require_single_paths(source, "exact position entropy")
        both = TwoWays.of(source, best=False)
        paired = np.exp(both.through - both.forward.total)
        of_a, of_b = _exact_gaps(both, 0), _exact_gaps(both.mirror(), 1)
    else:
        source, traces = _traces_of(source)
        problem = source.problem
        paired, of_a = _counted(problem, traces, 0)
        of_b = _counted(mirrored(problem), _mirror_image(traces, problem), 1)[1]
    paired, of_a = rows_to_origin(source, paired), rows_to_origin(source, of_a)
    return Locations(*(table.clip(0, 1) for table in (paired, of_a, of_b[::-1, ::-1])))


def _next_to_pairs(problem: Problem, i: Ints, j: Ints, choice: int) -> tuple[Bools, Bools]:
    """Whether `a`'s overhang is the one next to the pairs, if they start, or end, at (i, j).

    `choice` is the end-gap choice that makes `a`'s overhang the end gap. On a tie, `b`'s overhang
    is written first.
    """
    a, b = problem.a, problem.b
    start, end = a.start[i] + b.start[j], a.end[::-1][i] + b.end[::-1][j]
    first = (start[..., choice] <= start[..., 1 - choice]) & (not problem.local)
    last = (end[..., choice] < end[..., 1 - choice]) & (not problem.local)
    return first, last


def _exact_gaps(both: TwoWays, choice: int) -> Floats:
    """The probability that residue i of `a` faces a gap just before residue j of `b`."""
    problem, states, log_z = both.problem, both.forward.states, both.forward.total
    (m, n), kt = problem.shape, problem.kt
    i, j = np.ogrid[: m + 1, : n + 1]
    paired, onward = states[M] - log_z, both.onward(M) - log_z

    # Row by row, `change` is the probability of the gaps that open less that of those that close.
    sources = np.logaddexp(paired + problem.b.waiting(j) / kt, states[E] - log_z)
    change = np.exp(sources + both.onward(E)) - np.exp(states[F] + onward)
    inner_first, inner_last = _next_to_pairs(problem, i, j, choice)
    first = _moved(np.exp(problem.entry(i, j) / kt + onward), inner_first, 0)
    change[0] += first.sum(axis=0)
    change += _moved(np.exp(paired + problem.exit(i, j) / kt), inner_last, n) - first
    change[0, n] += np.exp(problem.empty / kt - log_z)
    return np.asarray(change.cumsum(axis=0)[:-1])


def _moved(mass: Floats, stays: Bools, column: int) -> Floats:
    """Move each row's probability to `column`, except in the cells where it `stays`."""
    kept = np.where(stays, mass, 0)
    kept[:, column] += mass.sum(axis=1, where=~stays)
    return kept


def _traces_of(
    alignments: Iterable[Alignment] | Mapping[int, Alignment],
) -> tuple[Ensemble, Traces]:
    if not isinstance(alignments, Iterable):
        raise InputError(
            f"give an ensemble or a list of alignments, not {type(alignments).__name__}"
        )
    if isinstance(alignments, Mapping):
        alignments = alignments.values()
    listed = alignments if isinstance(alignments, Samples) else list(alignments)
    if not len(listed):
        raise InputError("give an ensemble, or at least one alignment")
    if isinstance(listed, Samples):
        return listed.ensemble, listed.traces
    if not isinstance(listed[0], Alignment):
        raise InputError("give alignments of alignkit; Ensemble.alignment converts others")
    ensemble = listed[0].ensemble
    return ensemble, Traces.from_pairs([ensemble.alignment(x)._in_problem for x in listed])


def _mirror_image(traces: Traces, problem: Problem) -> Traces:
    m, n = problem.shape
    i, j, length = traces.runs[::-1].T
    runs = np.column_stack([n - j - length, m - i - length, length])
    return attrs.evolve(traces, runs=runs, offsets=len(runs) - traces.offsets[::-1])


def _counted(problem: Problem, traces: Traces, choice: int) -> tuple[Floats, Floats]:
    """How often each residue of `a` has each partner, and faces a gap at each position in `b`."""
    m, n = problem.shape
    require_memory(_TABLES_HELD * 8 * m * n, problem.memory, f"frequencies of {m} x {n} pairs")
    paired, change = np.zeros((m, n)), np.zeros((m + 1, n + 1))
    step = _CELLS_AT_ONCE // (m + 1) + 1
    for at in range(0, len(traces.runs), step):
        np.add.at(paired, tuple(expand(traces.runs[at : at + step]).T), 1)

    i, j, length = traces.runs.T
    owners = traces.owners()
    first, last = np.diff(owners, prepend=-1) != 0, np.diff(owners, append=len(traces)) != 0
    end_i, end_j = i + length, j + length
    column = np.where(first & ~_next_to_pairs(problem, i, j, choice)[0], 0, j)
    np.add.at(change, (np.where(first, 0, np.roll(end_i, 1)), column), 1)
    np.add.at(change, (i, column), -1)
    column = np.where(_next_to_pairs(problem, end_i, end_j, choice)[1], end_j, n)
    np.add.at(change, (end_i[last], column[last]), 1)
    change[0, n] += len(traces) - first.sum()
    return paired / len(traces), change.cumsum(axis=0)[:-1] / len(traces)
