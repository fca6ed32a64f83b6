"""The last stage of a fit: calibrating its confidence on the families that were held out."""

import math
import statistics
from collections.abc import Callable, Sequence
from typing import Literal

from alignkit import Aligner, Matrix, watch_progress
from alignkit.analysis import Evaluation, Reference, evaluate
from alignkit.plugin import report_progress
from alignkit_fitted.examples import CLOSE, Varier
from alignkit_fitted.model import Calibration, model_of, tokens_of
from alignkit_fitted.network import Weights
from alignkit_fitted.words import Words

_DECOYS, _DECOY_LENGTH = 15, 600
_CHANCE_EVIDENCE = 5.0
"""The local shift is set so that unrelated sequences have this median log(Z / (m n))."""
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
    """Fit the temperatures, the bonus for close proteins and the local shift, one at a time.

    With too few families held out, all but the shift keep their values in `earlier`.
    """
    trials = [*held, *(varier.flanked(reference, (0, 500)) for reference in held[::2])]
    # Reversed, a sequence keeps its composition and periodicity but loses its relatives.
    decoys = [
        (varier.random_residues(_DECOY_LENGTH), varier.random_residues(_DECOY_LENGTH)[::-1])
        for _ in range(_DECOYS)
    ]

    def aligner(mode: Literal["global", "local"], **changes: float) -> Aligner:
        model = model_of(alphabet, weights, best._replace(**changes))
        return Aligner(scoring=model, mode=mode, backend=backend)

    def overconfidence(temperature: float) -> float:
        return _weighted_overconfidence(
            quietly(trials, aligner("global", temperature=temperature, close_bonus=0))
        )

    def underconfidence(bonus: float) -> float:
        return -overconfidence_of(quietly(close, aligner("global", close_bonus=bonus)))

    def surplus(shift: float) -> float:
        local = aligner("local", local_shift=shift)
        log_z = statistics.median(local.ensemble(*pair).log_z for pair in decoys)
        return log_z - 2 * math.log(_DECOY_LENGTH) - _CHANCE_EVIDENCE

    def local_overconfidence(temperature: float) -> float:
        return _weighted_overconfidence(
            quietly(held, aligner("local", local_temperature=temperature))
        )

    best = earlier
    if _enough(held):
        temperature = falling_root(overconfidence, *_TEMPERATURES)
        best = best._replace(
            temperature=temperature, local_temperature=temperature, local_length=_DECOY_LENGTH
        )
    if _enough(close := _close_proteins(held, Matrix(alphabet, weights["matrix"]))):
        best = best._replace(close_bonus=falling_root(underconfidence, *_BONUSES))
    best = best._replace(local_shift=falling_root(surplus, *_SHIFTS))
    if _enough(held):
        best = best._replace(local_temperature=falling_root(local_overconfidence, *_TEMPERATURES))
    return best


def _close_proteins(references: Sequence[Reference], matrix: Matrix) -> list[Reference]:
    """The reference alignments whose sequences get the bonus for close proteins."""
    tokens = tokens_of(matrix)

    def is_close(reference: Reference) -> bool:
        a, b = (Words.of(tokens[matrix.encode(x)]) for x in (reference.a, reference.b))
        return a.close_to(b)

    return list(filter(is_close, references)) if matrix.molecule == "protein" else []


def _weighted_overconfidence(found: Evaluation) -> float:
    """Overconfidence, with distant pairs counting twice, since their confidence matters most."""
    return 2 * overconfidence_of(found.between(0, CLOSE)) + overconfidence_of(
        found.between(CLOSE, 1)
    )


def _enough(references: Sequence[Reference]) -> bool:
    return len({reference.family for reference in references}) >= _FEWEST_FAMILIES


def overconfidence_of(found: Evaluation | None) -> float:
    """Mean confidence minus precision."""
    count, promised, correct = found.bins.sum(axis=(0, 2)) if found else (0, 0, 0)
    return float((promised - correct) / max(count, 1))


def falling_root(falling: Callable[[float], float], low: float, high: float) -> float:
    """Where a falling function crosses 0, by bisection; else the nearer bound."""
    for done in range(_HALVINGS):
        report_progress("Calibrating", done / _HALVINGS)
        middle = (low + high) / 2
        low, high = (middle, high) if falling(middle) > 0 else (low, middle)
    return round((low + high) / 2, 3)
