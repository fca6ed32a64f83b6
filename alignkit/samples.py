"""Sampled alignments, stored compactly."""

import functools
from collections.abc import Sequence
from typing import TYPE_CHECKING, overload

import attrs
import numpy as np

from alignkit.alignment import Alignment
from alignkit.arrays import Floats
from alignkit.traces import Traces

if TYPE_CHECKING:
    import polars as pl

    from alignkit.distribution import Ensemble


@attrs.frozen(eq=False, repr=False)
class Samples(Sequence[Alignment]):
    """A sequence of alignments that makes each `Alignment` only when it is asked for."""

    ensemble: "Ensemble"
    traces: Traces
    seed: int | None

    def __len__(self) -> int:
        return len(self.traces)

    @overload
    def __getitem__(self, index: int) -> Alignment: ...
    @overload
    def __getitem__(self, index: slice) -> "Samples": ...
    def __getitem__(self, index: int | slice) -> "Alignment | Samples":
        if isinstance(index, slice):
            return attrs.evolve(self, traces=self.traces.take(np.arange(len(self))[index]))
        return Alignment(self.ensemble, self.traces.pairs(range(len(self))[index]))

    @functools.cached_property
    def scores(self) -> Floats:
        return self.ensemble.engine.scores(self.ensemble.problem, self.traces)

    @functools.cached_property
    def log_probabilities(self) -> Floats:
        return self.ensemble._log_probabilities(self.traces, self.scores)

    def to_polars(self) -> "pl.DataFrame":
        """A row to a sample: score, log_probability, digits, cigar, a_start, b_start."""
        import polars as pl

        ensemble, traces = self.ensemble, self.traces
        cigars, digits = ensemble.engine.spell(ensemble.problem, traces, *ensemble._letters)
        starts = np.zeros((2, len(self)), np.int32)
        if ensemble.problem.local:
            filled = np.diff(traces.offsets) > 0
            starts[:, filled] = traces.runs[traces.offsets[:-1][filled], :2].T
        return pl.DataFrame(
            {
                "score": self.scores,
                "log_probability": self.log_probabilities,
                "digits": pl.Series(values=digits).cast(pl.String),
                "cigar": pl.Series(values=cigars).cast(pl.String),
                "a_start": starts[0],
                "b_start": starts[1],
            }
        )

    def __repr__(self) -> str:
        return f"<{len(self)} samples of {self.ensemble!r}, seed {self.seed}>"
