"""The last stage of a fit: making its confidence hold on families that it has not seen."""

import math
import statistics
from collections.abc import Callable, Sequence

from alignkit import Aligner, watch_progress
from alignkit.analysis import Evaluation, Reference, evaluate
from alignkit.plugin import report_progress
from alignkit_fitted.examples import CLOSE, Varier
from alignkit_fitted.model import Calibration, scoring_of
from alignkit_fitted.network import Weights

_DECOYS, _DECOY_LENGTH = 15, 600
_CHANCE_EVIDENCE = 5.0
"""Local mode charges each column until unrelated sequences reach only this log(Z / (m n))."""
_HALVINGS, _FEWEST_FAMILIES = 7, 20
_TEMPERATURES, _SHIFTS = (0.7, 1.7), (0.0, 1.0)


def quietly(references: Sequence[Reference], aligner: Aligner) -> Evaluation:
    """Evaluate, without taking over the progress bar."""
    with watch_progress(lambda stage, fraction: None):
        return evaluate(references, aligner)


def calibrate(
    alphabet: str,
    weights: Weights,
    held: Sequence[Reference],
    varier: Varier,
    temperature: float,
    backend: str | None,
) -> Calibration:
    """`temperature` stays as it is unless enough families are held out to do better."""
    trials = [*held, *(varier.flanked(reference, (0, 500)) for reference in held[::2])]
    # Read backwards, a sequence keeps its composition and periodicity but loses its relatives.
    decoys = [
        (varier.stretch(_DECOY_LENGTH), varier.stretch(_DECOY_LENGTH)[::-1]) for _ in range(_DECOYS)
    ]

    def overconfidence(temperature: float) -> float:
        """Distant pairs, whose confidence matters most, count twice as much as close ones."""
        scoring = scoring_of(alphabet, weights, temperature)
        found = quietly(trials, Aligner(scoring=scoring, backend=backend))
        total = 0.0
        for weight, band in (2, found.between(0, CLOSE)), (1, found.between(CLOSE, 1)):
            if band:
                count, promised, correct = band.bins.sum(axis=(0, 2))
                total += weight * (promised - correct) / max(count, 1)
        return total

    def surplus(shift: float) -> float:
        scoring = scoring_of(alphabet, weights, temperature, shift)
        aligner = Aligner(scoring=scoring, mode="local", backend=backend)
        log_z = statistics.median(aligner.ensemble(*pair).log_z for pair in decoys)
        return log_z - 2 * math.log(_DECOY_LENGTH) - _CHANCE_EVIDENCE

    if len({reference.family for reference in held}) >= _FEWEST_FAMILIES:
        temperature = _root(overconfidence, *_TEMPERATURES)
    return Calibration(temperature, _root(surplus, *_SHIFTS))


def _root(falling: Callable[[float], float], low: float, high: float) -> float:
    """Where a falling function crosses 0, by bisection; else the nearer bound."""
    for done in range(_HALVINGS):
        report_progress("Calibrating", done / _HALVINGS)
        middle = (low + high) / 2
        low, high = (middle, high) if falling(middle) > 0 else (low, middle)
    return round((low + high) / 2, 3)
