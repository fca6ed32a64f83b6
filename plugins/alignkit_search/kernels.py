"""The calls into C. Each scores pairs of sequences for local alignment, without the GIL."""

import enum
import importlib
from types import ModuleType
from typing import Any

import attrs
import numpy as np

from alignkit import AlignkitError
from alignkit.plugin import Floats
from alignkit_search.alphabet import Library

LETTERS = 32
"""The side of a table in C, where the last code is for padding."""

_LARGEST_BYTE = 63


class _Sweep(enum.IntEnum):
    BYTES, OPTIMAL, ODDS = range(3)


def extension() -> ModuleType:
    try:
        return importlib.import_module("alignkit_search._scan")
    except ImportError:
        raise AlignkitError(
            "search and its statistics need alignkit's C extension; "
            "reinstall alignkit where a C compiler works"
        ) from None


@attrs.frozen(eq=False)
class Kernel:
    """Scores by letter code, and affine gap costs, in nats.

    Results are (queries, targets). So are `shifts`, which are subtracted from every pair score of
    those two sequences. It is fastest with the targets sorted by length.
    """

    table: Floats
    open: float
    extend: float

    def optimal(self, queries: Library, targets: Library, shifts: "Floats | float" = 0) -> Floats:
        return self._call("sweep", queries, targets, shifts, _Sweep.OPTIMAL)

    def log_z(self, queries: Library, targets: Library, shifts: "Floats | float" = 0) -> Floats:
        """log Z up to about 88; infinite past that."""
        found = self._call("sweep", queries, targets, shifts, _Sweep.ODDS)
        return np.where(np.isnan(found), np.inf, found)

    def rounded_optimal(self, queries: Library, targets: Library, unit: float) -> Floats:
        """The optimal score with all costs in whole units; infinite past some 150 of them."""

        def whole(values: Any) -> Any:
            return np.clip(np.round(values / unit), -_LARGEST_BYTE, _LARGEST_BYTE)

        rounded = Kernel(whole(self.table), whole(self.open), max(whole(self.extend), 1))
        return rounded._call("sweep", queries, targets, 0, _Sweep.BYTES) * unit

    def heuristic(self, name: str, query: Library, targets: Library, *settings: Any) -> Floats:
        """One query's scores under `blast` or `fasta`, given their words and limits."""
        return self._call(name, query, targets, 0, *settings)

    def _call(
        self, name: str, queries: Library, targets: Library, shifts: "Floats | float", *rest: Any
    ) -> Floats:
        scoring = np.zeros(LETTERS * LETTERS + 2, np.float32)
        size = len(self.table)
        scoring[:-2].reshape(LETTERS, LETTERS)[:size, :size] = self.table
        scoring[-2:] = self.open, self.extend
        scores, every_shift = np.empty((2, len(queries), len(targets)), np.float32)
        every_shift[:] = shifts
        sequences = (queries.codes, queries.spans), (targets.codes, targets.spans)
        getattr(extension(), name)(scoring, *sequences, every_shift, scores, *rest)
        return scores.astype(float)
