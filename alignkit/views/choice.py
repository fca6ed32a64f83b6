"""From the options and the evidence to a view of each sequence."""

from collections.abc import Sequence
from typing import Any, Literal, Protocol, TypeAlias

from alignkit.backends.backend import Backend
from alignkit.model.scoring import PairScores, Scoring
from alignkit.sequences.molecule import Molecule, molecule_of
from alignkit.sequences.record import Faulty, Record, require_readable
from alignkit.sequences.view import View, Views
from alignkit.support.errors import InputError, OptionError
from alignkit.support.memory import default_budget
from alignkit.support.notices import warn
from alignkit.views.strand import better_strands, may_be_reversed, require_bases

StrandOption: TypeAlias = Literal["plus", "minus", "both"]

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
    def memory(self) -> int | None: ...
    @property
    def _backends(self) -> list[Backend]: ...

    def _molecule_scored(self, a: Record, b: Record) -> Molecule | None: ...


def as_strand(value: Any) -> StrandOption:
    if (name := str(value).lower()) not in _STRANDS:
        raise OptionError("strand", f"must be 'plus', 'minus' or 'both', not {value!r}")
    return _STRANDS[name]


def takes_as_given(settings: ViewSettings) -> bool:
    """Whether every pair is aligned as it is, so that `choose_views` can be skipped."""
    if settings.strand == "both":
        return settings.scoring.molecule == "protein" or isinstance(settings.scoring, PairScores)
    return settings.strand != "minus"


def choose_views(pairs: Sequence[tuple[Record, Record]], settings: ViewSettings) -> list[Views]:
    """The views of each pair. Many pairs at once take less time, and get the same views.

    Nothing is raised for a bad pair: its `b` becomes a `Faulty` record, which says why.
    """
    if isinstance(settings.scoring, PairScores):
        raise OptionError("strand", "cannot turn b, as PairScores are for its positions as given")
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
    if not may_be_reversed(a, b) or isinstance(settings.scoring, PairScores):
        return
    try:
        require_bases(a, b)
    except InputError:
        return
    if _better_strands([(a, b)], settings)[0].strand == "-":
        warn("b matches a on the opposite strand, but was aligned as given; give", strand="both")


def _better_strands(pairs: Sequence[tuple[Record, Record]], settings: ViewSettings) -> list[View]:
    return better_strands(pairs, settings._backends, settings.memory or default_budget())


def _require_strands(a: Record, b: Record, settings: ViewSettings) -> None:
    """Raise InputError unless the pair is DNA or RNA."""
    molecule = settings._molecule_scored(a, b)
    if molecule != "nucleotide" and (molecule or "nucleotide" not in map(molecule_of, (a, b))):
        raise InputError(f"{b.place} is not aligned as DNA or RNA, so it has no minus strand")
    require_bases(a, b)
