"""Gap costs that depend on length alone."""

import functools
import math
from collections.abc import Callable
from typing import Any, ClassVar

import attrs
import numpy as np

from alignkit import AffineGaps, GapModel
from alignkit.plugin import GapCosts, OptionError, cost


def _as_cost(value: Any) -> float:
    return cost("gaps", value)


def linear(cost: float) -> AffineGaps:
    """Every skipped residue costs the same."""
    return AffineGaps(_as_cost(cost), cost)


def _cheaper_of(first: tuple[float, float], second: tuple[float, float], longest: int) -> GapCosts:
    """The lower of two affine costs: a table up to where they cross, then the flatter one."""
    flat, steep = sorted([first, second], key=lambda line: line[::-1])
    lead, gain = flat[0] - steep[0], steep[1] - flat[1]
    crossing = lead / gain if lead > 0 else 0  # in residues beyond the first
    further = np.arange(math.ceil(min(crossing, longest)) + 1)
    return GapCosts(np.minimum(flat[0] + further * flat[1], steep[0] + further * steep[1]), flat[1])


def _with_first_piece(gaps: Any, open: float | None, extend: float | None) -> GapModel:
    first = AffineGaps(gaps.open, gaps.extend).with_costs(open, extend)
    changed: GapModel = attrs.evolve(gaps, **attrs.asdict(first))
    return changed


@attrs.frozen
class TwoPieceGaps(GapModel):
    """The cheaper of two affine costs, one for short gaps and one for long (Gotoh 1990).

    A gap of L residues costs the smaller of `open + (L - 1) * extend` and `long_open + (L - 1) *
    long_extend`. As text, it is `gaps="two-piece:12,2,20,0.5"`.

    Parameters
    ----------
    open, extend
        For short gaps, the cost of the first residue and of each further one.
    long_open, long_extend
        The same for long gaps.

    Examples
    --------
    >>> import alignkit as ak
    >>> from alignkit_gaps import TwoPieceGaps
    >>> gaps = TwoPieceGaps(12, 2, 20, 0.5)
    >>> gaps.by_length(100).head.tolist()  # the costs of 1, 2, 3... residues
    [12.0, 14.0, 16.0, 18.0, 20.0, 22.0, 23.0]
    >>> ak.align("WCHKGGGGGGGGYMFW", "WCHKYMFW", scoring="blosum62", gaps=gaps).cigar
    '4M8D4M'
    """

    name: ClassVar[str] = "two-piece"
    open: float = attrs.field(converter=_as_cost)
    extend: float = attrs.field(converter=_as_cost)
    long_open: float = attrs.field(converter=_as_cost)
    long_extend: float = attrs.field(converter=_as_cost)

    def by_length(self, longest: int) -> GapCosts:
        return _cheaper_of((self.open, self.extend), (self.long_open, self.long_extend), longest)

    def with_costs(self, open: float | None, extend: float | None) -> GapModel:
        return _with_first_piece(self, open, extend)


@attrs.frozen
class CappedGaps(GapModel):
    """Affine, but no gap costs more than `cap` (Miyazawa 1995, table I).

    As text, it is `gaps="capped:12,4,24"`.

    Parameters
    ----------
    open, extend
        The cost of a gap's first residue, and of each further one.
    cap
        The most that a gap of any length costs.

    Examples
    --------
    >>> import alignkit as ak
    >>> from alignkit_gaps import CappedGaps
    >>> gaps = CappedGaps(12, 4, 24)
    >>> gaps.by_length(100).head.tolist()  # the costs of 1, 2, 3... residues
    [12.0, 16.0, 20.0, 24.0]
    >>> ak.align("WCHKGGGGGGGGYMFW", "WCHKYMFW", scoring="blosum62", gaps=gaps).cigar
    '4M8D4M'
    """

    name: ClassVar[str] = "capped"
    open: float = attrs.field(converter=_as_cost)
    extend: float = attrs.field(converter=_as_cost)
    cap: float = attrs.field(converter=_as_cost)

    def by_length(self, longest: int) -> GapCosts:
        return _cheaper_of((self.open, self.extend), (self.cap, 0.0), longest)

    def with_costs(self, open: float | None, extend: float | None) -> GapModel:
        return _with_first_piece(self, open, extend)


def _as_function(value: Callable[[int], float]) -> Callable[[int], float]:
    if not callable(value):
        raise OptionError("gaps", f"needs a function from a length to a cost, not {value!r:.40}")
    return value


@attrs.frozen
class FunctionGaps(GapModel):
    """A gap of L residues costs `function(L)`. Time grows with the cube of the length.

    Parameters
    ----------
    function
        From a length of 1 or more to a finite cost of 0 or more, in the scoring's units. It may be
        asked for lengths up to twice that of the longer sequence. To be pickled, as for a cluster,
        it must be defined at the top of a module.
    name
        What results call this gap model.

    Examples
    --------
    >>> import math
    >>> import alignkit as ak
    >>> from alignkit_gaps import FunctionGaps
    >>> gaps = FunctionGaps(lambda length: 10 + 2 * math.sqrt(length), name="root")
    >>> ak.align("WCHKGGGGGGGGYMFW", "WCHKYMFW", scoring="blosum62", gaps=gaps).cigar
    '4M8D4M'
    """

    function: Callable[[int], float] = attrs.field(converter=_as_function)
    name: str = "function"

    def by_length(self, longest: int) -> GapCosts:
        return GapCosts([self._cost(length) for length in range(1, max(longest, 1) + 1)], 0)

    def _cost(self, length: int) -> float:
        try:
            return _as_cost(self.function(length))
        except OptionError as error:
            raise OptionError("gaps", f"at length {length} {error.complaint}") from None


def _logarithmic_cost(open: float, scale: float, length: int) -> float:
    return open + scale * math.log(length)


def logarithmic(open: float, scale: float) -> FunctionGaps:
    """`open + scale * ln L`, under which gap lengths follow a power law."""
    open, scale = _as_cost(open), _as_cost(scale)
    function = functools.partial(_logarithmic_cost, open, scale)
    return FunctionGaps(function, f"log:{open:g},{scale:g}")
