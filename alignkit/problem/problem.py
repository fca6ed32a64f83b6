"""An alignment problem in plain arrays: all that a backend sees.

Residues are numbered from 0. *Boundary* t lies before residue t, so a sequence of m residues has
m + 1 boundaries, and a gap that skips residues [s:t] runs from boundary s to boundary t.
Scores and costs are in the scoring's own units; a path weighs exp(score / kt).
"""

import enum
from typing import Self

import attrs
import numpy as np

from alignkit.support.arrays import Floats, Ints, all_finite, floats, ints, score_table
from alignkit.support.errors import InputError


def _maybe_floats(values: object) -> "Floats | None":
    return None if values is None else floats(values)


@attrs.frozen(eq=False)
class PairTerms:
    """Pair scores without their m x n table: `table[rows[i], columns[j]] + left[i] @ right[j]`.

    A matrix indexes the table by letter, a profile by position in `a`, and `dense` by both
    positions. The product term, (m, r) by (n, r), is optional.
    """

    table: Floats = attrs.field(converter=floats)
    rows: Ints = attrs.field(converter=ints)
    columns: Ints = attrs.field(converter=ints)
    left: "Floats | None" = attrs.field(default=None, converter=_maybe_floats)
    right: "Floats | None" = attrs.field(default=None, converter=_maybe_floats)

    def __attrs_post_init__(self) -> None:
        if self.table.flags.writeable:  # else it has been through `score_table`
            object.__setattr__(self, "table", score_table(self.table))
        for features in (self.left, self.right):
            if features is not None and not all_finite(features):
                raise InputError("the features of a product term must be finite numbers")

    @classmethod
    def dense(cls, scores: object) -> Self:
        table = score_table(scores)
        return cls(table, np.arange(table.shape[0]), np.arange(table.shape[1]))

    def at(self, i: Ints, j: Ints) -> Floats:
        scores: Floats = self.table[self.rows[i], self.columns[j]]
        if self.left is not None and self.right is not None:
            scores += np.einsum("...r,...r->...", self.left[i], self.right[j])
        return scores

    def reversed(self) -> "PairTerms":
        left, right = (None if x is None else x[::-1] for x in (self.left, self.right))
        return PairTerms(self.table, self.rows[::-1], self.columns[::-1], left, right)

    def transposed(self) -> "PairTerms":
        return PairTerms(self.table.T, self.columns, self.rows, self.right, self.left)


@attrs.frozen(eq=False)
class GapCosts:
    """The cost of a gap by its length: `head[L - 1]`, then `extend` for each residue beyond.

    Affine gaps have a head of one entry. The work per cell grows with the head's length.
    """

    head: Floats = attrs.field(converter=floats)
    extend: float = attrs.field(converter=float)

    def __attrs_post_init__(self) -> None:
        costs = np.append(self.head, self.extend)
        if self.head.ndim != 1 or not self.head.size or not np.isfinite(costs).all():
            raise InputError("gap costs must be a non-empty list of finite numbers")
        if costs.min() < 0:
            raise InputError(f"gap costs must be 0 or more, not {costs.min():g}")

    def of(self, lengths: Ints) -> Floats:
        """The cost of a gap of each length; no gap costs nothing."""
        listed = np.clip(lengths, 1, len(self.head))
        return np.where(lengths > 0, self.head[listed - 1] + (lengths - listed) * self.extend, 0.0)


@attrs.frozen(eq=False)
class Surcharges:
    """Extra costs, one to a boundary of one sequence, for gaps between two pairs.

    Skipping its residues [s:t] adds `opening[s] + closing[t]`. Skipping residues of the other
    sequence alone, while this one waits at boundary t, adds `facing[t]`.
    """

    opening: Floats = attrs.field(converter=floats)
    closing: Floats = attrs.field(converter=floats)
    facing: Floats = attrs.field(converter=floats)

    def reversed(self) -> "Surcharges":
        return Surcharges(self.closing[::-1], self.opening[::-1], self.facing[::-1])


@attrs.frozen(eq=False)
class Side:
    """What it takes to leave residues of one sequence unpaired.

    `start[L, r]` is the score of an overhang of L residues before the first pair under reading r
    of two, and `end` the same after the last pair. `partners[i]` is the residue that i must pair
    with, or -1.
    """

    gaps: GapCosts
    start: Floats = attrs.field(converter=floats)
    end: Floats = attrs.field(converter=floats)
    surcharges: Surcharges | None = None
    partners: "Ints | None" = None

    def __len__(self) -> int:
        return len(self.start) - 1

    def skipping(self, s: Ints, t: Ints) -> Floats:
        """The score of each gap over residues [s:t]; -inf where there can be no such gap."""
        possible = (s >= 0) & (s < t)
        s = np.where(possible, s, t)
        costs = self.gaps.of(t - s)
        if self.surcharges:
            costs += self.surcharges.opening[s] + self.surcharges.closing[t]
        if self.partners is not None:
            anchors = np.concatenate([[0], np.cumsum(self.partners >= 0)])
            possible &= anchors[s] == anchors[t]
        return np.where(possible, -costs, -np.inf)

    def waiting(self, t: Ints) -> Floats:
        """The score of waiting at boundary t while the other sequence alone has a gap."""
        return -self.surcharges.facing[t] if self.surcharges else np.zeros(np.shape(t))

    def reversed(self, other_length: int) -> "Side":
        partners = self.partners
        if partners is not None:
            partners = ints(np.where(partners < 0, -1, other_length - 1 - partners)[::-1])
        surcharges = self.surcharges and self.surcharges.reversed()
        return Side(self.gaps, self.end, self.start, surcharges, partners)

    def anchored(self, own: Ints, theirs: Ints) -> "Side":
        partners = np.full(len(self), -1, np.int32)
        partners[own] = theirs
        start, end = self.start.copy(), self.end.copy()
        start[own[0] + 1 :] = end[len(self) - own[-1] :] = -np.inf
        return Side(self.gaps, start, end, self.surcharges, partners)


class Paths(enum.Enum):
    """Which gaps may follow one another, and so how often a trace is counted."""

    TRACES = "traces"
    """Between two pairs, at most one gap over `b`, then at most one over `a`: each trace once."""
    ALTERNATING = "alternating"
    """Any number of gaps, as long as they alternate between the sequences."""
    EVENTS = "events"
    """Any number of gaps, in any order."""


@attrs.frozen(eq=False)
class Problem:
    """Two sequences under one model. `empty` is the score of the trace that pairs nothing."""

    pairs: PairTerms
    a: Side
    b: Side
    empty: float
    kt: float
    local: bool
    paths: Paths
    memory: int

    @property
    def shape(self) -> tuple[int, int]:
        return len(self.pairs.rows), len(self.pairs.columns)

    @property
    def features(self) -> set[str]:
        """What this problem has beyond a global alignment with a table and affine gaps.

        A backend is given the problem only if its `problem_features` lists them all.

        | Feature | The problem has |
        |---|---|
        | `local` | local mode |
        | `product_term` | `pairs.left` and `pairs.right` |
        | `gap_cost_table` | gap costs with a `head` of more than one entry |
        | `surcharges` | gap costs that vary by position |
        | `anchors` | pairs that every trace must hold |
        | `repeated_traces` | `paths` other than `Paths.TRACES` |
        """
        a, b, found = self.a, self.b, set()
        if self.local:
            found.add("local")
        if self.pairs.left is not None:
            found.add("product_term")
        if len(a.gaps.head) > 1 or len(b.gaps.head) > 1:
            found.add("gap_cost_table")
        if a.surcharges or b.surcharges:
            found.add("surcharges")
        if a.partners is not None:
            found.add("anchors")
        if self.paths is not Paths.TRACES:
            found.add("repeated_traces")
        return found

    def pair(self, i: Ints, j: Ints) -> Floats:
        """The score of pairing residues i and j."""
        scores = self.pairs.at(i, j)
        if self.a.partners is None or self.b.partners is None:
            return scores
        free = (self.a.partners[i] < 0) & (self.b.partners[j] < 0)
        return np.where(free | (self.a.partners[i] == j), scores, -np.inf)

    def pair_table(self) -> Floats:
        """Every pair's score, (m, n)."""
        m, n = self.shape
        return self.pair(np.arange(m)[:, None], np.arange(n))

    def entry(self, i: Ints, j: Ints) -> Floats:
        """The score of starting with a pair at boundaries (i, j): the better reading."""
        a, b = self.a.start, self.b.start
        return np.asarray(np.maximum(a[i, 0] + b[j, 0], a[i, 1] + b[j, 1]))

    def exit(self, i: Ints, j: Ints) -> Floats:
        """The score of having no pair after boundaries (i, j): the better reading."""
        a, b = self.a.end[::-1], self.b.end[::-1]
        return np.asarray(np.maximum(a[i, 0] + b[j, 0], a[i, 1] + b[j, 1]))

    def reversed(self) -> "Problem":
        m, n = self.shape
        return attrs.evolve(
            self, pairs=self.pairs.reversed(), a=self.a.reversed(n), b=self.b.reversed(m)
        )

    def transposed(self) -> "Problem":
        return attrs.evolve(self, pairs=self.pairs.transposed(), a=self.b, b=self.a)

    def with_pair_table(self, scores: Floats) -> "Problem":
        return attrs.evolve(self, pairs=PairTerms.dense(scores))

    def anchors(self) -> Ints:
        """The pairs that every trace must hold, (p, 2)."""
        if self.a.partners is None:
            return np.empty((0, 2), np.int64)
        rows = np.flatnonzero(self.a.partners >= 0)
        return np.column_stack([rows, self.a.partners[rows]])

    def anchored(self, pairs: Ints) -> "Problem":
        """The problem of the traces that hold `pairs`, which include any earlier anchors."""
        if not len(pairs):
            return self
        i, j = pairs.T
        return attrs.evolve(self, a=self.a.anchored(i, j), b=self.b.anchored(j, i), empty=-np.inf)
