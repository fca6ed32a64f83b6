"""Packing the pairs of a chunk, with no Python object for each, where the model allows it."""

from collections.abc import Sequence

import attrs
import numpy as np

from alignkit.backends.backend import Backend
from alignkit.batch.settings import Settings
from alignkit.model.ends import EndGaps
from alignkit.model.gaps import AffineGaps
from alignkit.model.matrix import Matrix
from alignkit.model.model import Model
from alignkit.model.recursion import Canonical
from alignkit.problem import Problem
from alignkit.problem.packed import Packed
from alignkit.sequences.identity import comparable
from alignkit.sequences.record import Record, is_plain
from alignkit.support.arrays import Floats, Ints, ints
from alignkit.support.memory import default_budget

SHARED_LENGTH = 1024
"""The sides that packed or bundled pairs share have at least this many residues."""


@attrs.frozen(eq=False)
class Packer:
    """Turns the sequences of a chunk into one `Packed`."""

    matrix: Matrix
    model: Model
    backend: Backend
    memory: int | None

    @classmethod
    def of(cls, aligner: Settings) -> "Packer | None":
        """The packer for these options, if their pairs can be packed.

        None unless the model is a plain `Matrix` with affine gaps and the canonical recursion, and
        the backend takes packed pairs.
        """
        matrix, backend = aligner._scoring_of_all_pairs(), aligner._backends[0]
        if type(matrix) is not Matrix or not matrix.molecule or not backend.takes_packed:
            return None
        if not is_plain(matrix.letters.replace("*", "")):
            return None  # the matrix lists gap characters, which must be stripped first
        model = aligner.model(Record(""), Record(""))
        if (type(model.gaps), type(model.recursion)) != (AffineGaps, Canonical):
            return None
        if type(model.end_gaps).empty_cost is not EndGaps.empty_cost:
            return None
        return cls(matrix, model, backend, aligner.memory)

    def __call__(self, in_a: Sequence[str], in_b: Sequence[str]) -> Packed:
        """Pack `in_a[k]` with `in_b[k]`. An unknown letter raises InputError, naming no record."""
        a, b = Record("".join(in_a)), Record("".join(in_b))
        rows, columns = self.matrix.encode(a), self.matrix.encode(b)
        lengths = np.column_stack([[0, *map(len, in_a)], [0, *map(len, in_b)]])
        longest = Record(self.matrix.alphabet[0] * max(int(lengths.max()), SHARED_LENGTH))
        shared = self.model.problem(longest, longest, self.memory or default_budget())
        empty = empty_scores(self.model, shared, lengths[1:])
        letters = comparable(a, b, self.matrix.molecule)
        return Packed(shared, lengths.cumsum(axis=0), empty, ints(rows), ints(columns), *letters)


def empty_scores(model: Model, shared: Problem, lengths: Ints) -> Floats:
    """The `empty` of the problems of these lengths, under the canonical recursion."""
    (m, n), a, b = lengths.T, shared.a, shared.b
    empty: Floats = np.maximum(a.start[m, 0] + b.end[n, 1], b.start[n, 1] + a.end[m, 0])
    if type(model.end_gaps).empty_cost is EndGaps.empty_cost:
        return empty
    own = np.array(list(map(model.end_gaps.empty_cost, m.tolist(), n.tolist())), float)
    return np.where(np.isnan(own), empty, 0.0 - own)  # None has become NaN
