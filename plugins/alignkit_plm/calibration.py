"""The last stage of fitting a head: calibrating its confidence on the families held out."""

from collections.abc import Sequence
from typing import Literal

import attrs

from alignkit import Aligner
from alignkit.analysis import Evaluation, Reference
from alignkit_fitted.calibration import falling_root, overconfidence_of, quietly
from alignkit_fitted.examples import CLOSE
from alignkit_plm.embeddings import Embeddings
from alignkit_plm.head import Calibration, Head
from alignkit_plm.reader import Reader
from alignkit_plm.scoring import HeadLadder

_TEMPERATURES = (0.7, 2.7)
_GAP_FACTORS = (1.0, 1.25, 1.5)
_LOCAL_SHIFT = 0.1  # nats after the temperature, as `fitted2` has for long proteins


def at_temperature(temperature: float) -> Calibration:
    """The same temperature in both modes."""
    return Calibration(temperature, temperature, round(_LOCAL_SHIFT * temperature, 3))


def calibrated(
    head: Head, embeddings: Embeddings, held: Sequence[Reference]
) -> tuple[Head, Evaluation]:
    """The head with temperatures at which mean confidence equals precision, and how it then does.

    A head overfits its pair scores more than its gap costs, which thus need less softening. So
    they are first multiplied by the factor that leaves the least calibration error.
    """
    distant = [x for x in held if x.identity < CLOSE] or held

    def at_best(reader: Reader, mode: Literal["global", "local"]) -> tuple[float, Calibration]:
        def judged(temperature: float) -> Evaluation:
            return _evaluated(reader, at_temperature(temperature), mode, distant)

        best = falling_root(lambda x: overconfidence_of(judged(x)), *_TEMPERATURES)
        return judged(best).calibration_error, at_temperature(best)

    found = {}
    for factor in _GAP_FACTORS:
        costs = {name: factor * head._parameters[name] for name in ("gaps", "ends")}
        firmer = attrs.evolve(head, parameters={**head._parameters, **costs})
        reader = Reader(head=firmer, embeddings=embeddings)
        found[reader] = at_best(reader, "global")
    reader = min(found, key=found.__getitem__)
    calibration = at_best(reader, "local")[1]._replace(temperature=found[reader][1].temperature)
    outcome = _evaluated(reader, calibration, "global", held)
    return attrs.evolve(reader.head, calibration=calibration), outcome


def _evaluated(
    reader: Reader,
    calibration: Calibration,
    mode: Literal["global", "local"],
    references: Sequence[Reference],
) -> Evaluation:
    scoring = HeadLadder(family="head", reader=reader, calibration=calibration)
    return quietly(references, Aligner(scoring=scoring, mode=mode, molecule="protein"))
