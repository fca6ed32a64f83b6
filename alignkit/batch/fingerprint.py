"""A digest of all that decides a batch's rows, however the options were spelt."""

import enum
import hashlib
import json
from typing import Any

import attrs
import numpy as np

from alignkit.batch.rows import Work


def digest(value: Any) -> str:
    return hashlib.sha256(json.dumps(_settings(value), sort_keys=True).encode()).hexdigest()


def options_digest(work: Work) -> str:
    """The memory budget is left out, so that a run which was killed may go on with less."""
    aligner = attrs.asdict(work.aligner, recurse=False) | {"memory": None}
    if not aligner["molecule"]:
        del aligner["molecule"]  # an option that is not used leaves the digest as it was
    return digest(attrs.asdict(work, recurse=False) | {"aligner": aligner})


def _settings(value: Any) -> Any:
    """The content of parts, tables included. Of anything else, only its name is known."""
    if isinstance(value, str | int | float | None):
        return value
    if attrs.has(type(value)):
        return [type(value).__name__, _settings(attrs.asdict(value, recurse=False))]
    if isinstance(value, dict):
        return {str(key): _settings(entry) for key, entry in value.items()}
    if isinstance(value, list | tuple):
        return list(map(_settings, value))
    if isinstance(value, np.ndarray | np.generic):
        return _settings(value.tolist())
    if isinstance(value, enum.Enum):
        return value.name
    return getattr(value, "__qualname__", type(value).__qualname__)
