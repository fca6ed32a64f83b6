"""The model file: JSON, as schemas/model-2.json describes it. Version 1 is read too."""

import functools
import json
import math
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import attrs
import numpy as np

from alignkit.plugin import AMINO_ACIDS, Floats, InputError
from alignkit_fitted.model import Calibration, FittedModel, model_of, shapes

_FORMAT, _VERSION = "alignkit.model", 2
_ALPHABETS = (AMINO_ACIDS, "ACGT")
_LARGEST = 100  # far above any fitted value, and low enough for float32 throughout


@functools.cache
def fitted1() -> FittedModel:
    return _shipped("fitted1")


@functools.cache
def fitted2() -> FittedModel:
    return _shipped("fitted2")


def _shipped(name: str) -> FittedModel:
    return _model(json.loads((Path(__file__).parent / f"data/{name}.json").read_text()), name)


def read_model(path: Path) -> FittedModel | None:
    """The model in a file; None if the file does not claim to be one."""
    from alignkit.io import read_text

    if f'"{_FORMAT}"' not in (text := read_text(path)):
        return None
    try:
        if not isinstance(document := json.loads(text), dict):
            raise TypeError("it must be a JSON object")
        if type(version := document["version"]) is not int or version < 1:
            raise ValueError("the version must be a whole number of 1 or more")
        if version <= _VERSION:
            return _model(document, path.name)
    except KeyError as error:
        raise InputError(f"{path} is a damaged model file: it lacks {error}") from None
    except (TypeError, ValueError, OverflowError, RecursionError) as error:
        raise InputError(f"{path} is a damaged model file: {error}") from None
    raise InputError(f"{path} is a model of version {version}; upgrade alignkit to read it")


def model_text(model: FittedModel) -> str:
    """The model file, with one line for each entry, so that its first lines say what it is."""
    document = {
        "format": _FORMAT,
        "version": _VERSION,
        "about": model.about,
        "alphabet": model._alphabet,
        "calibration": model._calibration._asdict(),
        "parameters": {name: _shortest(values) for name, values in model._weights.items()},
    }
    lines = (f'"{key}": {json.dumps(x, separators=(",", ":"))}' for key, x in document.items())
    return "{\n" + ",\n".join(lines) + "\n}\n"


def _shortest(values: Floats) -> Any:
    """Lists of the shortest numbers that read back as the same float32."""
    return values.astype(np.float32).astype(str).astype(float).tolist()


def _model(document: Mapping[str, Any], name: str) -> FittedModel:
    if (alphabet := document["alphabet"]) not in _ALPHABETS:
        raise ValueError(f"the alphabet must be one of {', '.join(_ALPHABETS)}")
    weights = {}
    for key, shape in shapes(len(alphabet)).items():
        values = np.array(document["parameters"][key], float)
        if values.shape != shape or not (abs(values) <= _LARGEST).all():
            raise ValueError(
                f"{key!r} must be numbers from -{_LARGEST} to {_LARGEST}, in shape {shape}"
            )
        weights[key] = values.astype(np.float32)
    if min(weights["gaps"].min(), weights["ends"].min()) < 0:
        raise ValueError("costs must be 0 or more")
    stated = document["calibration"]
    if document["version"] == 1:  # one temperature for both modes, and one shift for all lengths
        stated = stated | {"local_temperature": stated["temperature"], "local_length": 0}
    calibration = Calibration(*(float(stated[key]) for key in Calibration._fields))
    *scores, length = calibration
    coldest = min(calibration.temperature, calibration.local_temperature)
    in_range = all(0 <= x <= _LARGEST for x in scores) and 0 <= length < math.inf
    if coldest < 1 / _LARGEST or not in_range:
        raise ValueError("the calibration is out of range")
    model = model_of(alphabet, weights, calibration, name)
    return attrs.evolve(model, about=dict(document["about"]))
