"""A sequence as it is aligned, and the way back to the user's own positions."""

from typing import Literal, TypeAlias, TypeVar

import attrs

from alignkit.sequences.record import Record
from alignkit.support.arrays import Ints
from alignkit.support.cached import cached

Strand: TypeAlias = Literal["+", "-"]
"""Whether a sequence is aligned as given, or as its reverse complement."""

_Positions = TypeVar("_Positions", int, Ints)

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

    @cached
    def aligned(self) -> Record:
        """The sequence that the model scores."""
        if self.strand == "+":
            return self.given
        return attrs.evolve(self.given, residues=reverse_complement(self.given.residues))

    def position(self, at: _Positions) -> _Positions:
        """Where a residue of `aligned` lies in `given`.

        Parameters
        ----------
        at : int or array of int
            Positions in `aligned`, from 0.
        """
        return at if self.strand == "+" else len(self.given) - 1 - at

    def span(self, start: _Positions, end: _Positions) -> tuple[_Positions, _Positions]:
        """Where a range of `aligned` lies in `given`. As in PAF, the lower end comes first.

        Parameters
        ----------
        start, end : int or array of int
            Half-open ranges of `aligned`.
        """
        length = len(self.given)
        return (start, end) if self.strand == "+" else (length - end, length - start)


Views: TypeAlias = tuple[View, View]
"""Those of `a` and of `b`."""
