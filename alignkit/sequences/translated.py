"""The view of DNA or RNA that is aligned as the amino acids it codes for."""

from collections.abc import Mapping
from typing import Any

import attrs

from alignkit.sequences.record import Record
from alignkit.sequences.translation import FRAMES, Frame, GeneticCode
from alignkit.sequences.view import Positions, View, Views, reverse_complement
from alignkit.support.arrays import Ints
from alignkit.support.cached import cached
from alignkit.support.errors import InputError


@attrs.frozen(slots=False, getstate_setstate=True, kw_only=True)
class TranslatedView(View):
    """A `View` whose `aligned` sequence is the translation of a coding region of `given`.

    A residue's position is that of the first base of its codon, which on the minus strand is the
    highest of the three.

    Parameters
    ----------
    frame : int
        1, 2 or 3, or -1, -2 or -3 on the minus strand, as in BLAST.
    code : GeneticCode
        What it is translated with.
    region : tuple of int
        The half-open range of that frame's codons that is aligned.
    matched : bool
        Whether the frame matches the other sequence better than one of the frames would by chance.
    note : str
        A sentence on a suspected frameshift, or on internal stops; usually "".

    Examples
    --------
    >>> import alignkit as ak
    >>> view = ak.ensemble("CCTAAATGTGGCATTGTAAATTTTGAGG", "MWHCKF", translate=True).views[0]
    >>> view.frame, view.aligned.residues, view.span(0, 6), view.codons[:2]
    (3, 'MWHCKF', (5, 23), ['ATG', 'TGG'])
    """

    frame: int
    code: GeneticCode
    region: tuple[int, int]
    matched: bool = True
    note: str = ""

    @classmethod
    def of(cls, given: Record, frame: int, **fields: Any) -> "TranslatedView":
        """The view with the strand that `frame` lies on."""
        return cls(given, "+" if frame > 0 else "-", frame=frame, **fields)

    @cached
    def aligned(self) -> Record:
        """The amino acids that the model scores."""
        given, residues = self.given, self._frame.residues[slice(*self.region)]
        return Record(residues, given.name, given.description, given.source)

    @cached
    def codons(self) -> list[str]:
        """The codon of each residue of `aligned`, from 5' to 3', in the letters that were given."""
        bases = self.given.residues[slice(*self.span(0, len(self.aligned)))]
        bases = bases if self.frame > 0 else reverse_complement(bases)
        return [bases[at : at + 3] for at in range(0, len(bases), 3)]

    @property
    def remark(self) -> str:
        """The frame and the genetic code."""
        return f"frame {self.frame:+}{' (in doubt)' * self.in_doubt}, code {self.code.number}"

    def position(self, at: Positions) -> Positions:
        """Where the first base of a residue's codon lies in `given`."""
        start, end = self.span(at, at + 1)
        return start if self.frame > 0 else end - 1

    def span(self, start: Positions, end: Positions) -> tuple[Positions, Positions]:
        """The bases of `given` that code for a range of `aligned`, with the lower end first."""
        return self._frame.span(start + self.region[0], end + self.region[0])

    def _index(self, bases: Ints) -> Ints:
        """The inverse of `position`. It takes any base of a codon."""
        indices: Ints = (bases - self.position(0)) * (1 if self.frame > 0 else -1) // 3
        if (outside := (indices < 0) | (indices >= len(self.aligned))).any():
            start, end = self.span(0, len(self.aligned))
            raise InputError(
                f"position {bases[outside][0]} lies outside the codons of {self.given.name!r} "
                f"that are aligned, [{start}, {end})"
            )
        return indices

    def _described(self) -> dict[str, Any]:
        """The key "translation" of a sequence in JSON. `_restored` is its inverse."""
        start, end = self.span(0, len(self.aligned))
        return {
            "frame": self.frame,
            "genetic_code": self.code.number,
            "start": start,
            "end": end,
            "residues": self.aligned.residues,
            "in_doubt": self.in_doubt,
            "matched": self.matched,
            "note": self.note,
        }

    @classmethod
    def _restored(cls, given: Record, stored: Mapping[str, Any]) -> "TranslatedView":
        frame, residues = stored["frame"], stored["residues"]
        first = (stored["start"] if frame > 0 else len(given) - stored["end"]) // 3
        view = cls.of(
            given,
            frame,
            code=GeneticCode.of(stored["genetic_code"]),
            region=(first, first + len(residues)),
            in_doubt=bool(stored["in_doubt"]),
            matched=bool(stored["matched"]),
            note=str(stored["note"]),
        )
        if view._described() != stored:
            raise ValueError("a translation that is not that of its sequence")
        return view

    @cached
    def _frame(self) -> Frame:
        return self.code.frames(self.given)[FRAMES.index(self.frame)]


def translated(views: Views) -> list[TranslatedView]:
    """Those of a pair's views that are translations: none, one or both."""
    return [view for view in views if isinstance(view, TranslatedView)]


def notes(views: Views) -> list[str]:
    """What a reader should know before trusting a translated pair; usually nothing."""
    return [view.note for view in translated(views) if view.note]
