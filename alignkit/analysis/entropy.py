"""How spread out a whole ensemble is."""

import attrs
import numpy as np

from alignkit.analysis.tables import require_single_paths
from alignkit.backends.numpy import Semiring, sweep
from alignkit.backends.numpy.semiring import Values
from alignkit.ensembles.ensemble import Ensemble
from alignkit.support.arrays import Floats


def ensemble_entropy(ensemble: Ensemble) -> float:
    """S_opt - kT ln Z, in units of score and never positive (Mückstein 2001, section 4.1)."""
    return min(ensemble.optimal_score - ensemble.problem.kt * ensemble.log_z, 0.0)


def shannon_entropy(ensemble: Ensemble) -> float:
    """-sum p ln p over all alignments, in nats."""
    return entropy_and_mean(ensemble)[0]


def mean_score(ensemble: Ensemble) -> float:
    """The expected score of an alignment."""
    return entropy_and_mean(ensemble)[1]


def entropy_and_mean(ensemble: Ensemble) -> tuple[float, float]:
    require_single_paths(ensemble, "Shannon entropy or mean score")
    _ = ensemble.optimal_score  # refuses an ensemble that holds no alignment
    kt = ensemble.problem.kt
    total = complex(sweep(ensemble.problem, _Expectation(kt)).total)
    return max(total.real - total.imag / kt, 0.0), total.imag


@attrs.frozen
class _Expectation(Semiring):
    """The log of the summed weights as the real part, and the mean score as the imaginary."""

    kt: float

    def lift(self, scores: Floats) -> Values:
        lifted = np.array(scores / self.kt, complex)
        lifted.imag = np.where(scores > -np.inf, scores, 0)
        return lifted

    def plus(self, x: Values, y: Values) -> Values:
        return self.total(np.array([x, y]))

    def total(self, x: Values) -> Values:
        if len(x) == 1:
            return np.asarray(x[0])
        top = x.real.max(axis=0)
        weights = np.exp(x.real - np.where(top > -np.inf, top, 0))
        summed = np.maximum(weights.sum(axis=0), 1)  # less only where there is no path
        return np.asarray(top + np.log(summed) + 1j * ((weights * x.imag).sum(axis=0) / summed))

    def times(self, x: Values, scores: Floats) -> Values:
        return np.asarray(x + self.lift(np.asarray(scores)))
