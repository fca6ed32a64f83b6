"""From the options and the evidence to a view of each sequence."""

from collections.abc import Sequence
from typing import Any, Literal, Protocol, TypeAlias

import attrs
import numpy as np

from alignkit.backends.backend import Backend
from alignkit.bands.option import SLOW_PAIR, BandOption
from alignkit.model.model import Model
from alignkit.model.scoring import Scoring
from alignkit.sequences.molecule import Molecule, molecule_of
from alignkit.sequences.pairs import Pairs
from alignkit.sequences.record import Faulty, Record, require_readable
from alignkit.sequences.translation import GeneticCode
from alignkit.sequences.view import View, Views
from alignkit.support.arrays import Bools
from alignkit.support.errors import AlignkitError, InputError, OptionError
from alignkit.support.memory import default_budget
from alignkit.support.notices import warn
from alignkit.views.circle import Cutter
from alignkit.views.rough import require_bases, rough_model
from alignkit.views.strand import better_strands, may_be_reversed

StrandOption: TypeAlias = Literal["plus", "minus", "both"]

_WRAP = 100  # bases
_STRANDS: dict[str, StrandOption] = {
    "plus": "plus", "+": "plus", "minus": "minus", "-": "minus", "both": "both",
}  # fmt: skip


class ViewSettings(Protocol):
    """What the choice needs of an `Aligner`, which lies in a higher layer."""

    @property
    def scoring(self) -> Scoring: ...
    @property
    def strand(self) -> StrandOption | None: ...
    @property
    def circular(self) -> bool | None: ...
    @property
    def translate(self) -> bool | None: ...
    @property
    def genetic_code(self) -> GeneticCode | None: ...
    @property
    def molecule(self) -> Molecule | None: ...
    @property
    def band(self) -> BandOption | None: ...
    @property
    def _tied_to(self) -> str: ...
    @property
    def memory(self) -> int | None: ...
    @property
    def _backends(self) -> list[Backend]: ...

    def model(self, a: Record, b: Record) -> Model: ...
    def _molecule_scored(self, a: Record, b: Record) -> Molecule | None: ...


def as_strand(value: Any) -> StrandOption:
    if (name := str(value).lower()) not in _STRANDS:
        raise OptionError("strand", f"must be 'plus', 'minus' or 'both', not {value!r}")
    return _STRANDS[name]


def as_circular(value: Any) -> bool | None:
    if value not in (True, False):
        raise OptionError("circular", f"must be True or False, not {value!r}")
    return bool(value) or None


def check_views(settings: ViewSettings) -> None:
    """Raise OptionError if the model would not follow a sequence that is turned or cut."""
    reason = "the model holds values for its positions as given"
    if settings.strand == "minus" and "b" in settings._tied_to:
        raise OptionError("strand", f"cannot turn b, as {reason}")
    if settings.circular and "a" in settings._tied_to:
        raise OptionError("circular", f"cannot cut a open, as {reason}")


def takes_as_given(settings: ViewSettings) -> bool:
    """Whether every pair is aligned as it is, so that `choose_views` can be skipped."""
    return not (settings.translate or settings.circular or _may_turn(settings))


def needs_views(pairs: Pairs, settings: ViewSettings) -> Bools:
    """For each pair, False if it is sure to be aligned as it is: proteins have only one strand."""
    stated = settings.scoring.molecule, settings.molecule
    if (
        settings.translate
        or settings.circular
        or settings.strand != "both"
        or "nucleotide" in stated
    ):
        return np.ones(len(pairs), bool)
    proteins = np.array([molecule == "protein" for molecule in pairs.each(molecule_of, 0)], bool)
    return np.asarray(~proteins[pairs.numbers].all(axis=1))


def choose_views(pairs: Sequence[tuple[Record, Record]], settings: ViewSettings) -> list[Views]:
    """The views of each pair. Many pairs at once take less time, and get the same views.

    Nothing is raised for a bad pair: its `b` becomes a `Faulty` record, which says why.
    """
    if settings.translate:
        return _translated(pairs, settings)
    views = (
        _turned(pairs, settings) if _may_turn(settings) else [(View(a), View(b)) for a, b in pairs]
    )
    return [_cut_open(*pair, settings) for pair in views] if settings.circular else views


def _may_turn(settings: ViewSettings) -> bool:
    if settings.strand == "both":
        return settings.scoring.molecule != "protein" and "b" not in settings._tied_to
    return settings.strand == "minus"


def _cut_open(a: View, b: View, settings: ViewSettings) -> Views:
    try:
        pair = require_readable(a.given), require_readable(b.aligned)
        try:
            _require_strands(*pair, settings)
            model = rough_model()
        except InputError:
            model = attrs.evolve(settings.model(*pair), mode="local")
            model.scoring.pair_scores(*pair)  # names a bad letter at its position as given
        cutter = Cutter(model, settings._backends, settings.memory or default_budget())
        cut = cutter.cut_in_linear_time(*pair) if settings.band else cutter.cut(*pair)
    except OptionError:
        raise
    except AlignkitError as error:
        return a, View(Faulty(name=b.given.name, fault=str(error)))
    return View(a.given, cut=cut), b


def _turned(pairs: Sequence[tuple[Record, Record]], settings: ViewSettings) -> list[Views]:
    views = [(View(a), View(b)) for a, b in pairs]
    nucleic = []
    for place, (a, b) in enumerate(pairs):
        try:
            _require_strands(require_readable(a), require_readable(b), settings)
            nucleic.append(place)
        except InputError as error:
            if settings.strand == "minus":
                views[place] = View(a), View(Faulty(name=b.name, fault=str(error)))
    if settings.strand == "minus":
        chosen = [View(pairs[place][1], "-") for place in nucleic]
    else:
        chosen = _better_strands([pairs[place] for place in nucleic], settings)
    for place, view in zip(nucleic, chosen, strict=True):
        views[place] = views[place][0], view
    return views


def warn_if_reversed(a: Record, b: Record, settings: ViewSettings) -> None:
    """For nucleic acids that are aligned as given because no strand was named."""
    if not may_be_reversed(a, b) or "b" in settings._tied_to:
        return
    try:
        require_bases(a, b)
    except InputError:
        return
    if _better_strands([(a, b)], settings)[0].strand == "-":
        warn("b matches a on the opposite strand, but was aligned as given; give", strand="both")


def _translated(pairs: Sequence[tuple[Record, Record]], settings: ViewSettings) -> list[Views]:
    from alignkit.views.coding.matches import Matcher
    from alignkit.views.coding.pair import translated_views

    code, strand = settings.genetic_code or GeneticCode.of(1), settings.strand or "both"
    matcher = Matcher(settings._backends, settings.memory or default_budget())

    def views(a: Record, b: Record) -> Views:
        if settings.band and len(a) * len(b) > SLOW_PAIR:
            fault = (
                f"a band cannot speed up the choice of frames for {len(a):,} x {len(b):,} letters"
            )
            return View(a), View(Faulty(name=b.name, fault=fault))
        return translated_views((a, b), settings.molecule, code, strand, matcher)

    return [views(*pair) for pair in pairs]


def _better_strands(pairs: Sequence[tuple[Record, Record]], settings: ViewSettings) -> list[View]:
    if settings.circular:  # so that a primer across the origin is found
        pairs = [(Record(a.residues + a.residues[: min(len(b), _WRAP)]), b) for a, b in pairs]
    memory = settings.memory or default_budget()
    return better_strands(pairs, settings._backends, memory, bool(settings.band))


def _require_strands(a: Record, b: Record, settings: ViewSettings) -> None:
    """Raise InputError unless the pair is DNA or RNA."""
    molecule = settings._molecule_scored(a, b)
    if molecule != "nucleotide" and (molecule or "nucleotide" not in map(molecule_of, (a, b))):
        raise InputError(f"{b.place} is not aligned as DNA or RNA, so it has no minus strand")
    require_bases(a, b)
