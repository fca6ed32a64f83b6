"""The last stage of fitting a head: calibrating its confidence on the families held out."""

from collections.abc import Sequence
from typing import Literal

import attrs
import numpy as np

from alignkit import Aligner
from alignkit.analysis import Evaluation, Reference
from alignkit.plugin import warn
from alignkit_fitted.calibration import falling_root, overconfidence_of, quietly
from alignkit_fitted.examples import CLOSE
from alignkit_plm.embeddings import Embeddings
from alignkit_plm.head import Calibration, Head
from alignkit_plm.reader import Reader
from alignkit_plm.scoring import HeadLadder

_TEMPERATURES = (0.7, 1.7)
_LOCAL_SHIFT = 0.1  # nats after the temperature, as `fitted2` has for long proteins
_SHARE = 0.9  # costs little on natural proteins, and is a safeguard on others


def at_temperature(temperature: float) -> Calibration:
    """The same temperature in both modes."""
    shift = round(_LOCAL_SHIFT * temperature, 3)
    return Calibration(temperature, temperature, shift, _SHARE)


def distant_among(references: Sequence[Reference]) -> list[Reference]:
    """The pairs that a head is for. It plays little part in aligning the others."""
    return [x for x in references if x.identity < CLOSE]


def calibrated(
    head: Head, embeddings: Embeddings, held: Sequence[Reference]
) -> tuple[Head, Evaluation | None]:
    """The head at temperatures where mean confidence equals precision, and how it then does.

    Warns if no such temperature is found.
    """
    reader, distant = Reader(head=head, embeddings=embeddings), distant_among(held)

    def at_best(mode: Literal["global", "local"]) -> Calibration:
        def overconfidence(temperature: float) -> float:
            return overconfidence_of(_evaluated(reader, at_temperature(temperature), mode, distant))

        return at_temperature(falling_root(overconfidence, *_TEMPERATURES))

    best, harm = head._calibration, "the head's confidence is not calibrated"
    if not distant:
        warn(f"{harm}, as no pair under {100 * CLOSE:g} % identity was held out")
    else:
        best = at_best("local")._replace(temperature=at_best("global").temperature)
        if np.isclose(best.temperature, _TEMPERATURES, atol=0.01).any():
            warn(f"{harm}, as no temperature suits the held-out pairs; hold out more families")
    found = _evaluated(reader, best, "global", held) if held else None
    return attrs.evolve(head, calibration=best), found


def _evaluated(
    reader: Reader,
    calibration: Calibration,
    mode: Literal["global", "local"],
    references: Sequence[Reference],
) -> Evaluation:
    scoring = HeadLadder(family="head", reader=reader, calibration=calibration)
    return quietly(references, Aligner(scoring=scoring, mode=mode, molecule="protein"))
