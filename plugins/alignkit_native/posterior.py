"""Match probabilities, kept only where they are not negligible."""

import functools

import attrs
import numpy as np

from alignkit.plugin import Floats, Ints, Posterior, Traces, require_memory
from alignkit_native import _kernel


@attrs.frozen(eq=False)
class SparsePosterior(Posterior):
    """Stretches of rows, each (i, first j, length) and in order, and their values end to end.

    All other probabilities are under 1e-10, or else under 1e-5 and summed in `missed`: by residue
    of `a`, then after one spare entry by residue of `b`. `arithmetic` is the one that gave them.
    """

    stretches: Ints
    values: Floats
    missed: Floats
    arithmetic: str
    shape: tuple[int, int]
    memory: int

    def dense(self) -> Floats:
        m, n = self.shape
        require_memory(4 * m * n, self.memory, f"a table of {m} x {n} probabilities")
        table = _kernel.dense(self.stretches, self.values, self.shape)
        return np.ndarray(self.shape, np.float32, table)

    def at(self, pairs: Ints) -> Floats:
        found = np.zeros(len(pairs))
        if len(self.stretches):
            first_cells, first_values = self._firsts
            cells = pairs[:, 0].astype(np.int64) * self.shape[1] + pairs[:, 1]
            stretch = first_cells.searchsorted(cells, "right") - 1
            along = cells - first_cells[stretch]
            kept = (along >= 0) & (along < self.stretches[stretch, 2])
            found[kept] = self.values[(first_values[stretch] + along)[kept]]
        return found

    def above(self, threshold: float) -> tuple[Ints, Floats]:
        first_cells, first_values = self._firsts
        kept = np.flatnonzero(self.values > np.float64(threshold))
        counts = np.diff(kept.searchsorted(first_values), append=len(kept))
        cells = kept + (first_cells - first_values).repeat(counts)
        return np.column_stack(np.divmod(cells, self.shape[1])), self.values[kept].astype(float)

    def paired(self) -> tuple[Floats, Floats]:
        m, n = self.shape
        sums = np.zeros(m + n)
        if len(self.missed):
            sums += np.delete(self.missed[: m + 1 + n], m)
        _kernel.paired(self.stretches, self.values, self.shape, sums)
        return sums[:m], sums[m:]

    def mea(self, threshold: float) -> Ints:
        runs = _kernel.mea(self.stretches, self.values, self.shape, threshold)
        found = np.frombuffer(runs, np.int32).reshape(-1, 3)
        return Traces(found, [0, len(found)]).pairs(0)

    @functools.cached_property
    def _firsts(self) -> tuple[Ints, Ints]:
        """Where each stretch begins: in the flattened table, and in `values`."""
        i, j, lengths = self.stretches.astype(np.int64).T
        return i * self.shape[1] + j, lengths.cumsum() - lengths
