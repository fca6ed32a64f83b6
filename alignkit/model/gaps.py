"""What a gap between two pairs costs."""

import abc
from typing import ClassVar, Literal

import attrs
import numpy as np

from alignkit.discovery.part import Part
from alignkit.problem import GapCosts, Surcharges
from alignkit.sequences.record import Record
from alignkit.support.errors import cost


@attrs.frozen(eq=False)
class GapModel(Part):
    """The base class of gap costs: by a gap's length, and optionally by where it lies.

    Implement `by_length`. A subclass with settings is a frozen attrs class.

    Examples
    --------
    >>> import alignkit as ak
    >>> from alignkit.plugin import GapCosts
    >>> class Codons(ak.GapModel):
    ...     def by_length(self, longest):
    ...         return GapCosts([12, 12, 4], 1)  # losing one whole codon is cheap
    >>> ak.align("ATGGCCAAATGC", "ATGGCCTGC", match=2, mismatch=-3, gaps=Codons()).rows
    ('ATGGCCAAATGC', 'ATGGCC---TGC')
    """

    @abc.abstractmethod
    def by_length(self, longest: int) -> GapCosts:
        """The cost of a gap of each length.

        Parameters
        ----------
        longest : int
            The costs must be right for gaps of up to this many residues, and not depend on it.
        """

    def by_position(self, record: Record, side: Literal["a", "b"]) -> Surcharges | None:
        """Extra costs for gaps along one sequence, or None if there are none.

        Parameters
        ----------
        record : Record
            The sequence.
        side : {"a", "b"}
            Which of the two it is.
        """
        return None

    def with_costs(self, open: float | None, extend: float | None) -> "GapModel":
        """The gap model to use if the user gives `gap_open` or `gap_extend`: by default, affine.

        Parameters
        ----------
        open, extend : float or None
            The user's costs. None keeps this model's own.

        Examples
        --------
        >>> import alignkit as ak
        >>> ak.AffineGaps(12, 1).with_costs(None, 2)
        AffineGaps(open=12.0, extend=2.0)
        """
        one, two = self.by_length(2).of(np.array([1, 2]))
        return AffineGaps(one if open is None else open, two - one if extend is None else extend)


def _open_cost(value: float) -> float:
    return cost("gap_open", value)


def _extend_cost(value: float) -> float:
    return cost("gap_extend", value)


@attrs.frozen
class AffineGaps(GapModel):
    """Affine gap costs: a gap of L residues costs `open + (L - 1) * extend`.

    Parameters
    ----------
    open : float
        The cost of a gap's first residue, 0 or more. BLAST's 11/1 is `AffineGaps(12, 1)`.
    extend : float
        The cost of each further residue.

    Examples
    --------
    >>> import alignkit as ak
    >>> gaps = ak.AffineGaps(12, 1)
    >>> ak.align("MKVLWCCHEDKR", "MKVLWHEDKR", scoring="blosum62", gaps=gaps).cigar
    '5M2D5M'
    """

    name: ClassVar[str] = "affine"
    open: float = attrs.field(converter=_open_cost)
    extend: float = attrs.field(converter=_extend_cost)

    def by_length(self, longest: int) -> GapCosts:
        return GapCosts([self.open], self.extend)

    def with_costs(self, open: float | None, extend: float | None) -> GapModel:
        return AffineGaps(
            self.open if open is None else open, self.extend if extend is None else extend
        )
