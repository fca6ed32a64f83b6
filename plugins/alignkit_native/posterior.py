"""Match probabilities, kept only where they are not negligible."""

import attrs
import numpy as np

from alignkit.plugin import Floats, Ints, Posterior, require_memory
from alignkit_native import _kernel


@attrs.frozen(eq=False)
class SparsePosterior(Posterior):
    """The kernel's posterior: row segments, and the probabilities of their cells.

    Every other probability is under 1e-10 or, if `missed` is not empty, under 1e-5.

    Attributes
    ----------
    segments
        The row segments, in order, each as (i, first j, length).
    values
        Their probabilities, end to end.
    missed
        Empty, or the sums of the probabilities left out: by residue of `a`, then one unused entry,
        then by residue of `b`.
    arithmetic
        What the kernel computed in: "floats", "doubles", "columns" (doubles with a scale to each
        column) or "logs".
    """

    segments: Ints
    values: Floats
    missed: Floats
    arithmetic: str
    shape: tuple[int, int]
    memory: int

    def dense(self) -> Floats:
        m, n = self.shape
        require_memory(4 * m * n, self.memory, f"a table of {m} x {n} probabilities")
        table = _kernel.dense(self.segments, self.values, self.shape)
        return np.ndarray(self.shape, np.float32, table)

    def at(self, pairs: Ints) -> Floats:
        pairs = np.ascontiguousarray(pairs, np.int64)
        return np.frombuffer(_kernel.at(self.segments, self.values, self.shape, pairs))

    def above(self, threshold: float) -> tuple[Ints, Floats]:
        i, j, lengths = self.segments.astype(np.int64).T
        first_cells, first_values = i * self.shape[1] + j, lengths.cumsum() - lengths
        kept = np.flatnonzero(self.values > np.float64(threshold))
        counts = np.diff(kept.searchsorted(first_values), append=len(kept))
        cells = kept + (first_cells - first_values).repeat(counts)
        return np.column_stack(np.divmod(cells, self.shape[1])), self.values[kept].astype(float)

    def paired(self) -> tuple[Floats, Floats]:
        m, n = self.shape
        sums = np.zeros(m + n)
        if len(self.missed):
            sums += np.delete(self.missed[: m + 1 + n], m)
        _kernel.paired(self.segments, self.values, self.shape, sums)
        return sums[:m], sums[m:]

    def mea(self, threshold: float) -> Ints:
        pairs = _kernel.mea(self.segments, self.values, self.shape, threshold)
        return np.frombuffer(pairs, np.int64).reshape(-1, 2)
