"""Comparing two sequences with shuffled copies, which keep their lengths and composition."""

import os

import attrs
import numpy as np

from alignkit.analysis.tables import repeats_traces
from alignkit.ensembles.ensemble import Ensemble
from alignkit.problem import PairTerms
from alignkit.sequences.record import Record
from alignkit.support.arrays import Floats, Ints
from alignkit.support.errors import OptionError, whole_number
from alignkit.support.progress import report_progress


@attrs.frozen(eq=False)
class ShuffleTest:
    """The result of `shuffle_test`.

    Attributes
    ----------
    optimal_score_z, log_z_z : float
        The z-scores of the real sequences among the shuffles; NaN if all the shuffles agree.
    optimal_scores, log_zs : numpy.ndarray
        The optimal score and log Z of each shuffle.
    seed : int
        The seed that repeats the test.

    Examples
    --------
    >>> import alignkit as ak
    >>> ensemble = ak.ensemble("CPSGCTNFKCA", "CPTGNYKCA", scoring="blosum62")
    >>> test = ak.analysis.shuffle_test(ensemble, count=20, seed=1)
    >>> len(test.optimal_scores), test.seed
    (20, 1)
    """

    optimal_score_z: float
    log_z_z: float
    optimal_scores: Floats = attrs.field(repr=False)
    log_zs: Floats = attrs.field(repr=False)
    seed: int


def shuffled(ensemble: Ensemble, seed: int | None = None) -> Ensemble:
    """Return the ensemble of both sequences shuffled, under the same model and without anchors.

    Parameters
    ----------
    ensemble : Ensemble
        From `alignkit.ensemble`.
    seed : int, optional
        The same seed gives the same shuffle.

    Examples
    --------
    >>> import alignkit as ak
    >>> ensemble = ak.ensemble("CPSGCTNFKCA", "CPTGNYKCA", scoring="blosum62")
    >>> sorted(ak.analysis.shuffled(ensemble, seed=1).a.residues) == sorted("CPSGCTNFKCA")
    True
    """
    return _shuffled(ensemble, np.random.default_rng(_seed(seed)))


def shuffle_test(ensemble: Ensemble, count: int = 100, seed: int | None = None) -> ShuffleTest:
    """Measure how far the optimal score and log Z lie above those of shuffled sequences.

    Parameters
    ----------
    ensemble : Ensemble
        From `alignkit.ensemble`.
    count : int
        The number of shuffles, 2 or more. The first is `shuffled(ensemble, seed)`.
    seed : int, optional
        By default a fresh one is made, and kept in the result.

    Examples
    --------
    >>> import alignkit as ak
    >>> ensemble = ak.ensemble(*ak.read_records("examples/globins.fasta"), scoring="blosum62")
    >>> ak.analysis.shuffle_test(ensemble, seed=1).optimal_score_z > 3
    True
    """
    count, seed = whole_number("shuffles", count, least=2), _seed(seed)
    rng = np.random.default_rng(seed)
    scores, log_zs = np.empty((2, count))
    for number in range(count):
        scores[number], log_zs[number] = _totals(_shuffled(ensemble, rng))
        report_progress("Shuffling", (number + 1) / count)
    z_scores = _z_score(ensemble.optimal_score, scores), _z_score(ensemble.log_z, log_zs)
    return ShuffleTest(*z_scores, scores, log_zs, seed)


def _totals(ensemble: Ensemble) -> tuple[float, float]:
    """The optimal score and log Z. Where traces repeat, forward sweeps alone are 3 times faster."""
    if not repeats_traces(ensemble):
        return ensemble.optimal_score, ensemble.log_z
    best, summed = (ensemble.engine.tables(ensemble.problem, best=x) for x in (True, False))
    return float(best.total), float(summed.total)


def _seed(seed: int | None) -> int:
    return int.from_bytes(os.urandom(6)) if seed is None else whole_number("seed", seed)


def _z_score(value: float, null: Floats) -> float:
    if np.allclose(null, null[0], rtol=1e-9, atol=1e-9):
        return np.nan
    return float((value - null.mean()) / null.std(ddof=1))


def _shuffled(ensemble: Ensemble, rng: np.random.Generator) -> Ensemble:
    if ensemble.approximate:  # its place was chosen for these sequences, which would bias the test
        raise OptionError("band", "cannot be kept when the sequences are shuffled; leave it out")
    in_a, in_b = rng.permutation(len(ensemble.a)), rng.permutation(len(ensemble.b))
    a, b = _reordered(ensemble.a, in_a), _reordered(ensemble.b, in_b)
    problem, old = ensemble.model.problem(a, b, ensemble.problem.memory), ensemble.problem.pairs
    terms = _following(problem.pairs, old, in_a)
    terms = _following(terms.transposed(), old.transposed(), in_b).transposed()
    problem = attrs.evolve(problem, pairs=terms)
    engine = ensemble.engine_for(problem)
    return attrs.evolve(ensemble, a=a, b=b, problem=problem, engine=engine, views=None)


def _reordered(record: Record, order: Ints) -> Record:
    residues = "".join([record.residues[at] for at in order.tolist()])
    return Record(residues, record.name, "shuffled", record.source)


def _following(new: PairTerms, old: PairTerms, order: Ints) -> PairTerms:
    """Reorder scores that belong to positions in `a`, as a profile's do, with their residues."""
    if not (np.array_equal(new.rows, old.rows) and np.array_equal(new.table, old.table)):
        return new
    if np.array_equal(new.rows[order], new.rows):  # the shuffle changed no score
        return new
    left = None if new.left is None or old.left is None else old.left[order]
    return attrs.evolve(new, rows=new.rows[order], left=left)
