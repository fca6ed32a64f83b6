"""An alignment problem in plain arrays: all that a backend sees.

Residues are numbered from 0. Gaps start and end at *positions between residues*: a sequence of m
residues has m + 1, and position t lies before residue t. A gap over residues [s:t] runs from
position s to position t. Scores and costs are in the scoring's own units.
"""

import enum
from typing import Any, Self

import attrs
import numpy as np

from alignkit.problem.band import Band
from alignkit.support.arrays import Floats, Ints, all_finite, floats, ints, score_table
from alignkit.support.errors import InputError


def _maybe_floats(values: object) -> "Floats | None":
    return None if values is None else floats(values)


@attrs.frozen(eq=False)
class PairTerms:
    """Pair scores without their m x n table: `table[rows[i], columns[j]] + left[i] @ right[j]`.

    A matrix indexes the table by letter, a profile by position in `a`, and `dense` by both
    positions.

    Parameters
    ----------
    table : 2-d array
        Scores; -inf forbids a pair.
    rows, columns : array of int
        The row of each residue of `a`, and the column of each residue of `b`.
    left, right : array, optional
        Finite numbers of shapes (m, r) and (n, r), such as embeddings. Give both or neither.

    Examples
    --------
    >>> import numpy as np
    >>> from alignkit.plugin import PairTerms
    >>> terms = PairTerms([[2, -1], [-1, 2]], rows=[0, 1, 1], columns=[1, 0])
    >>> terms.at(np.array([0, 1]), np.array([0, 0])).tolist()
    [-1.0, 2.0]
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
        """The terms of a whole table.

        Parameters
        ----------
        scores : array of shape (m, n)
            The score of every pair.
        """
        table = score_table(scores)
        return cls(table, np.arange(table.shape[0]), np.arange(table.shape[1]))

    def at(self, i: Ints, j: Ints) -> Floats:
        """The scores of some pairs.

        Parameters
        ----------
        i, j : array of int
            Residues of `a` and of `b`. The two arrays are broadcast together.
        """
        scores: Floats = self.table[self.rows[i], self.columns[j]]
        if self.left is not None and self.right is not None:
            scores += np.einsum("...r,...r->...", self.left[i], self.right[j])
        return scores

    def reversed(self) -> "PairTerms":
        """The terms with both sequences read backwards."""
        left, right = (None if x is None else x[::-1] for x in (self.left, self.right))
        return PairTerms(self.table, self.rows[::-1], self.columns[::-1], left, right)

    def transposed(self) -> "PairTerms":
        """The terms with `a` and `b` swapped."""
        return PairTerms(self.table.T, self.columns, self.rows, self.right, self.left)


@attrs.frozen(eq=False)
class GapCosts:
    """The cost of a gap by its length: a gap cost table, then a constant for each further residue.

    Parameters
    ----------
    head : array
        The table: a gap of L residues costs `head[L - 1]`. Affine gaps have one entry. The work
        for each cell grows with the table's length.
    extend : float
        What each residue beyond the table adds. All costs are finite, and 0 or more.

    Examples
    --------
    >>> import numpy as np
    >>> from alignkit.plugin import GapCosts
    >>> GapCosts([10, 13], 1).of(np.arange(5)).tolist()
    [0.0, 10.0, 13.0, 14.0, 15.0]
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
        """The cost of a gap of each length.

        Parameters
        ----------
        lengths : array of int
            Numbers of residues. A length of 0 costs nothing.
        """
        listed = np.clip(lengths, 1, len(self.head))
        return np.where(lengths > 0, self.head[listed - 1] + (lengths - listed) * self.extend, 0.0)


@attrs.frozen(eq=False)
class Surcharges:
    """Extra costs for interior gaps, by position between the residues of one sequence.

    Each array has one more entry than the sequence has residues.

    Parameters
    ----------
    opening, closing : array
        A gap over this sequence's residues [s:t] adds `opening[s] + closing[t]`.
    facing : array
        A gap over the other sequence alone, at position t of this one, adds `facing[t]`.

    Examples
    --------
    A gap model that prefers to open gaps just after a T:

    >>> import numpy as np
    >>> import alignkit as ak
    >>> from alignkit.plugin import Surcharges
    >>> class AfterT(ak.AffineGaps):
    ...     def by_position(self, record, side):
    ...         opening = [0 if letter == "T" else 3 for letter in " " + record.residues]
    ...         return Surcharges(opening, np.zeros(len(opening)), np.zeros(len(opening)))
    >>> ak.align("GCGCTATACGCG", "GCGCTACGCG", match=2, mismatch=-3, gaps=AfterT(5, 1)).rows
    ('GCGCTATACGCG', 'GCGCT--ACGCG')
    """

    opening: Floats = attrs.field(converter=floats)
    closing: Floats = attrs.field(converter=floats)
    facing: Floats = attrs.field(converter=floats)

    def reversed(self) -> "Surcharges":
        """The surcharges of the sequence read backwards."""
        return Surcharges(self.closing[::-1], self.opening[::-1], self.facing[::-1])


@attrs.frozen(eq=False)
class Side:
    """The scores of leaving residues of one sequence unpaired. `len(side)` is its length.

    Parameters
    ----------
    gaps : GapCosts
        The costs of interior gaps, by length.
    start, end : array of shape (length + 1, 2)
        `start[L, c]` is the score of an overhang of L residues before the first pair, under
        end-gap choice c; `end` is the same after the last pair. Choice 0 makes the overhang of `a`
        the end gap, and choice 1 that of `b`.
    surcharges : Surcharges, optional
        Extra costs by position.
    partners : array of int, optional
        With anchors: the residue that each residue must pair with, or -1.

    Examples
    --------
    >>> import alignkit as ak
    >>> side = ak.ensemble("MKVLW", "MKW", scoring="blosum62", gap_open=12, gap_extend=1).problem.a
    >>> len(side), float(side.skipping(1, 4))
    (5, -14.0)
    """

    gaps: GapCosts
    start: Floats = attrs.field(converter=floats)
    end: Floats = attrs.field(converter=floats)
    surcharges: Surcharges | None = None
    partners: "Ints | None" = None

    def __len__(self) -> int:
        return len(self.start) - 1

    def skipping(self, s: Ints, t: Ints) -> Floats:
        """The score of each interior gap over residues [s:t]; -inf where there can be no such gap.

        Parameters
        ----------
        s, t : array of int
            Where each gap starts and ends.
        """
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
        """What this side adds to the score of a gap over the other sequence alone.

        Parameters
        ----------
        t : array of int
            The position in this sequence that each gap lies at.
        """
        return -self.surcharges.facing[t] if self.surcharges else np.zeros(np.shape(t))

    def reversed(self, other_length: int) -> "Side":
        """The side of the sequence read backwards.

        Parameters
        ----------
        other_length : int
            The length of the other sequence, which `partners` refers to.
        """
        partners = self.partners
        if partners is not None:
            partners = ints(np.where(partners < 0, -1, other_length - 1 - partners)[::-1])
        surcharges = self.surcharges and self.surcharges.reversed()
        return Side(self.gaps, self.end, self.start, surcharges, partners)

    def anchored(self, own: Ints, theirs: Ints) -> "Side":
        """The side with residues that must pair, and so lie in no gap or overhang.

        Parameters
        ----------
        own, theirs : array of int
            Those residues, rising, and their partners in the other sequence.
        """
        partners = np.full(len(self), -1, np.int32)
        partners[own] = theirs
        start, end = self.start.copy(), self.end.copy()
        start[own[0] + 1 :] = end[len(self) - own[-1] :] = -np.inf
        return Side(self.gaps, start, end, self.surcharges, partners)


class Paths(enum.Enum):
    """Which gaps may follow one another, and so how often a trace is counted.

    Examples
    --------
    >>> import alignkit as ak
    >>> ak.ensemble("MKVLW", "MKW").problem.paths
    <Paths.TRACES: 'traces'>
    """

    TRACES = "traces"
    """Between two pairs, at most one gap over `b`, then at most one over `a`: each trace once."""
    ALTERNATING = "alternating"
    """Any number of gaps, as long as they alternate between the sequences."""
    EVENTS = "events"
    """Any number of gaps, in any order."""


@attrs.frozen(eq=False)
class Problem:
    """Two sequences under one model, as plain arrays: all that a backend sees.

    A trace scores its `entry`, its pairs, its interior gaps and its `exit`.

    Parameters
    ----------
    pairs : PairTerms
        The pair scores.
    a, b : Side
        The scores of gaps and overhangs in each sequence.
    empty : float
        The score of the trace that pairs nothing.
    kt : float
        A path weighs exp(score / kt).
    local : bool
        Whether the mode is local. The overhangs in `a` and `b` then score 0.
    paths : Paths
        Which gaps may follow one another.
    memory : int
        The most bytes that a backend may use.
    band : Band, optional
        The only pairs that a trace may hold.

    Examples
    --------
    >>> import alignkit as ak
    >>> problem = ak.ensemble("MKV", "MW", scoring="blosum62", mode="local").problem
    >>> problem.pair_table().tolist()
    [[5.0, -1.0], [-1.0, -3.0], [1.0, -3.0]]
    >>> problem.features
    {'local'}
    """

    pairs: PairTerms
    a: Side
    b: Side
    empty: float
    kt: float
    local: bool
    paths: Paths
    memory: int
    band: Band | None = None

    def __getstate__(self) -> dict[str, Any]:
        return attrs.asdict(self, recurse=False)

    def __setstate__(self, state: dict[str, Any]) -> None:
        self.__init__(**state)  # type: ignore[misc]  # older pickles have no band

    @property
    def shape(self) -> tuple[int, int]:
        """The lengths of `a` and `b`, (m, n)."""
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
        | `band` | a limit on which residues may pair |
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
        if self.band:
            found.add("band")
        return found

    def pair(self, i: Ints, j: Ints) -> Floats:
        """The scores of some pairs; -inf where an anchor or the band forbids one.

        Parameters
        ----------
        i, j : array of int
            Residues of `a` and of `b`. The two arrays are broadcast together.
        """
        scores = self.pairs.at(i, j)
        if self.band:
            scores = np.where(self.band.holds(i, j), scores, -np.inf)
        if self.a.partners is None or self.b.partners is None:
            return scores
        free = (self.a.partners[i] < 0) & (self.b.partners[j] < 0)
        return np.where(free | (self.a.partners[i] == j), scores, -np.inf)

    def pair_table(self) -> Floats:
        """Every pair's score, (m, n)."""
        m, n = self.shape
        return self.pair(np.arange(m)[:, None], np.arange(n))

    def entry(self, i: Ints, j: Ints) -> Floats:
        """The score of leaving `a[:i]` and `b[:j]` unpaired before the first pair.

        By default one is an end gap and the other an interior gap, whichever way scores higher.

        Parameters
        ----------
        i, j : array of int
            The first pair.
        """
        a, b = self.a.start, self.b.start
        return np.asarray(np.maximum(a[i, 0] + b[j, 0], a[i, 1] + b[j, 1]))

    def exit(self, i: Ints, j: Ints) -> Floats:
        """The score of leaving `a[i:]` and `b[j:]` unpaired after the last pair, as in `entry`.

        Parameters
        ----------
        i, j : array of int
            The positions just after the last pair.
        """
        a, b = self.a.end[::-1], self.b.end[::-1]
        return np.asarray(np.maximum(a[i, 0] + b[j, 0], a[i, 1] + b[j, 1]))

    def reversed(self) -> "Problem":
        """The problem with both sequences read backwards. Its forward sweep is the backward one."""
        m, n = self.shape
        a, b, band = self.a.reversed(n), self.b.reversed(m), self.band and self.band.reversed()
        return attrs.evolve(self, pairs=self.pairs.reversed(), a=a, b=b, band=band)

    def transposed(self) -> "Problem":
        """The problem with `a` and `b` swapped."""
        band = self.band and self.band.transposed()
        return attrs.evolve(self, pairs=self.pairs.transposed(), a=self.b, b=self.a, band=band)

    def with_pair_table(self, scores: Floats) -> "Problem":
        """The problem with other pair scores.

        Parameters
        ----------
        scores : array of shape (m, n)
            The score of every pair.
        """
        return attrs.evolve(self, pairs=PairTerms.dense(scores))

    def anchors(self) -> Ints:
        """The pairs that every trace must hold, (p, 2)."""
        if self.a.partners is None:
            return np.empty((0, 2), np.int64)
        rows = np.flatnonzero(self.a.partners >= 0)
        return np.column_stack([rows, self.a.partners[rows]])

    def anchored(self, pairs: Ints) -> "Problem":
        """The problem of only those traces that hold some pairs.

        Parameters
        ----------
        pairs : array of shape (p, 2)
            Rising in both sequences, and including any earlier anchors.
        """
        if not len(pairs):
            return self
        i, j = pairs.T
        return attrs.evolve(self, a=self.a.anchored(i, j), b=self.b.anchored(j, i), empty=-np.inf)
