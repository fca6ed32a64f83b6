"""The statistics of local alignment without gaps (Karlin and Altschul 1990)."""

import math
import os
from collections.abc import Mapping

import attrs
import numpy as np

from alignkit import Aligner, Matrix, Record, Scoring
from alignkit.plugin import Floats, OptionError, cost
from alignkit_search.alphabet import alphabet_of

_FINEST_LATTICE = 1000  # steps from the lowest score to the highest
_FORBIDDEN_NATS = 30  # a score this far below 0 ends any alignment
_MOST_STEPS = 5000


@attrs.frozen
class KarlinAltschul:
    """Random sequences of m and n residues reach a score x about K m n exp(-lambda x) times.

    `h` is the information in each pair of such an alignment, in nats.
    """

    lambda_: float
    k: float
    h: float


def karlin_altschul(
    scoring: str | os.PathLike[str] | Scoring, frequencies: Mapping[str, float] | None = None
) -> KarlinAltschul:
    """Lambda, K and H of a matrix, for local alignment without gaps.

    Random sequences of m and n residues reach a score x about K m n exp(-lambda x) times.

    Parameters
    ----------
    scoring
        A substitution matrix, or its name or file.
    frequencies
        A weight for each letter; they need not sum to 1. By default amino acids are as common as
        BLAST takes them to be, and other letters equally common.

    Returns
    -------
    KarlinAltschul
        With `lambda_`, `k`, and `h`: the information in each aligned pair, in nats.

    Raises
    ------
    AlignkitError
        If no pair scores above 0, or the mean score of a random pair is not below 0.

    Examples
    --------
    >>> from alignkit_search import karlin_altschul
    >>> found = karlin_altschul("blosum62")
    >>> round(found.lambda_, 4), round(found.k, 3), round(found.h, 4)
    (0.3176, 0.134, 0.4012)
    """
    matrix = Aligner(scoring=scoring).scoring
    if not isinstance(matrix, Matrix) or not (alphabet := alphabet_of(matrix)):
        raise OptionError("scoring", f"{matrix.label!r} is not a substitution matrix")
    if frequencies is None:
        frequencies = dict(zip(alphabet.letters, alphabet.weights, strict=True))
    weights = np.array([cost("frequencies", weight) for weight in frequencies.values()])
    if not weights.any() or set(map(len, frequencies)) != {1}:
        raise OptionError("frequencies", "must map single letters to weights, not all of them 0")
    codes = matrix.encode(Record("".join(frequencies), "frequencies"))
    scores = matrix.table[np.ix_(codes, codes)].ravel()
    chances = np.outer(weights, weights).ravel() / weights.sum() ** 2
    scores, chances = scores[chances > 0], chances[chances > 0]
    lambda_ = ungapped_lambda(scores, chances, matrix.label)
    nats = np.maximum(lambda_ * scores, -_FORBIDDEN_NATS)
    h = float(chances @ (nats * np.exp(nats)))
    return KarlinAltschul(lambda_, _k(nats, chances, h), h)


def ungapped_lambda(scores: Floats, chances: Floats, label: str) -> float:
    """The positive number at which the mean of exp(lambda * score) is 1."""
    if scores.max() <= 0:
        raise no_local_regime(label, "no pair scores above 0")
    if (chances * scores).sum() >= -1e-9 * scores.max():
        raise no_local_regime(label, "the mean score of a random pair is not below 0")
    low, high = 0.0, -math.log(chances.flat[scores.argmax()]) / float(scores.max())
    for _ in range(60):
        middle = (low + high) / 2
        too_high = (chances * np.exp(middle * scores)).sum() > 1
        low, high = (low, middle) if too_high else (middle, high)
    return high


def no_local_regime(label: str, reason: str) -> OptionError:
    return OptionError("scoring", f"{label!r} has no local regime, and so no E-values: {reason}")


def _k(nats: Floats, chances: Floats, h: float) -> float:
    """K, by Karlin and Altschul's series over the sums of 1, 2, 3... random scores."""
    span = _lattice_span(nats[nats > -_FORBIDDEN_NATS])
    step = span or float(np.ptp(nats)) / _FINEST_LATTICE
    places = np.round(nats / step).astype(int)
    lowest, reach = int(places.min()), int(_FORBIDDEN_NATS / step) + 1
    one_step = np.bincount(places - lowest, chances)
    worth = np.exp(np.minimum(np.arange(-reach, reach + 1) * step, 0))
    sums, series = np.eye(1, 2 * reach + 1, reach)[0], 0.0
    for count in range(1, _MOST_STEPS):
        sums = np.convolve(sums, one_step)[-lowest:][: len(sums)]
        series += (term := float(sums @ worth) / count)
        if term < 1e-10:
            break
    return math.exp(-2 * series) / h * (span / -math.expm1(-span) if span else 1)


def _lattice_span(values: Floats) -> float:
    """The largest number of which all values are multiples; 0 if that is too fine to matter."""
    top = float(np.abs(values).max())
    for parts in range(1, _FINEST_LATTICE):
        places = values * parts / top
        if np.abs(places - places.round()).max() < 1e-6:
            return top / parts
    return 0.0
