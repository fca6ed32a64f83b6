"""Digests of a batch's input and options, which must agree for it to resume."""

import enum
import hashlib
import json
from typing import Any, cast

import attrs
import numpy as np

from alignkit.batch.rows import Work
from alignkit.model.digest import content_digest


def digest(value: Any) -> str:
    """SHA-256 of plain values, such as a source's identity, and of options in version 1."""
    return hashlib.sha256(json.dumps(_settings(value), sort_keys=True).encode()).hexdigest()


def options_digest(work: Work) -> str:
    """A digest of the resolved options, but for the scoring, which has its own fingerprint."""
    options = _options(work) | attrs.asdict(work, recurse=False)
    return content_digest({k: x for k, x in options.items() if k not in ("aligner", "scoring")})


def _options(work: Work) -> dict[str, Any]:
    """Those that are set, but not the memory budget: a run that was killed may go on with less."""
    options = attrs.asdict(work.aligner, recurse=False)
    return {name: x for name, x in options.items() if x is not None and name != "memory"}


def version_1_digest(work: Work) -> str:
    """`options_digest` as shards of version 1 have it. It must never change."""
    unset = dict.fromkeys(("gap_open", "gap_extend", "gaps", "end_gaps", "k", "backend", "memory"))
    aligner = unset | _options(work)
    return digest(attrs.asdict(work, recurse=False) | {"aligner": aligner})


def _settings(value: Any) -> Any:
    """A value as JSON: parts and tables by their content, and any other object by its name."""
    if isinstance(value, str | int | float | None):
        return value
    if attrs.has(type(value)):
        return [type(value).__name__, _settings(attrs.asdict(value, recurse=False))]
    if isinstance(value, dict):
        return {str(key): _settings(entry) for key, entry in value.items()}
    if isinstance(value, tuple):  # as pickled: a named tuple that has grown may give its first form
        value = cast(Any, value).__getnewargs__() if hasattr(value, "_fields") else value
    if isinstance(value, list | tuple):
        return list(map(_settings, value))
    if isinstance(value, np.ndarray | np.generic):
        return _settings(value.tolist())
    if isinstance(value, enum.Enum):
        return value.name
    return getattr(value, "__qualname__", type(value).__qualname__)
