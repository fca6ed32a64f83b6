"""The recursions of Miyazawa (1995), Protein Engineering 8:999-1009.

They sum over paths through the table. Paths that differ only in how adjacent gaps are ordered or
split have the same pairs, so they are one trace, whose probability is their sum.

Equations 29 and 32 are his faster forms of equation 27, for capped and for affine costs. Here the
work already depends on the costs, so they compute the same as 27, and only check that the costs are
of their kind.
"""

from typing import ClassVar

import attrs
import numpy as np

from alignkit import Recursion
from alignkit.plugin import End, Floats, GapCosts, Paths


@attrs.frozen
class Equation24(Recursion):
    """Gaps over the two sequences may alternate. Only a path's first and last are end gaps."""

    name: ClassVar[str] = "miyazawa24"
    paths: ClassVar[Paths] = Paths.ALTERNATING

    def readings(self, terminal: Floats, interior: Floats, end: End, longer: bool) -> Floats:
        return -np.column_stack([terminal, terminal])


@attrs.frozen
class Equation27(Equation24):
    """Each gap is one mutation, and may follow any other."""

    name: ClassVar[str] = "miyazawa27"
    paths: ClassVar[Paths] = Paths.EVENTS


@attrs.frozen
class Equation29(Equation27):
    """Eq. 27 for costs that stop rising."""

    name: ClassVar[str] = "miyazawa29"

    def refuses(self, gaps: GapCosts) -> str | None:
        return "its costs have no cap; 'miyazawa27' takes any" if gaps.extend else None


@attrs.frozen
class Equation32(Equation27):
    """Eq. 27 for affine costs."""

    name: ClassVar[str] = "miyazawa32"

    def refuses(self, gaps: GapCosts) -> str | None:
        return "its costs are not affine; 'miyazawa27' takes any" if len(gaps.head) > 1 else None


PRESET = {
    "scoring": "pam250",
    "k": 1 / 0.23,
    "gaps": "capped:12,4,48",
    "end_gaps": "capped:6,2,24",
    "recursion": "miyazawa27",
}
"""The model of Miyazawa's table I."""
