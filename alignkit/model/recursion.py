"""Which paths through the table count, and which of two overhangs is the end gap."""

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
    """The base class of recursions, which exist to reproduce how other programs count alignments.

    Implement `readings`. Backends run one recurrence, which a recursion only gives data to.

    Attributes
    ----------
    paths : Paths
        A class variable: which gaps may follow one another. By default each trace counts once.

    Examples
    --------
    Both overhangs at an end are end gaps, where the default lets only one be:

    >>> import numpy as np
    >>> import alignkit as ak
    >>> class BothEnds(ak.Recursion):
    ...     def readings(self, terminal, interior, end, longer):
    ...         return -np.column_stack([terminal, terminal])
    >>> options = {"match": 2, "mismatch": -3, "recursion": BothEnds()}
    >>> ak.ensemble("TTGACGC", "AAGACGC", **options).optimal_score
    10.0
    """

    paths: ClassVar[Paths] = Paths.TRACES

    @abc.abstractmethod
    def readings(self, terminal: Floats, interior: Floats, end: End, longer: bool) -> Floats:
        """The score of an overhang of 0, 1, 2... residues under each of two end-gap choices.

        The two sequences' scores are added for each choice, and the larger sum counts. If `paths`
        repeats traces, only one sequence's overhang is looked up, as a path's first or last gap.

        Parameters
        ----------
        terminal, interior : array
            The cost of each length as an end gap, and as an interior gap.
        end : {"a_start", "a_end", "b_start", "b_end"}
            Whose residues overhang, and where.
        longer : bool
            Whether that sequence is the longer one. Of two equal ones, `a` is.

        Returns
        -------
        array of shape (len(terminal), 2)
            Column 0 makes the overhang of `a` the end gap, and column 1 that of `b`.
        """

    def refuses(self, gaps: GapCosts) -> str | None:
        """Why this recursion does not support some gap costs, or None if it does.

        Parameters
        ----------
        gaps : GapCosts
            The costs by length.
        """
        return None


@attrs.frozen
class Canonical(Recursion):
    """Counts each trace once. Of two overhangs one is the end gap, whichever scores higher."""

    name: ClassVar[str] = "canonical"

    def readings(self, terminal: Floats, interior: Floats, end: End, longer: bool) -> Floats:
        costs = (terminal, interior) if end.startswith("a") else (interior, terminal)
        return -np.column_stack(costs)
