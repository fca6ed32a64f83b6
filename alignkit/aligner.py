"""The options, and the entry points that take them."""

import abc
import functools
import os
from collections.abc import Callable, Iterable, Mapping
from typing import TYPE_CHECKING, Any, TypedDict, Unpack

import attrs

from alignkit.backends import choice
from alignkit.backends.backend import Backend
from alignkit.backends.sampler import Backtracking, Sampler
from alignkit.builtin import fallback_matrix
from alignkit.discovery import registry
from alignkit.ensembles.alignment import Alignment
from alignkit.ensembles.ensemble import Ensemble
from alignkit.model.ends import EndGaps, FreeEnds, as_end_gaps
from alignkit.model.gaps import AffineGaps, GapModel
from alignkit.model.model import Mode, Model
from alignkit.model.recursion import Canonical, Recursion
from alignkit.model.scoring import Scoring, as_scoring
from alignkit.problem import PairTerms
from alignkit.sequences.molecule import Molecule, as_molecule, detect_molecule
from alignkit.sequences.record import Record, SequenceLike, as_record
from alignkit.support.arrays import Floats
from alignkit.support.cached import cached
from alignkit.support.errors import LARGEST, OptionError, cost, finite, positive, suggestion
from alignkit.support.memory import default_budget, parse_size
from alignkit.support.notices import warn_of_gap_costs

if TYPE_CHECKING:
    import polars as pl

_KEPT_MODELS = 128
_DEFAULTS = {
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


def _as_mode(value: Any) -> Mode:
    if (mode := str(value).lower()) not in ("global", "local"):
        raise OptionError("mode", f"must be 'global' or 'local', not {value!r}")
    return "local" if mode == "local" else "global"


def _as_scoring(value: Any) -> Scoring:
    is_auto = isinstance(value, str) and value.lower() == "auto"
    return _Fallback() if is_auto and not registry.knows("scorings", value) else as_scoring(value)


def _as_backend(value: Any) -> Backend | None:
    return None if str(value).lower() == "auto" else registry.find("backends", value, Backend)


def _two_values(given: dict[str, Any]) -> Scoring:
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


_CONVERTERS: dict[str, Callable[[Any], Any]] = {
    "scoring": _as_scoring,
    "molecule": as_molecule,
    "gap_open": functools.partial(cost, "gap_open"),
    "gap_extend": functools.partial(cost, "gap_extend"),
    "gaps": _named("gaps", GapModel),
    "end_gaps": as_end_gaps,
    "mode": _as_mode,
    "temperature": functools.partial(positive, "temperature"),
    "k": functools.partial(positive, "k"),
    "recursion": _named("recursions", Recursion),
    "sampler": _named("samplers", Sampler),
    "backend": _as_backend,
    "memory": functools.partial(parse_size, "memory"),
}


@attrs.frozen(init=False, eq=False, slots=False)
class Aligner:
    """A set of options, resolved once. Frozen, reusable, picklable and thread-safe.

    scoring: "auto", a registered name, a matrix or model file, or a `Scoring`.
    molecule: "auto", "protein", "dna" or "rna". "auto" guesses from the letters.
    match, mismatch: two scores in place of a scoring, such as 2 and -3; k is solved from them.
    gap_open, gap_extend: a gap of L residues costs gap_open + (L - 1) * gap_extend.
    gaps: any `GapModel`, in place of those two. By default the scoring's own.
    end_gaps: "free", "interior", (open, extend), or a policy. Free unless the scoring has its own.
    mode: "global" or "local".
    temperature, k: an alignment weighs exp(score / (k * temperature)).
    recursion, sampler, backend: a registered name or an object.
    preset: a registered set of these options, which the others override.
    memory: the most that one computation may take, in bytes or as "2GB".
    """

    scoring: Scoring
    gap_open: float | None
    gap_extend: float | None
    gaps: GapModel | None
    end_gaps: EndGaps | None
    mode: Mode
    temperature: float
    k: float | None
    recursion: Recursion
    sampler: Sampler
    backend: Backend | None
    memory: int | None
    molecule: Molecule | None

    def __init__(self, **options: Unpack[Options]) -> None:
        given: dict[str, Any] = {key: x for key, x in options.items() if x is not None}
        if unknown := options.keys() - Options.__annotations__.keys():
            hint = suggestion(min(unknown), Options.__annotations__)
            raise TypeError(f"unknown option {min(unknown)!r};{hint} see help(alignkit.Aligner)")
        if "gaps" in given and given.keys() & {"gap_open", "gap_extend"}:
            raise OptionError("gaps", "sets all gap costs; leave out the open and extend costs")
        if given.keys() & {"match", "mismatch"}:
            given["scoring"] = _two_values(given)
        preset = dict(registry.load("presets", given.pop("preset"))) if "preset" in given else {}
        if "gaps" in given:
            preset |= {"gap_open": None, "gap_extend": None}
        values: dict[str, Any] = dict.fromkeys(_CONVERTERS)
        for key, value in (_DEFAULTS | preset | given).items():
            values[key] = None if value is None else _CONVERTERS[key](value)
        if values["gaps"] and (values["gap_open"], values["gap_extend"]) != (None, None):
            gaps = values["gaps"].with_costs(values["gap_open"], values["gap_extend"])
            values |= {"gaps": gaps, "gap_open": None, "gap_extend": None}
        self.__attrs_init__(**values)

    def __getstate__(self) -> dict[str, Any]:
        return attrs.asdict(self, recurse=False)

    def __setstate__(self, state: Mapping[str, Any]) -> None:
        """Options that a pickle lacks, being older than they are, are left unset."""
        self.__attrs_init__(**{**dict.fromkeys(_CONVERTERS), **state})

    def ensemble(self, a: SequenceLike, b: SequenceLike) -> Ensemble:
        """The distribution over all alignments of two sequences. Nothing is computed yet."""
        a, b = as_record(a, "a"), as_record(b, "b")
        model = self.model(a, b)
        problem = model.problem(a, b, self.memory or default_budget())
        backend, auto = choice.choose(self._backends, problem), self.backend is None
        return Ensemble(a, b, model, problem, backend, self.sampler, auto_backend=auto)

    def align(self, a: SequenceLike, b: SequenceLike) -> Alignment:
        """The alignment with the most expected correct pairs."""
        return self.ensemble(a, b).mea()

    def batch(
        self,
        pairs: Iterable[tuple[SequenceLike, SequenceLike]],
        threads: int = 1,
        *,
        threshold: float = 0.0,
        optimal_score: bool = False,
        confidence: bool = False,
        client: Any = None,
    ) -> "pl.DataFrame":
        """A row for each pair, in input order. A bad pair gives a row with its `error`.

        `threshold` is that of `Ensemble.mea`. `optimal_score` and `confidence` add those columns.
        `client` is a Dask `Client`, or a scheduler's address, to run on.
        """
        from alignkit.batch.rows import Work
        from alignkit.batch.run import batch_frame

        return batch_frame(Work(self, threshold, optimal_score, confidence), pairs, threads, client)

    def molecule_of(self, a: Record, b: Record) -> Molecule:
        """The pair's molecule, "protein" or "nucleotide": the option if given, else a guess."""
        return self.molecule or detect_molecule(a, b)

    def model(self, a: Record, b: Record) -> Model:
        """The model for this pair: a series has made its choice, and defaults are filled in."""
        scoring = self.scoring
        while isinstance(scoring, Series):
            scoring = scoring.choose(a, b, self)
        if not (model := self._models.get(id(scoring))):
            if len(self._models) >= _KEPT_MODELS:
                self._models.clear()
            model = self._models[id(scoring)] = self._model_of(scoring)
        if self._costs_on_default:
            warn_of_gap_costs(scoring.molecule)
        return model

    def _model_of(self, scoring: Scoring) -> Model:
        if self.molecule and scoring.molecule not in (None, self.molecule):
            raise OptionError(
                "molecule",
                f"says {self.molecule}s, but the scoring {self.scoring.label!r} is for "
                f"{scoring.molecule}s; leave one of them out",
            )
        k = self.k or scoring.k
        if not 1 / LARGEST <= k * self.temperature <= LARGEST:
            bounds = f"between {1 / LARGEST:g} and {LARGEST:g}"
            raise OptionError(
                "temperature", f"times k must lie {bounds}, not {self.temperature:g} times {k:g}"
            )
        gaps = self.gaps or scoring.gaps or AffineGaps(4 * k, 0.35 * k)
        if (self.gap_open, self.gap_extend) != (None, None):
            gaps = gaps.with_costs(self.gap_open, self.gap_extend)
        ends = self.end_gaps or scoring.end_gaps
        if ends is None or self.mode == "local":
            ends = FreeEnds()
        return Model(scoring, gaps, ends, self.recursion, self.mode, self.temperature, k)

    def _scoring_of_all_pairs(self) -> Scoring:
        """The scoring, or the choice of a series if the stated molecule alone decides it."""
        if isinstance(self.scoring, Series) and self.molecule:
            return self.scoring.for_molecule(self.molecule, self) or self.scoring
        return self.scoring

    @cached
    def _costs_on_default(self) -> bool:
        return self.scoring.label == "auto" and (self.gap_open, self.gap_extend) != (None, None)

    @cached
    def _models(self) -> dict[int, Model]:
        """By the id of their scoring, which each keeps alive."""
        return {}

    @cached
    def _backends(self) -> list[Backend]:
        return choice.candidates(self.backend)


@attrs.frozen(eq=False, kw_only=True)
class Series(Scoring):
    """A scoring that looks at the two sequences and hands the work to another."""

    @abc.abstractmethod
    def choose(self, a: Record, b: Record, aligner: "Aligner") -> Scoring:
        """The scoring for this pair. `aligner` holds the user's other options."""

    def for_molecule(self, molecule: Molecule, aligner: "Aligner") -> Scoring | None:
        """The choice for every pair of a molecule, if that alone decides. It speeds up a batch."""
        return None

    def pair_scores(self, a: Record, b: Record) -> "Floats | PairTerms":
        return self.choose(a, b, Aligner(scoring=self)).pair_scores(a, b)


@attrs.frozen(eq=False, kw_only=True)
class _Fallback(Series):
    """What `scoring="auto"` means if no plugin has registered that name."""

    name: str = "auto"

    def choose(self, a: Record, b: Record, aligner: Aligner) -> Scoring:
        return fallback_matrix(aligner.molecule_of(a, b))


@functools.lru_cache(maxsize=32, typed=True)
def _kept_aligner(plugins: registry.Registry, **options: Any) -> Aligner | None:
    """One aligner for repeated calls; none if it reads a file, which may change."""
    scoring = options.get("scoring")
    return None if scoring and not registry.knows("scorings", scoring) else Aligner(**options)


def _aligner(options: Mapping[str, Any]) -> Aligner:
    plain = isinstance(options.get("scoring", ""), str) and all(
        isinstance(value, str | int | float | None) for value in options.values()
    )
    return (plain and _kept_aligner(registry.installed(), **options)) or Aligner(**options)


def ensemble(a: SequenceLike, b: SequenceLike, **options: Unpack[Options]) -> Ensemble:
    """The distribution over all alignments of two sequences. `Aligner` lists the options."""
    return _aligner(options).ensemble(a, b)


def align(a: SequenceLike, b: SequenceLike, **options: Unpack[Options]) -> Alignment:
    """The alignment with the most expected correct pairs. `Aligner` lists the options."""
    return _aligner(options).align(a, b)
