"""Many problems under one matrix, in a few arrays: making a `Problem` for each would cost more
than a fast backend takes to solve it."""

from typing import Self

import attrs

from alignkit.problem.problem import Problem
from alignkit.support.arrays import Floats, Ints


@attrs.frozen(eq=False)
class Packed:
    """Problems that differ from `shared` only in their letters, lengths and `empty`.

    `rows` and `columns` are those of all their `PairTerms`, end to end, and `a` and `b` the letters
    that identity compares. Problem k has `offsets[k]` to `offsets[k + 1]` of them, in `a` and in
    `b`. Its sides are the first entries of those of `shared`, which have 1,024 residues or more.
    """

    shared: Problem
    offsets: Ints
    empty: Floats
    rows: Ints
    columns: Ints
    a: bytes
    b: bytes

    def __getitem__(self, part: slice) -> Self:
        first, last, _ = part.indices(len(self.empty))
        return attrs.evolve(self, offsets=self.offsets[first : last + 1], empty=self.empty[part])
