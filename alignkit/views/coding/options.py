"""The options `translate` and `genetic_code`, and the warnings that a translated pair may draw."""

from typing import Any, Literal

from alignkit.model.scoring import Scoring
from alignkit.sequences.translated import notes
from alignkit.sequences.view import Views
from alignkit.support.errors import OptionError
from alignkit.support.notices import warn
from alignkit.views.choice import ViewSettings


def as_translate(value: Any) -> Literal[True] | None:
    """None for False, so that a batch's fingerprint is as if the option had been left out."""
    if value not in (True, False):
        raise OptionError("translate", f"must be True or False, not {value!r}")
    return True if value else None


def check_translation(settings: ViewSettings) -> None:
    """Raise OptionError if another option contradicts `translate`."""
    if settings.translate:
        require_protein_scoring(settings.scoring)
        if settings.circular:
            raise OptionError("translate", "does not read across the origin of a circle")
        if settings._tied_to:
            raise OptionError("translate", "cannot take a model that holds values by position")
    elif settings.genetic_code:
        raise OptionError("genetic_code", "applies only with --translate (translate=True)")


def require_protein_scoring(scoring: Scoring) -> None:
    if scoring.molecule == "nucleotide":
        raise OptionError(
            "translate", f"aligns amino acids, which the scoring {scoring.label!r} does not score"
        )


def warn_of_misfits(views: Views) -> None:
    for note in notes(views):
        warn(note)
