"""Which paths through the table count, and how a path reads its overhangs."""

import abc
from typing import ClassVar

import attrs
import numpy as np

from alignkit.discovery.part import Part
from alignkit.model.ends import End
from alignkit.problem import GapCosts, Paths
from alignkit.support.arrays import Floats


@attrs.frozen(eq=False)
class Recursion(Part):
    """A recursion is data for the one sweep: its `paths`, and its readings of the ends."""

    paths: ClassVar[Paths] = Paths.TRACES

    @abc.abstractmethod
    def readings(self, terminal: Floats, interior: Floats, end: End, longer: bool) -> Floats:
        """The scores of an overhang of 0, 1, 2... residues under two readings, (length + 1, 2).

        The arguments are its costs as a terminal and as an interior gap. The two sequences'
        scores are added reading by reading, and the larger sum counts. Reading 0 is the one
        that makes `a`'s overhang terminal. `longer` says whether the sequence of `end` is the
        longer one; on a tie `a` is. Where `paths` counts gap events, only overhangs of a
        single sequence are looked up: they are the first and the last event.
        """

    def refuses(self, gaps: GapCosts) -> str | None:
        """Why this recursion cannot work with these gap costs, if it cannot."""
        return None


@attrs.frozen
class Canonical(Recursion):
    """Each trace once. Of two overhangs one is terminal, whichever scores better."""

    name: ClassVar[str] = "canonical"

    def readings(self, terminal: Floats, interior: Floats, end: End, longer: bool) -> Floats:
        costs = (terminal, interior) if end.startswith("a") else (interior, terminal)
        return -np.column_stack(costs)
