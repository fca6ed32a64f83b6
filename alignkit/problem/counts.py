"""Expected counts of every event in an ensemble.

Each is a derivative of kT log Z: by the event's score, or minus that by its cost.
"""

from typing import Self

import attrs
import numpy as np

from alignkit.problem.posterior import Posterior
from alignkit.problem.problem import PairTerms
from alignkit.support.arrays import Floats, floats


@attrs.frozen(eq=False)
class GapCounts:
    """The expected counts of the gaps over one sequence. `Counts` has one for each.

    Attributes
    ----------
    lengths : array
        `lengths[L - 1]` counts interior gaps of L residues. It is as long as the gap cost table,
        and its last entry takes in all longer gaps.
    extensions : float
        The residues of those longer gaps that lie beyond the table.
    opening, closing, facing : array
        Counts by position between residues, of what `Surcharges` charges for.
    start, end : array of shape (length + 1, 2)
        The probability of an overhang of each length under each end-gap choice, as in a `Side`.
        Choice 0 wins a tie.

    Examples
    --------
    >>> import alignkit as ak
    >>> counts = ak.ensemble("MKVLWCCHEDKR", "MKVLWHEDKR", scoring="blosum62").expected_counts()
    >>> int(counts.a.opening.argmax()), int(counts.a.closing.argmax())
    (5, 7)
    """

    lengths: Floats
    extensions: float
    opening: Floats
    closing: Floats
    facing: Floats
    start: Floats
    end: Floats

    @classmethod
    def from_events(cls, events: Floats, paired: Floats) -> Self:
        """The counts that follow from a backend's table of events.

        Parameters
        ----------
        events : array
            As `Backend.events` gives it.
        paired : array
            The probability that each residue has a partner.
        """
        by_length, facing = events[:, :-5], events[:, -5]
        start, end = events[:, -4:-2], events[:, -2:]
        closing = by_length.sum(axis=1)
        # Openings follow from the rest: the probability that enters a position must leave it.
        change = np.diff(paired, prepend=0.0, append=0.0)
        opening = (closing + start.sum(axis=1) - end.sum(axis=1) - change).clip(0)
        lengths = by_length.sum(axis=0)
        skipped = np.arange(len(events)) @ (closing - opening)
        extensions = max(0.0, float(skipped - np.arange(1, len(lengths) + 1) @ lengths))
        return cls(lengths, extensions, opening, closing, facing, start, end[::-1])


@attrs.frozen(eq=False)
class Counts:
    """The expected counts of an ensemble's pairs and gaps, from `Ensemble.expected_counts`.

    Each is a derivative of kT log Z: by the event's score, or minus that by its cost.

    Attributes
    ----------
    a, b : GapCounts
        The gaps over residues of `a`, and of `b`.

    Examples
    --------
    >>> import alignkit as ak
    >>> counts = ak.ensemble("MKVLWCCHEDKR", "MKVLWHEDKR", scoring="blosum62").expected_counts()
    >>> round(counts.gap_opens, 1), round(counts.gap_extensions, 1)
    (1.0, 1.0)
    """

    a: GapCounts
    b: GapCounts
    _posterior: Posterior = attrs.field(repr=False)
    _terms: PairTerms = attrs.field(repr=False)

    @property
    def log_z(self) -> float:
        """The natural log of the partition function."""
        return self._posterior.log_z

    @property
    def pairs(self) -> Floats:
        """The expected count of each pair of positions, (m, n): the match probabilities."""
        return self._posterior.dense()

    @property
    def substitutions(self) -> Floats:
        """The expected count of each entry of the scoring's table, such as `Matrix.table`."""
        terms = self._terms
        pairs, probabilities = self._posterior.above(0.0)
        cells = terms.rows[pairs[:, 0]].astype(np.int64) * terms.table.shape[1]
        cells += terms.columns[pairs[:, 1]]
        return floats(np.bincount(cells, probabilities, terms.table.size)).reshape(
            terms.table.shape
        )

    @property
    def empty(self) -> float:
        """The probability of the trace that pairs nothing."""
        return max(0.0, 1 - float(self.a.start.sum()))

    @property
    def gap_opens(self) -> float:
        """The expected number of interior gaps, in both sequences together."""
        return float(self.a.lengths.sum() + self.b.lengths.sum())

    @property
    def gap_extensions(self) -> float:
        """The expected number of residues in interior gaps, without the first of each gap."""
        sides = (self.a, self.b)
        return float(sum(s.extensions + np.arange(len(s.lengths)) @ s.lengths for s in sides))
