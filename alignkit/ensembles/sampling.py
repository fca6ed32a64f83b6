"""Any number of samples, as a stream of data frames."""

import contextlib
from collections.abc import Generator, Iterable, Iterator
from typing import TYPE_CHECKING, Any, BinaryIO

import attrs
import numpy as np

from alignkit.ensembles.alignment import Alignment
from alignkit.ensembles.ensemble import Ensemble
from alignkit.ensembles.format import Result
from alignkit.ensembles.samples import Samples
from alignkit.ensembles.saving import samples_of, write_ensemble
from alignkit.problem.traces import Traces
from alignkit.support.memory import divided, require_memory
from alignkit.support.progress import report_progress
from alignkit.support.threads import mapped_ahead

if TYPE_CHECKING:
    import polars as pl

_LETTERS_PER_FRAME = 1 << 22
_LEAST_ROWS = 512  # since each draw costs one more sweep of the table
_MOST_ROWS = 1 << 15
_BYTES_PER_LETTER = 40  # of a frame, with its copies and the parts drawn ahead, twice over
_PILOT = 256  # samples from which the size of all is estimated
_MARGIN = 1.2
_AHEAD = 12  # frames to draw while polars loads; they are small until formatted as text
_MOST_FRAMES = 4  # drawn in one call, to share its sweep of the table
_IDENTITY = ("cigar", "a_start", "b_start")
_LABELS = ("count", "agreement", "distance")


class _Written(Samples):
    """Samples that report how far a format has read them."""

    def __iter__(self) -> Iterator[Alignment]:
        for number in range(len(self)):
            if number % 64 == 63:
                report_progress("Writing", number / len(self))
            yield self[number]


@attrs.frozen(eq=False)
class Sampling:
    """A request for samples, which a `Format` can draw and write a part at a time.

    Parameters
    ----------
    ensemble : Ensemble
        What to draw from.
    count : int
        How many to draw.
    seed : int
        As for `Ensemble.sample`, which gives the same samples.
    threads : int
        How many threads draw.
    collapse : bool
        Give one row for each distinct alignment, with its `count`, the most frequent first.
    reference : Alignment, optional
        A baseline alignment. It adds each sample's `agreement` with it and `distance` from it.

    Examples
    --------
    >>> import alignkit as ak
    >>> ensemble = ak.ensemble("CPSGCTNFKCA", "CPTGNYKCA", scoring="blosum62")
    >>> from alignkit.io import Sampling
    >>> sampling = Sampling(ensemble, count=1000, seed=1, collapse=True)
    >>> sum(frame["count"].sum() for frame in sampling.frames())
    1000
    """

    ensemble: Ensemble
    count: int
    seed: int
    threads: int = 1
    collapse: bool = False
    reference: Alignment | None = None

    def frames(self) -> Generator["pl.DataFrame", None, None]:
        """Yield the rows of `Samples.to_polars` in one data frame or more, each of bounded size.

        Examples
        --------
        >>> import alignkit as ak
        >>> from alignkit.io import Sampling
        >>> sampling = Sampling(ak.ensemble("MKWVTF", "MKWTF"), count=100, seed=1)
        >>> [frame.height for frame in sampling.frames()]
        [100]
        """
        if self.collapse:
            self._require_room(held=False)
        with contextlib.closing(self._parts()) as parts:
            frames = (samples.to_polars(self.reference) for samples in parts)
            yield from self._collapsed(frames) if self.collapse else frames

    def result(self) -> Result:
        """Draw all the samples, and return them as the alignments of a `Result`.

        Examples
        --------
        >>> import alignkit as ak
        >>> from alignkit.io import Sampling
        >>> sampling = Sampling(ak.ensemble("MKWVTF", "MKWTF"), count=100, seed=1)
        >>> sampling.result().facts
        {'samples': 100, 'seed': 1}
        """
        self._require_room(held=True)
        traces: list[Traces] = []
        labels: list[dict[str, Any]] = []
        if self.collapse:
            for frame in self.frames():
                traces.append(samples_of(frame, self.ensemble, self.seed).traces)
                labels += frame.select(name for name in _LABELS if name in frame.columns).to_dicts()
        else:
            with contextlib.closing(self._parts()) as parts:
                for part in parts:
                    traces.append(part.traces)
                    labels += self._comparisons(part)
        samples = _Written(self.ensemble, Traces.joined(traces), self.seed)
        return attrs.evolve(self._blank(), alignments=samples, labels=labels)

    def write_parquet(self, stream: BinaryIO) -> None:
        """Write the file that `alignkit.read_ensemble` reads.

        Parameters
        ----------
        stream : binary file
            Where to write.

        Examples
        --------
        >>> import alignkit as ak
        >>> from alignkit.io import Sampling
        >>> sampling = Sampling(ak.ensemble("MKWVTF", "MKWTF"), count=100, seed=1)
        >>> with open("samples.parquet", "wb") as stream:
        ...     sampling.write_parquet(stream)
        >>> len(ak.read_ensemble("samples.parquet"))
        100
        """
        with contextlib.closing(self.frames()) as frames:
            write_ensemble(self._blank(), frames, stream)

    def _blank(self) -> Result:
        return Result("sample", self.ensemble, [], facts={"samples": self.count, "seed": self.seed})

    def _comparisons(self, part: Samples) -> list[dict[str, Any]]:
        if self.reference is None:
            return []
        columns = part._compared(self.ensemble.alignment(self.reference)._in_problem)
        rows = zip(*(column.tolist() for column in columns.values()), strict=True)
        return [dict(zip(columns, row, strict=True)) for row in rows]

    def _parts(self) -> Generator[Samples, None, None]:
        """Yield the samples of each frame."""
        rows = self._rows()
        if self.count <= rows:
            yield from self._drawn(range(self.count))
            return
        _ = self.ensemble.log_z  # once, before the threads ask for it
        threads, _ = divided(self.ensemble.problem.memory, self.threads)
        # Larger draws must fit the budget, and leave each thread several.
        frames = min(self._fitting(), self.count // 4) // (rows * threads)
        frames = min(max(frames, 1), _MOST_FRAMES)
        starts, numbers = range(0, self.count, frames * rows), range(self.count)
        ranges = (numbers[start : start + starts.step] for start in starts)
        draws = mapped_ahead(self._drawn, ranges, threads, ahead=_AHEAD // frames + threads)
        with contextlib.closing(draws):
            for done, parts in zip(starts, draws, strict=True):
                report_progress("Sampling", done / self.count)
                yield from parts

    def _drawn(self, numbers: range) -> list[Samples]:
        """The samples of these numbers, cut into frames."""
        samples = self.ensemble.sample(len(numbers), self.seed, skip=numbers.start)
        parts = [attrs.evolve(samples, traces=x) for x in _cut(samples.traces, self._rows())]
        for part in parts:
            _ = part.scores  # computed here, on the worker thread
        return parts

    def _fitting(self) -> int:
        """The most rows of a frame that the memory budget allows."""
        letters = sum(self.ensemble.problem.shape) + 1
        return max(self.ensemble.problem.memory // (_BYTES_PER_LETTER * letters), 1)

    def _rows(self) -> int:
        letters = sum(self.ensemble.problem.shape) + 1
        return min(max(_LETTERS_PER_FRAME // letters, _LEAST_ROWS), _MOST_ROWS, self._fitting())

    def _require_room(self, *, held: bool) -> None:
        """Raise TooLargeError, before drawing, if the samples cannot be collapsed or `held`.

        The pilot has a seed of its own, so that a second try needs what the first one said.
        """
        memory, letters = self.ensemble.problem.memory, sum(self.ensemble.problem.shape)
        if self.count * (1000 + 20 * letters) <= memory:  # whatever is drawn
            return
        pilot = self.ensemble.sample(min(self.count, _PILOT), seed=0)
        rows, needed = float(self.count), 0.0
        if self.collapse:
            # A sample of probability p is drawn about Poisson(count * p) times, and gives one row.
            times = np.exp(pilot.log_probabilities.clip(-600, 0)) * self.count
            rows *= float(np.mean(-np.expm1(-times) / times))
            needed = min(2 * rows, self.count) * _collapsing_bytes(pilot.to_polars()) / len(pilot)
        if held:
            labels = self.collapse + 2 * (self.reference is not None)
            # The runs are copied once, to be joined. The labels of a row become a dict.
            runs = pilot.traces.runs.nbytes / len(pilot)
            needed += rows * (2 * runs + 40 + (labels and 200 + 40 * labels))
        how = "collapsing" if self.collapse else "holding"
        plain = "without --collapse, " * self.collapse + "plain Parquet, TSV and CSV hold none"
        require_memory(_MARGIN * needed, memory, f"{how} {self.count:,} samples ({plain})")

    def _collapsed(self, frames: Iterable["pl.DataFrame"]) -> Iterator["pl.DataFrame"]:
        """Merge equal alignments. Merging whenever the rows have doubled keeps the cost linear."""
        import polars as pl

        def merged(parts: list[pl.DataFrame]) -> pl.DataFrame:
            rows = pl.concat(parts)
            others = pl.exclude(*_IDENTITY, "count").first()
            return rows.group_by(_IDENTITY).agg(others, pl.col("count").sum()).select(rows.columns)

        held: list[pl.DataFrame] = []
        memory, drawn = self.ensemble.problem.memory, 0
        for frame in frames:
            drawn += frame.height
            held.append(frame.with_columns(count=pl.lit(1, pl.Int64)))
            if sum(part.height for part in held) >= 2 * held[0].height:
                held = [merged(held)]
            if (size := sum(map(_collapsing_bytes, held))) > memory:  # the pilot missed a long tail
                require_memory(size * self.count / drawn, memory, "collapsing the samples")
        order = ["count", "score", *_IDENTITY]
        rows = merged(held).sort(order, descending=[key not in _IDENTITY for key in order])
        yield from rows.iter_slices(self._rows()) if rows.height else [rows]


def _cut(traces: Traces, size: int) -> Iterator[Traces]:
    """One part or more, of `size` traces at most. They share the runs of the whole."""
    for start in range(0, max(len(traces), 1), size):
        offsets = traces.offsets[start : start + size + 1]
        yield Traces(traces.runs[offsets[0] : offsets[-1]], offsets - offsets[0])


def _collapsing_bytes(frame: "pl.DataFrame") -> float:
    """Merging and sorting copy the rows, and index them."""
    return 3 * frame.estimated_size() + 200 * frame.height
