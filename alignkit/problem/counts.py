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
    """How the residues of one sequence go unpaired. The fields mirror those of a `Side`.

    `lengths[L - 1]` counts gaps of L residues between two pairs; its last entry takes in all
    longer ones, whose further residues are the `extensions`. `opening`, `closing` and `facing`
    count the same gaps by boundary. `start[L, r]` and `end[L, r]` are the probabilities of an
    overhang of L residues under reading r; reading 0 makes `a`'s terminal, and wins a tie.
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
        """Complete the table of `Backend.events`: what enters a residue must leave it."""
        by_length, facing = events[:, :-5], events[:, -5]
        start, end = events[:, -4:-2], events[:, -2:]
        closing = by_length.sum(axis=1)
        change = np.diff(paired, prepend=0.0, append=0.0)
        opening = (closing + start.sum(axis=1) - end.sum(axis=1) - change).clip(0)
        lengths = by_length.sum(axis=0)
        skipped = np.arange(len(events)) @ (closing - opening)
        extensions = max(0.0, float(skipped - np.arange(1, len(lengths) + 1) @ lengths))
        return cls(lengths, extensions, opening, closing, facing, start, end[::-1])


@attrs.frozen(eq=False)
class Counts:
    """Expected counts. `a` holds the gaps that skip residues of `a`, and `b` those of `b`."""

    a: GapCounts
    b: GapCounts
    _posterior: Posterior = attrs.field(repr=False)
    _terms: PairTerms = attrs.field(repr=False)

    @property
    def log_z(self) -> float:
        return self._posterior.log_z

    @property
    def pairs(self) -> Floats:
        """By position, (m, n): the match probabilities."""
        return self._posterior.dense()

    @property
    def substitutions(self) -> Floats:
        """By entry of the scoring's table; for a `Matrix`, in the order of its `letters`."""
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
        """Gaps between two pairs, in both sequences."""
        return float(self.a.lengths.sum() + self.b.lengths.sum())

    @property
    def gap_extensions(self) -> float:
        """Their residues after the first."""
        sides = (self.a, self.b)
        return float(sum(s.extensions + np.arange(len(s.lengths)) @ s.lengths for s in sides))
