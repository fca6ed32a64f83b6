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
_TEMPERATURES, _BONUSES, _SHIFTS = (0.7, 1.7), (0.0, 1.0), (0.0, 1.0)


def quietly(references: Sequence[Reference], aligner: Aligner) -> Evaluation:
    """Evaluate, without taking over the progress bar."""
    with watch_progress(lambda stage, fraction: None):
        return evaluate(references, aligner)


def calibrate(
    alphabet: str,
    weights: Weights,
    held: Sequence[Reference],
    varier: Varier,
    earlier: Calibration,
    backend: str | None,
) -> Calibration:
    """The `earlier` temperature and bonus stay, unless enough families are held out."""
    trials = [*held, *(varier.flanked(reference, (0, 500)) for reference in held[::2])]
    # Read backwards, a sequence keeps its composition and periodicity but loses its relatives.
    decoys = [
        (varier.stretch(_DECOY_LENGTH), varier.stretch(_DECOY_LENGTH)[::-1]) for _ in range(_DECOYS)
    ]

    def tried(references: Sequence[Reference], temperature: float, bonus: float) -> Evaluation:
        scoring = scoring_of(alphabet, weights, temperature, bonus=bonus)
        return quietly(references, Aligner(scoring=scoring, backend=backend))

    def rashness(temperature: float) -> float:
        """Distant pairs, whose confidence matters most, count twice as much as close ones."""
        found = tried(trials, temperature, 0)
        return 2 * _overconfidence(found.between(0, CLOSE)) + _overconfidence(
            found.between(CLOSE, 1)
        )

    def surplus(shift: float) -> float:
        scoring = scoring_of(alphabet, weights, temperature, shift=shift)
        aligner = Aligner(scoring=scoring, mode="local", backend=backend)
        log_z = statistics.median(aligner.ensemble(*pair).log_z for pair in decoys)
        return log_z - 2 * math.log(_DECOY_LENGTH) - _CHANCE_EVIDENCE

    temperature, bonus, _ = earlier
    if _enough(held):
        temperature = _root(rashness, *_TEMPERATURES)
    read = scoring_of(alphabet, weights, temperature).reader
    close = [found for found in held if read(found.a).words.close_to(read(found.b).words)]
    if read.matrix.molecule == "protein" and _enough(close):
        bonus = _root(lambda x: -_overconfidence(tried(close, temperature, x)), *_BONUSES)
    return Calibration(temperature, bonus, _root(surplus, *_SHIFTS))


def _enough(references: Sequence[Reference]) -> bool:
    return len({reference.family for reference in references}) >= _FEWEST_FAMILIES


def _overconfidence(found: Evaluation | None) -> float:
    """Mean confidence less precision."""
    count, promised, correct = found.bins.sum(axis=(0, 2)) if found else (0, 0, 0)
    return float((promised - correct) / max(count, 1))


def _root(falling: Callable[[float], float], low: float, high: float) -> float:
    """Where a falling function crosses 0, by bisection; else the nearer bound."""
    for done in range(_HALVINGS):
        report_progress("Calibrating", done / _HALVINGS)
        middle = (low + high) / 2
        low, high = (middle, high) if falling(middle) > 0 else (low, middle)
    return round((low + high) / 2, 3)
