"""A sequence as it is aligned, and the way back to the user's own positions."""

from typing import Literal, TypeAlias, TypeVar

import attrs
import numpy as np

from alignkit.sequences.record import Record
from alignkit.support.arrays import Ints
from alignkit.support.cached import cached

Strand: TypeAlias = Literal["+", "-"]
"""Whether a sequence is aligned as given, or as its reverse complement."""

Positions = TypeVar("Positions", int, Ints)

_COMPLEMENTS = str.maketrans("ACGTURYKMBDHVacgturykmbdhv", "TGCAAYRMKVHDBtgcaayrmkvhdb")


def reverse_complement(residues: str) -> str:
    """The other strand of DNA or RNA, from 5' to 3'. Letter case and IUPAC codes are kept.

    Parameters
    ----------
    residues : str
        It is RNA if it holds a U.

    Examples
    --------
    >>> from alignkit.plugin import reverse_complement
    >>> reverse_complement("GATTRcan"), reverse_complement("GAUUACA")
    ('ntgYAATC', 'UGUAAUC')
    """
    found = residues.translate(_COMPLEMENTS)[::-1]
    is_rna = "U" in residues or "u" in residues
    return found.replace("T", "U").replace("t", "u") if is_rna else found


@attrs.frozen(slots=False, getstate_setstate=True)
class View:
    """How one sequence is read for aligning. `Ensemble.views` has that of `a` and that of `b`.

    Parameters
    ----------
    given : Record
        The user's own sequence.
    strand : {"+", "-"}
        On "-" its reverse complement is aligned.
    in_doubt : bool
        Whether both strands were tried, and neither fits decisively better.
    cut : int or None
        For a circle, the position that comes first in `aligned`. None for a linear sequence.

    Examples
    --------
    >>> import alignkit as ak
    >>> view = ak.ensemble("GGATTACAGC", "CTGTAAT", strand="minus").views[1]
    >>> view.given.residues, view.aligned.residues
    ('CTGTAAT', 'ATTACAG')
    >>> view.position(0), view.span(0, 3)
    (6, (4, 7))
    """

    given: Record
    strand: Strand = "+"
    in_doubt: bool = False
    cut: int | None = None

    @cached
    def aligned(self) -> Record:
        """The sequence that the model scores."""
        if self.cut:
            residues = self.given.residues
            return attrs.evolve(self.given, residues=residues[self.cut :] + residues[: self.cut])
        if self.strand == "+":
            return self.given
        residues = reverse_complement(self.given.residues)
        return attrs.evolve(self.given, residues=residues, qualities=self.given.qualities[::-1])

    @property
    def indexed(self) -> Record:
        """The sequence that `Alignment.indices` counts in: `aligned`, but a circle as given."""
        return self.given if self.cut else self.aligned

    @property
    def remark(self) -> str:
        """How it was read, for people, such as "minus strand"; "" if there is nothing to say."""
        if self.cut is not None:
            return "circular"
        return "minus strand" if self.strand == "-" else "strand in doubt" * self.in_doubt

    def position(self, at: Positions) -> Positions:
        """Where a residue of `indexed` lies in `given`.

        Parameters
        ----------
        at : int or array of int
            Positions in `indexed`, from 0.
        """
        return at if self.strand == "+" else len(self.given) - 1 - at

    def span(self, start: Positions, end: Positions) -> tuple[Positions, Positions]:
        """Where a range of `indexed` lies in `given`. As in PAF, the lower end comes first.

        Parameters
        ----------
        start, end : int or array of int
            Half-open ranges of `indexed`.
        """
        length = len(self.given)
        return (start, end) if self.strand == "+" else (length - end, length - start)

    def numbers(self, start: int, end: int) -> tuple[int, int]:
        """The first and last position of a range as people read them: in `given`, and from 1.

        They run down on the minus strand, and start again at the origin of a circle.

        Parameters
        ----------
        start, end : int
            A half-open range of `indexed` that is not empty.
        """
        low, high = self.span(start, end)
        if self.cut:
            return low % len(self.given) + 1, (high - 1) % len(self.given) + 1
        return (low + 1, high) if self.strand == "+" else (high, low + 1)

    def _from_cut(self, at: Positions) -> Positions:
        """From positions in `aligned` to those in `indexed`."""
        return (at + self.cut) % len(self.given) if self.cut else at

    def _to_cut(self, at: Positions) -> Positions:
        """From positions in `indexed` to those in `aligned`."""
        return (at - self.cut) % len(self.given) if self.cut else at

    def _starts(self, own: Ints, lengths: Ints) -> Ints:
        """The starts in `aligned` of ranges whose `span` starts at `own`; negative if none does."""
        places = np.arange(len(self.aligned) + 1)
        ends = self.span(*[self._from_cut(places)] * 2)[0]
        order = np.argsort(ends, kind="stable")
        found = order[ends.searchsorted(own, sorter=order).clip(max=places[-1])]
        return np.where(ends[found] == own, found - lengths * (self.strand == "-"), -1)


Views: TypeAlias = tuple[View, View]
"""Those of `a` and of `b`."""


def relative_strand(a: View, b: View) -> Strand:
    """The strand of `b` against `a`, which is itself turned only if it is translated."""
    return "+" if a.strand == b.strand else "-"
