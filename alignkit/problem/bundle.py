"""Many short problems that share a model and their sequences, with no object for each."""

from typing import NamedTuple, Self

import attrs
import numpy as np

from alignkit.problem.problem import Problem, Surcharges
from alignkit.support.arrays import Floats, Ints


class Member(NamedTuple):
    """One sequence of a `Bundle`, which describes the fields."""

    text: bytes
    letters: Ints
    factors: "Floats | None"
    surcharges: "Floats | None"


def members(problem: Problem, a: bytes, b: bytes) -> tuple[Member, Member]:
    """The two sequences of a problem, whose texts are `a` and `b`."""
    terms, in_a, in_b = problem.pairs, problem.a.surcharges, problem.b.surcharges
    first = _stacked(in_a)
    second = first if in_b is in_a else _stacked(in_b)
    return Member(a, terms.rows, terms.left, first), Member(b, terms.columns, terms.right, second)


def _stacked(extra: Surcharges | None) -> "Floats | None":
    return None if extra is None else np.array([extra.opening, extra.closing, extra.facing])


@attrs.frozen(eq=False)
class Bundle:
    """Many problems under one model, with all that belongs to a sequence given once.

    A batch gives them to a backend that sets `takes_bundles`. Unlike those of a `Packed`, they may
    have a product term, a gap cost table and surcharges. A slice gives some of the problems.

    Parameters
    ----------
    shared : Problem
        The table, the costs of gaps by length and of overhangs, and the other settings of all. Its
        sides have at least 1,024 residues, and each problem's sides are their first entries.
    a, b : list of (text, letters, factors, surcharges)
        The sequences, as named tuples. `text` has a byte for each residue, and equal bytes are a
        match. `letters` and `factors` are the `rows` and `left` of `PairTerms`, or in `b` the
        `columns` and `right`. `surcharges` has the three arrays of `Surcharges` as its rows. The
        last two may be None.
    pairs : array of shape (count, 2)
        Each problem's place in `a` and in `b`.
    empty : array
        Each problem's score for pairing nothing.

    Examples
    --------
    >>> import alignkit as ak
    >>> class Logged(ak.Backend):
    ...     takes_bundles = True
    ...     def posterior(self, problem): ...
    ...     def decode_bundle(self, bundle, threshold):
    ...         raise ak.AlignkitError(f"got {bundle.a[bundle.pairs[0, 0]].factors.shape}")
    >>> ak.Aligner(scoring="fitted2", backend=Logged()).batch([("MKVLW", "MKW")])["error"].item()
    'got (5, 4)'
    """

    shared: Problem
    a: list[Member]
    b: list[Member]
    pairs: Ints
    empty: Floats

    @property
    def lengths(self) -> Ints:
        """Those of each problem's `a` and `b`, (count, 2)."""
        a, b = (np.array([len(member.text) for member in side]) for side in (self.a, self.b))
        return np.column_stack([a[self.pairs[:, 0]], b[self.pairs[:, 1]]])

    def __getitem__(self, part: slice) -> Self:
        return attrs.evolve(self, pairs=self.pairs[part], empty=self.empty[part])
