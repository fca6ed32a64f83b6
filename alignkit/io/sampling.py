"""Any number of samples as a stream of frames."""

from collections.abc import Iterable, Iterator
from typing import TYPE_CHECKING, BinaryIO

import attrs

from alignkit.alignment import Alignment
from alignkit.distribution import Ensemble
from alignkit.io.ensembles import samples_of, write_ensemble
from alignkit.io.format import Result
from alignkit.memory import require_memory
from alignkit.progress import report_progress
from alignkit.samples import Samples
from alignkit.traces import Traces

if TYPE_CHECKING:
    import polars as pl

_LETTERS_PER_FRAME = 1 << 22
_LEAST_ROWS = 512  # each frame sweeps the table again
_MOST_ROWS = 1 << 15
_IDENTITY = ("cigar", "a_start", "b_start")
_LABELS = ("count", "agreement", "distance")


@attrs.frozen(eq=False)
class Sampling:
    """Samples that are yet to be drawn: the first `count` of the series that `seed` defines."""

    ensemble: Ensemble
    count: int
    seed: int
    threads: int = 1
    collapse: bool = False
    """One row for each distinct alignment, with its `count`, the most frequent first."""
    reference: Alignment | None = None
    """Adds each sample's `agreement` with this alignment, and its `distance` from it."""

    def frames(self) -> Iterator["pl.DataFrame"]:
        """The rows of `Samples.to_polars` in one frame or more, each of bounded size."""
        frames = (samples.to_polars(self.reference) for samples in self._parts())
        return self._collapsed(frames) if self.collapse else frames

    def result(self) -> Result:
        """All rows at once, as alignments."""
        import polars as pl

        traces, labels, size = [], [], 0
        for frame in self.frames():
            traces.append(samples_of(frame, self.ensemble, self.seed).traces)
            labels.append(frame.select(name for name in _LABELS if name in frame.columns))
            size += 2 * traces[-1].runs.nbytes + 100 * labels[-1].width * frame.height
            self._require(size, "holding the samples (Parquet and TSV hold none)")
        samples = Samples(self.ensemble, Traces.joined(traces), self.seed)
        return attrs.evolve(self._blank(), alignments=samples, labels=pl.concat(labels).to_dicts())

    def write_parquet(self, stream: BinaryIO) -> None:
        """The file that `read_ensemble` reads."""
        write_ensemble(self._blank(), self.frames(), stream)

    def _blank(self) -> Result:
        return Result("sample", self.ensemble, [], facts={"samples": self.count, "seed": self.seed})

    def _parts(self) -> Iterator[Samples]:
        for done in range(0, max(self.count, 1), rows := self._rows()):
            report_progress("Sampling", done / max(self.count, 1))
            count = min(rows, self.count - done)
            yield self.ensemble.sample(count, self.seed, skip=done, threads=self.threads)

    def _rows(self) -> int:
        letters = sum(self.ensemble.problem.shape) + 1
        return min(max(_LETTERS_PER_FRAME // letters, _LEAST_ROWS), _MOST_ROWS)

    def _collapsed(self, frames: Iterable["pl.DataFrame"]) -> Iterator["pl.DataFrame"]:
        import polars as pl

        def merged(parts: list[pl.DataFrame]) -> pl.DataFrame:
            rows = pl.concat(parts)
            others = pl.exclude(*_IDENTITY, "count").first()
            return rows.group_by(_IDENTITY).agg(others, pl.col("count").sum()).select(rows.columns)

        held: list[pl.DataFrame] = []
        for frame in frames:
            held.append(frame.with_columns(count=pl.lit(1, pl.Int64)))
            if sum(part.height for part in held) >= 2 * held[0].height:
                held = [merged(held)]
            size = 3 * sum(part.estimated_size() for part in held)  # merging and sorting copy
            self._require(size, "collapsing the samples")
        order = ["count", "score", *_IDENTITY]
        rows = merged(held).sort(order, descending=[key not in _IDENTITY for key in order])
        yield from rows.iter_slices(self._rows()) if rows.height else [rows]

    def _require(self, size: float, purpose: str) -> None:
        require_memory(size, self.ensemble.problem.memory, purpose)
