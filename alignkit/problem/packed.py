"""Many short problems in a few arrays: a `Problem` each would take longer to make than solve."""

from typing import Self

import attrs

from alignkit.problem.problem import Problem
from alignkit.support.arrays import Floats, Ints


@attrs.frozen(eq=False)
class Packed:
    """Many problems under one matrix, which differ only in their letters, lengths and `empty`.

    A batch gives them to a backend that sets `takes_packed`. A slice gives some of the problems.

    Parameters
    ----------
    shared : Problem
        The table, gap costs and other settings of all. Its sides have at least 1,024 residues, and
        each problem's sides are their first entries.
    offsets : array of shape (count + 1, 2)
        Problem k has the residues from `offsets[k]` to `offsets[k + 1]`, of `a` and of `b`.
    empty : array
        Each problem's score for pairing nothing.
    rows, columns : array of int
        Those of each problem's `PairTerms`, end to end.
    a, b : bytes
        A byte for each residue, end to end. Equal bytes are a match.

    Examples
    --------
    >>> import alignkit as ak
    >>> from alignkit.plugin import find
    >>> class Logged(ak.Backend):
    ...     takes_packed = True
    ...     def posterior(self, problem): ...
    ...     def decode_packed(self, packed, threshold):
    ...         raise ak.AlignkitError(f"got {packed.offsets.tolist()}")
    >>> ak.Aligner(scoring="blosum62", backend=Logged()).batch([("MKVLW", "MKW")])["error"].item()
    'got [[0, 0], [5, 3]]'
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
