"""All the scores that log Z depends on, for one pair, in the form that the sweeps take."""

from typing import NamedTuple

import numpy as np

from alignkit.plugin import Floats, GapCosts, PairTerms, Paths, Problem, Side, Surcharges

OPEN, EXTEND, CLOSE, FACE, START, END, COLUMNS = 0, 1, 2, 3, 4, 6, 8


class Terms(NamedTuple):
    """Scores in nats; or, in the same shapes, a gradient by them or a direction to move them in.

    Attributes
    ----------
    pairs : array of shape (m, n)
    a, b : arrays of shapes (m + 1, COLUMNS) and (n + 1, COLUMNS)
        A row for each position t between residues. A gap over this sequence scores OPEN where it
        starts, EXTEND where it goes on and CLOSE where it ends. A gap over the other sequence alone
        scores FACE. START + c is for an overhang of the residues before t under end-gap choice c,
        and END + c for one of those after t.
    empty : array of shape (1,)
        For the trace that pairs nothing.
    """

    pairs: Floats
    a: Floats
    b: Floats
    empty: Floats

    def problem(self, memory: int) -> Problem:
        """The scores as a backend takes them. EXTEND must be the same at every position."""
        pairs, a, b = PairTerms.dense(self.pairs), _side(self.a), _side(self.b)
        local = not (self.a[:, START:].any() or self.b[:, START:].any())
        return Problem(pairs, a, b, self.empty.item(), 1.0, local, Paths.TRACES, memory)


def _side(scores: Floats) -> Side:
    gap_open = max(0.0, -scores[0, OPEN])
    extra = -scores[:, OPEN] - gap_open, -scores[:, CLOSE], -scores[:, FACE]
    return Side(
        GapCosts([gap_open], -scores[0, EXTEND]),
        scores[:, START:END],
        scores[::-1, END:],
        Surcharges(*extra) if np.any(extra) else None,
    )
