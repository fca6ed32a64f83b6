"""How spread out a whole ensemble is."""

import attrs
import numpy as np

from alignkit.analysis.tables import require_single_paths
from alignkit.backends.numpy import Semiring, sweep
from alignkit.backends.numpy.semiring import Values
from alignkit.ensembles.ensemble import Ensemble
from alignkit.support.arrays import Floats


def ensemble_entropy(ensemble: Ensemble) -> float:
    """Return the optimal score less kT ln Z (Mückstein 2001, section 4.1).

    It is in units of score, and never positive. Near 0, the optimal alignment has almost all the
    probability.

    Parameters
    ----------
    ensemble : Ensemble
        From `alignkit.ensemble`.

    Examples
    --------
    >>> import alignkit as ak
    >>> ensemble = ak.ensemble("CPSGCTNFKCA", "CPTGNYKCA", scoring="blosum62")
    >>> round(ak.analysis.ensemble_entropy(ensemble), 1)
    -0.5
    """
    return min(ensemble.optimal_score - ensemble.problem.kt * ensemble.log_z, 0.0)


def shannon_entropy(ensemble: Ensemble) -> float:
    """Return the entropy -sum p ln p over all alignments, in nats.

    Parameters
    ----------
    ensemble : Ensemble
        Its recursion must count each alignment once, as the default does.

    Examples
    --------
    >>> import alignkit as ak
    >>> ensemble = ak.ensemble("CPSGCTNFKCA", "CPTGNYKCA", scoring="blosum62")
    >>> round(ak.analysis.shannon_entropy(ensemble), 1)
    0.8
    """
    return entropy_and_mean(ensemble)[0]


def mean_score(ensemble: Ensemble) -> float:
    """Return the mean score of all alignments, each weighted by its probability.

    Parameters
    ----------
    ensemble : Ensemble
        Its recursion must count each alignment once, as the default does.

    Examples
    --------
    >>> import alignkit as ak
    >>> ensemble = ak.ensemble("CPSGCTNFKCA", "CPTGNYKCA", scoring="blosum62")
    >>> round(ak.analysis.mean_score(ensemble), 1), ensemble.optimal_score
    (35.1, 37.0)
    """
    return entropy_and_mean(ensemble)[1]


def entropy_and_mean(ensemble: Ensemble) -> tuple[float, float]:
    """The Shannon entropy and the mean score, from one sweep of the table."""
    require_single_paths(ensemble, "Shannon entropy or mean score")
    _ = ensemble.optimal_score  # raises InputError if no alignment is possible
    kt = ensemble.problem.kt
    total = complex(sweep(ensemble.problem, _Expectation(kt)).total)
    return max(total.real - total.imag / kt, 0.0), total.imag


@attrs.frozen
class _Expectation(Semiring):
    """Carries two numbers in one complex value: log Z (real) and the mean score (imaginary)."""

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
        summed = np.maximum(weights.sum(axis=0), 1)  # it is below 1 only where there is no path
        return np.asarray(top + np.log(summed) + 1j * ((weights * x.imag).sum(axis=0) / summed))

    def times(self, x: Values, scores: Floats) -> Values:
        return np.asarray(x + self.lift(np.asarray(scores)))
