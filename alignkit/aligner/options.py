"""The options of `Aligner`: their names, their defaults, and how each value is checked."""

import functools
import os
from collections.abc import Callable
from typing import Any, TypedDict

from alignkit.backends.backend import Backend
from alignkit.backends.sampler import Backtracking, Sampler
from alignkit.bands.option import as_band
from alignkit.discovery import registry
from alignkit.model.ends import EndGaps, as_end_gaps
from alignkit.model.gaps import GapModel
from alignkit.model.model import Mode
from alignkit.model.recursion import Canonical, Recursion
from alignkit.model.scoring import Scoring, as_scoring
from alignkit.sequences.molecule import as_molecule
from alignkit.sequences.translation import GeneticCode
from alignkit.support.errors import (
    OptionError,
    cost,
    finite,
    positive,
)
from alignkit.support.memory import parse_size
from alignkit.views.choice import (
    as_circular,
    as_strand,
)
from alignkit.views.coding.options import (
    as_translate,
)

DEFAULTS = {
    "scoring": "auto",
    "mode": "global",
    "temperature": 1.0,
    "recursion": Canonical(),
    "sampler": Backtracking(),
    "backend": "auto",
}


class Options(TypedDict, total=False):
    """The keyword options of `Aligner`, `ensemble` and `align`. None means the default."""

    scoring: str | os.PathLike[str] | Scoring | None
    molecule: str | None
    strand: str | None
    circular: bool | None
    translate: bool | None
    genetic_code: int | str | None
    match: float | None
    mismatch: float | None
    gap_open: float | None
    gap_extend: float | None
    gaps: str | GapModel | None
    end_gaps: str | tuple[float, float] | GapModel | EndGaps | None
    mode: Mode | None
    temperature: float | None
    k: float | None
    recursion: str | Recursion | None
    sampler: str | Sampler | None
    backend: str | Backend | None
    preset: str | None
    memory: int | str | None
    band: int | str | None


def _as_mode(value: Any) -> Mode:
    if (mode := str(value).lower()) not in ("global", "local"):
        raise OptionError("mode", f"must be 'global' or 'local', not {value!r}")
    return "local" if mode == "local" else "global"


def _as_backend(value: Any) -> Backend | None:
    return None if str(value).lower() == "auto" else registry.find("backends", value, Backend)


def two_values(given: dict[str, Any]) -> Scoring:
    """Takes `match` and `mismatch` out of the options, and returns the scoring that they make."""
    for option, other in (("match", "mismatch"), ("mismatch", "match")):
        if option not in given:
            raise OptionError(option, f"is needed too, where the {other} score is given")
    if str(given.get("scoring", "auto")).lower() != "auto":
        raise OptionError("match", "makes a scoring of its own; leave it or the scoring out")
    scores = [finite(option, given.pop(option)) for option in ("match", "mismatch")]
    return as_scoring(registry.load("scorings", "match")(*scores))


def _named(kind: str, base: Any) -> Callable[[Any], Any]:
    return lambda value: registry.find(kind, value, base)


# For every option but `scoring`, whose fallback needs an `Aligner`.
CONVERTERS: dict[str, Callable[[Any], Any]] = {
    "molecule": as_molecule,
    "strand": as_strand,
    "circular": as_circular,
    "translate": as_translate,
    "genetic_code": GeneticCode.of,
    "gap_open": functools.partial(cost, "gap_open"),
    "gap_extend": functools.partial(cost, "gap_extend"),
    "gaps": _named("gaps", GapModel),
    "end_gaps": as_end_gaps,
    "mode": _as_mode,
    "band": as_band,
    "temperature": functools.partial(positive, "temperature"),
    "k": functools.partial(positive, "k"),
    "recursion": _named("recursions", Recursion),
    "sampler": _named("samplers", Sampler),
    "backend": _as_backend,
    "memory": functools.partial(parse_size, "memory"),
}
