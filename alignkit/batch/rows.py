"""Turning a chunk of pairs into rows. `schemas/batch-1.json` is their contract."""

from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

import attrs
import numpy as np
import polars as pl

from alignkit.aligner import Aligner
from alignkit.arrays import Floats, Ints
from alignkit.batch.chunks import Chunk, Pair
from alignkit.errors import AlignkitError, InputError, OptionError, probability
from alignkit.io.text import printable
from alignkit.memory import default_budget
from alignkit.model.backend import Backend, Decoded
from alignkit.model.model import Model
from alignkit.molecule import comparable
from alignkit.precision import require_precision
from alignkit.problem import Problem
from alignkit.record import sound


def _threshold(value: float | str) -> float:
    return probability("threshold", value)


class _Group(NamedTuple):
    """Pairs that go to one backend in one call, with their places in the chunk."""

    places: list[int]
    scorings: list[str]
    jobs: list[tuple[Problem, bytes, bytes]]


@attrs.frozen(eq=False)
class Work:
    """What to find for each pair. A row depends on nothing else, so chunks may be cut anywhere."""

    aligner: Aligner
    threshold: float = attrs.field(converter=_threshold)
    optimal_score: bool
    confidence: bool

    @property
    def schema(self) -> dict[str, Any]:
        return {
            "pair": pl.Int64,
            **dict.fromkeys(("a_name", "b_name", "scoring"), pl.String),
            **dict.fromkeys(("log_z", "score", "identity", "expected_accuracy"), pl.Float64),
            **dict.fromkeys(("a_start", "a_end", "b_start", "b_end"), pl.Int64),
            "cigar": pl.String,
            **({"optimal_score": pl.Float64} if self.optimal_score else {}),
            **({"confidence": pl.List(pl.Float32)} if self.confidence else {}),
            "error": pl.String,
        }

    def __call__(self, chunk: Chunk) -> pl.DataFrame:
        errors: dict[int, Exception] = {}
        parts = [
            self._frame(chunk, places, columns)
            for backend, group in self._groups(chunk.pairs, errors).items()
            for places, columns in self._solved(backend, group, errors)
        ]
        if errors or not parts:
            messages = [printable(str(error)) for error in errors.values()]
            parts.append(self._frame(chunk, list(errors), {"error": messages}))
        return parts[0] if len(parts) == 1 else pl.concat(parts).sort("pair")

    def _groups(self, pairs: Sequence[Pair], errors: dict[int, Exception]) -> dict[Backend, _Group]:
        """This loop holds the GIL for every pair, so each microsecond in it counts."""
        aligner, memory = self.aligner, self.aligner.memory or default_budget()
        groups: dict[Backend, _Group] = {}
        model: Model | None = None
        backend: Backend | None = None
        for place, (a, b) in enumerate(pairs):
            try:
                if (chosen := aligner.model(sound(a), sound(b))) is not model:
                    model, label = chosen, chosen.scoring.label
                problem = chosen.problem(a, b, memory)
                if (engine := aligner._backend_for(problem)) is not backend:
                    backend, group = engine, groups.setdefault(engine, _Group([], [], []))
            except OptionError:
                raise  # no fault of this pair's
            except AlignkitError as error:
                errors[place] = error
                continue
            group.places.append(place)
            group.scorings.append(label)
            group.jobs.append((problem, *comparable(a, b, chosen.scoring.molecule)))
        return groups

    def _solved(
        self, backend: Backend, group: _Group, errors: dict[int, Exception]
    ) -> Iterator[tuple[list[int], dict[str, Any]]]:
        """The places and columns of the pairs that succeed. One that fails is found by halving."""
        try:
            yield group.places, self._columns(backend, group)
        except (AlignkitError, MemoryError) as error:
            if half := len(group.places) // 2:
                for part in (slice(half), slice(half, None)):
                    halved = _Group(group.places[part], group.scorings[part], group.jobs[part])
                    yield from self._solved(backend, halved, errors)
            else:
                known = isinstance(error, AlignkitError)
                errors[group.places[0]] = error if known else MemoryError("out of memory")

    def _columns(self, backend: Backend, group: _Group) -> dict[str, Any]:
        decoded = backend.decode(group.jobs, self.threshold)
        if not np.isfinite(decoded.log_z).all():
            raise InputError(f"scoring {group.scorings[0]!r} gave scores out of range")
        # The worst of each: if that is refused, halving comes down to the pairs that earn it.
        longest = max(len(job[1]) for job in group.jobs), max(len(job[2]) for job in group.jobs)
        require_precision(np.abs(decoded.log_z).max(), longest, self.aligner.temperature)
        traces, problems = decoded.traces, [job[0] for job in group.jobs]
        bounds = np.concatenate([[0], traces.runs[:, 2].cumsum()])[traces.offsets]
        sizes = np.diff(bounds)
        paired = np.maximum(sizes, 1)
        columns = {
            "scoring": group.scorings,
            "log_z": decoded.log_z,
            "score": decoded.scores,
            "identity": decoded.identities / paired,
            "expected_accuracy": _sums(decoded.confidence, bounds) / paired,
            "cigar": decoded.cigars,
            **_spans(decoded, group),
        }
        if self.optimal_score:
            columns["optimal_score"] = list(map(backend.optimal_score, problems))
        if self.confidence:
            joined = pl.Series(decoded.confidence.astype(np.float32))
            columns["confidence"] = list(map(joined.slice, bounds.tolist(), sizes.tolist()))
        return columns

    def _frame(self, chunk: Chunk, places: list[int], columns: dict[str, Any]) -> pl.DataFrame:
        pairs = [chunk.pairs[place] for place in places]
        columns = columns | {
            "pair": np.array(places, np.int64) + chunk.start,
            "a_name": [a.name for a, _ in pairs],
            "b_name": [b.name for _, b in pairs],
        }
        nulls = [None] * len(places)
        return pl.DataFrame(
            [pl.Series(name, columns.get(name, nulls), kind) for name, kind in self.schema.items()]
        )


def _sums(values: Floats, bounds: Ints) -> Floats:
    """The sum of the values between each two bounds, with no rounding carried from earlier ones."""
    sums, filled = np.zeros(len(bounds) - 1), bounds[:-1] < bounds[1:]
    sums[filled] = np.add.reduceat(values.astype(float), bounds[:-1][filled])
    return sums


def _spans(decoded: Decoded, group: _Group) -> dict[str, Ints]:
    """The half-open ranges that the CIGARs spell out."""
    starts, ends = np.zeros((2, 2, len(group.jobs)), np.int64)
    if group.jobs[0][0].local:
        runs, offsets = decoded.traces.runs, decoded.traces.offsets
        filled = offsets[:-1] < offsets[1:]
        first, last = runs[offsets[:-1][filled]], runs[offsets[1:][filled] - 1]
        starts[:, filled], ends[:, filled] = first[:, :2].T, (last[:, :2] + last[:, 2:]).T
    else:
        ends[0] = [len(a) for _, a, _ in group.jobs]
        ends[1] = [len(b) for _, _, b in group.jobs]
    return {"a_start": starts[0], "a_end": ends[0], "b_start": starts[1], "b_end": ends[1]}
