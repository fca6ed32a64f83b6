"""Turning a chunk of pairs into rows. `schemas/batch-2.json` is their contract."""

import contextlib
import functools
import itertools
from collections.abc import Iterable, Iterator, Sequence
from typing import Any, NamedTuple, TypeAlias

import attrs
import numpy as np
import polars as pl

from alignkit.backends import choice
from alignkit.backends.backend import Backend, Decoded
from alignkit.bands.choice import with_band
from alignkit.bands.option import BandOption, require_room, warn_if_slow
from alignkit.batch import translated
from alignkit.batch.bundling import Bundlers
from alignkit.batch.chunks import Chunk, Pair, records, unpacked_slices
from alignkit.batch.packing import Packer
from alignkit.batch.settings import Settings
from alignkit.model.model import Model
from alignkit.model.prepared import MOST_AT_ONCE, PreparedScoring
from alignkit.problem import Problem
from alignkit.problem.bundle import Bundle
from alignkit.problem.packed import Packed
from alignkit.problem.screen import Flags
from alignkit.relatedness import look_unrelated, looks_unrelated_along
from alignkit.sequences.identity import comparable
from alignkit.sequences.molecule import Molecule
from alignkit.sequences.pairs import Notebook
from alignkit.sequences.record import Faulty, Record, require_readable, with_chain_breaks
from alignkit.sequences.view import View, Views, relative_strand
from alignkit.support.arrays import Floats, Ints
from alignkit.support.errors import AlignkitError, InputError, OptionError, probability
from alignkit.support.memory import default_budget
from alignkit.support.precision import require_precision
from alignkit.support.text import printable
from alignkit.views.choice import choose_views, needs_views, takes_as_given, warn_if_reversed

Job: TypeAlias = tuple[Problem, bytes, bytes]
_Modelled: TypeAlias = tuple[int, Record, Record, Model]  # first, its place in the chunk
_Numbered: TypeAlias = Iterable[tuple[int, Pair]]

_CHECKED_FOR_REVERSAL = 4  # of a chunk's unrelated pairs: checking all would slow the batch
_BAND_SCHEMA = {"edge_probability": pl.Float64, "band_note": pl.String}


def _threshold(value: float | str) -> float:
    return probability("threshold", value)


class _Group(NamedTuple):
    """Pairs that go to one backend in one call, with their places in the chunk."""

    places: list[int]
    scorings: list[str]
    molecules: list[Molecule | None]
    jobs: list[Job] | Packed | Bundle

    def lengths(self) -> Ints:
        if isinstance(self.jobs, Packed):
            return np.diff(self.jobs.offsets, axis=0)
        if isinstance(self.jobs, Bundle):
            return self.jobs.lengths
        return np.array([(len(a), len(b)) for _, a, b in self.jobs])


@attrs.frozen(eq=False)
class Work:
    """A batch's settings. Calling it on a chunk gives that chunk's rows.

    A row depends only on these and on its own pair, so chunks may be cut anywhere.
    """

    aligner: Settings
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
            "aligned_pairs": pl.Int64,
            "looks_unrelated": pl.Boolean,
            "strand": pl.String,
            "strand_in_doubt": pl.Boolean,
            **(translated.SCHEMA if self.aligner.translate else {}),
            **(_BAND_SCHEMA if self.aligner.band else {}),
        }

    @functools.cached_property
    def packer(self) -> Packer | None:
        return Packer.of(self.aligner)

    @functools.cached_property
    def bundlers(self) -> Bundlers | None:
        return None if self.packer else Bundlers.of(self.aligner)

    def __call__(self, chunk: Chunk, notebook: Notebook) -> pl.DataFrame:
        """The notebook keeps what is found about the sequences, for later chunks."""
        if self.aligner.scoring._reads_chain_breaks:
            pairs = map(records, chunk.pairs)
            chunk = Chunk(
                chunk.start, [(with_chain_breaks(a), with_chain_breaks(b)) for a, b in pairs]
            )
        for last in chunk.pairs[-1:]:  # a slow pair fills its chunk
            warn_if_slow(len(last[0]), len(last[1]), self.aligner.band)
        if takes_as_given(self.aligner):
            rows = self._rows(chunk, notebook)
            if self.aligner.strand is None and self.aligner.scoring.molecule != "protein":
                for place in rows["looks_unrelated"].arg_true()[:_CHECKED_FOR_REVERSAL]:
                    warn_if_reversed(*records(chunk.pairs[place]), self.aligner)
            return rows
        places = np.flatnonzero(needs_views(chunk.listed(notebook), self.aligner)).tolist()
        if not places:
            return self._rows(chunk, notebook)
        views = choose_views([records(chunk.pairs[place]) for place in places], self.aligner)
        aligned = chunk.pairs.copy()
        for place, (a, b) in zip(places, views, strict=True):
            aligned[place] = a.aligned, b.aligned
        # A sequence that was turned or translated is a new record each time, and not worth keeping.
        of_a = {place: a for place, (a, _) in zip(places, views, strict=True)}
        rows = self._rows(Chunk(chunk.start, aligned), notebook.for_reading(), of_a)
        rows = _in_own_positions(rows, places, views)
        return translated.with_frames(rows, views) if self.aligner.translate else rows

    def _rows(
        self, chunk: Chunk, notebook: Notebook, of_a: dict[int, View] | None = None
    ) -> pl.DataFrame:
        """The rows of pairs that are aligned as they are. Notes name positions by views `of_a`."""
        errors: dict[int, str] = {}
        groups: Iterable[tuple[Backend, _Group]]
        notes: dict[int, dict[str, Any]] = {}
        if self.aligner.band:
            groups = self._banded(self.aligner.band, chunk, of_a or {}, notes, errors)
        elif self.packer and (packed := self._packed(self.packer, chunk.pairs, errors)) is not None:
            groups = packed.items()
        else:
            groups = self._unpacked(chunk, notebook, errors)
        parts = [
            self._frame(chunk, places, columns | notes.get(places[0], {}))
            for backend, group in groups
            for places, columns in self._solved(backend, group, chunk.pairs, errors)
        ]
        if errors or not parts:
            messages = list(map(printable, errors.values()))
            parts.append(self._frame(chunk, list(errors), {"error": messages}))
        return parts[0] if len(parts) == 1 else pl.concat(parts).sort("pair")

    def _packed(
        self, packer: Packer, pairs: Sequence[Pair], errors: dict[int, str]
    ) -> dict[Backend, _Group] | None:
        """The chunk as one packed group; None if the backend does not support its problem.

        Pairs are looked at one by one only if some sequence is unreadable or has an unknown letter.
        """

        def pack(places: list[int], chosen: Sequence[Pair]) -> dict[Backend, _Group] | None:
            texts = _texts(chosen)
            packed = packer(texts[::2], texts[1::2])
            if choice.why_unsupported(packer.backend, packed.shared):
                return None
            matrix, count = packer.matrix, len(places)
            group = _Group(places, [matrix.label] * count, [matrix.molecule] * count, packed)
            return {packer.backend: group} if places else {}

        if Faulty not in map(type, itertools.chain.from_iterable(pairs)):
            with contextlib.suppress(InputError):
                return pack(list(range(len(pairs))), pairs)
        good = {}
        for place, pair in enumerate(map(records, pairs)):
            try:
                for record in list(map(require_readable, pair)):
                    packer.matrix.encode(record)
                good[place] = pair
            except InputError as error:
                errors[place] = str(error)
        return pack(list(good), list(good.values()))

    def _unpacked(
        self, chunk: Chunk, notebook: Notebook, errors: dict[int, str]
    ) -> Iterator[tuple[Backend, _Group]]:
        """The pairs that can be bundled, and then the others, as many at a time as is safe."""
        if not self.bundlers:
            yield from self._groups(enumerate(chunk.pairs), errors).items()
            return
        pairs, left = chunk.listed(notebook), np.ones(len(chunk.pairs), bool)
        for places, scoring, bundle in self.bundlers(pairs):
            left[places], count = False, len(places)
            labels, molecules = [scoring.label] * count, [scoring.molecule] * count
            yield self.bundlers.backend, _Group(places.tolist(), labels, molecules, bundle)
        for places in unpacked_slices(np.flatnonzero(left), pairs.lengths[left]):
            some = [(place, chunk.pairs[place]) for place in places.tolist()]
            yield from self._groups(some, errors).items()

    def _banded(
        self,
        band: BandOption,
        chunk: Chunk,
        of_a: dict[int, View],
        notes: dict[int, dict[str, Any]],
        errors: dict[int, str],
    ) -> Iterator[tuple[Backend, _Group]]:
        """A group for each pair, as each has its own band. `notes` gets its further columns."""
        backends, memory = self.aligner._backends, self.aligner.memory or default_budget()
        for place, a, b, model in self._with_models(enumerate(chunk.pairs), errors):
            view, molecule = of_a.get(place, View(a)), model.scoring.molecule
            try:
                require_room(len(a), len(b), memory)
                problem, _, edge, cautions = with_band(
                    model.problem(a, b, memory), band, view, b, molecule, backends
                )
            except OptionError:
                raise  # a bad option fails the whole batch
            except AlignkitError as error:
                errors[place] = str(error)
                continue
            del _  # the posterior: `decode` makes its own
            notes[place] = {"edge_probability": [edge], "band_note": ["; ".join(cautions) or None]}
            jobs = [(problem, *comparable(a, b, molecule))]
            yield (
                choice.choose(backends, problem),
                _Group([place], [model.scoring.label], [molecule], jobs),
            )

    def _groups(self, pairs: _Numbered, errors: dict[int, str]) -> dict[Backend, _Group]:
        """A problem for each pair, grouped by backend. This loop holds the GIL: keep it fast."""
        aligner, memory = self.aligner, self.aligner.memory or default_budget()
        groups: dict[Backend, tuple[list[int], list[str], list[Molecule | None], list[Job]]] = {}
        model: Model | None = None
        backend: Backend | None = None
        for place, a, b, chosen in self._with_models(pairs, errors):
            try:
                if chosen is not model:
                    model, label, molecule = chosen, chosen.scoring.label, chosen.scoring.molecule
                problem = chosen.problem(a, b, memory)
                if (solver := choice.choose(aligner._backends, problem)) is not backend:
                    backend = solver
                    places, scorings, molecules, jobs = groups.setdefault(solver, ([], [], [], []))
            except OptionError:
                raise  # a bad option fails the whole batch
            except AlignkitError as error:
                errors[place] = str(error)
                continue
            places.append(place)
            scorings.append(label)
            molecules.append(molecule)
            jobs.append((problem, *comparable(a, b, molecule)))
        return {backend: _Group(*lists) for backend, lists in groups.items()}

    def _with_models(self, pairs: _Numbered, errors: dict[int, str]) -> Iterator[_Modelled]:
        """Each pair with its model. A `PreparedScoring` is handed the sequences of many at once."""
        numbered = ((place, records(pair)) for place, pair in pairs)
        while some := list(itertools.islice(numbered, MOST_AT_ONCE // 2)):
            found = []
            for place, (a, b) in some:
                try:
                    found.append(
                        (place, a, b, self.aligner.model(require_readable(a), require_readable(b)))
                    )
                except OptionError:
                    raise  # a bad option fails the whole batch
                except AlignkitError as error:
                    errors[place] = str(error)
            _prepare(found)
            yield from found

    def _solved(
        self, backend: Backend, group: _Group, pairs: Sequence[Pair], errors: dict[int, str]
    ) -> Iterator[tuple[list[int], dict[str, Any]]]:
        """The places and columns of the pairs that succeed.

        If the group fails, it is halved until the pairs at fault are found. They go into `errors`.
        """
        try:
            yield group.places, self._columns(backend, group, pairs)
        except (AlignkitError, MemoryError) as error:
            if half := len(group.places) // 2:
                for part in (slice(half), slice(half, None)):
                    halved = _Group._make(column[part] for column in group)
                    yield from self._solved(backend, halved, pairs, errors)
            else:
                known = isinstance(error, AlignkitError)
                errors[group.places[0]] = str(error) if known else "out of memory"

    def _columns(self, backend: Backend, group: _Group, pairs: Sequence[Pair]) -> dict[str, Any]:
        if isinstance(group.jobs, Packed):
            decoded = backend.decode_packed(group.jobs, self.threshold)
        elif isinstance(group.jobs, Bundle):
            decoded = backend.decode_bundle(group.jobs, self.threshold)
        else:
            decoded = backend.decode(group.jobs, self.threshold)
        if not np.isfinite(decoded.log_z).all():
            raise InputError(f"scoring {group.scorings[0]!r} gave scores out of range")
        # Check precision once, with the largest |log Z| and lengths. If that fails, `_solved`
        # halves the group until it finds the pairs at fault.
        lengths = group.lengths()
        longest = tuple(lengths.max(axis=0).tolist())
        require_precision(np.abs(decoded.log_z).max(), longest, self.aligner.temperature)
        traces = decoded.traces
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
            "aligned_pairs": sizes,
            "looks_unrelated": _unrelated(backend, group, pairs),
            "strand": ["+"] * len(sizes),
            "strand_in_doubt": np.zeros(len(sizes), bool),
            **_spans(decoded, lengths, self.aligner.mode == "local"),
        }
        if self.optimal_score:
            problems = self._problems(group, pairs)
            columns["optimal_score"] = list(map(backend.optimal_score, problems))
        if self.confidence:
            columns["confidence"] = _lists(decoded.confidence.astype(np.float32), sizes)
        return columns

    def _problems(self, group: _Group, pairs: Sequence[Pair]) -> Iterator[Problem]:
        if not isinstance(group.jobs, list):
            memory = self.aligner.memory or default_budget()
            chosen = (records(pairs[place]) for place in group.places)
            return (self.aligner.model(a, b).problem(a, b, memory) for a, b in chosen)
        return (problem for problem, _, _ in group.jobs)

    def _frame(self, chunk: Chunk, places: list[int], columns: dict[str, Any]) -> pl.DataFrame:
        pairs = [chunk.pairs[place] for place in places]
        columns = columns | {
            "pair": np.array(places, np.int64) + chunk.start,
            "a_name": ["a" if isinstance(a, str) else a.name for a, _ in pairs],
            "b_name": ["b" if isinstance(b, str) else b.name for _, b in pairs],
        }
        nulls = [None] * len(places)
        return pl.DataFrame(
            [pl.Series(name, columns.get(name, nulls), kind) for name, kind in self.schema.items()]
        )


def _in_own_positions(
    rows: pl.DataFrame, places: list[int], views: Sequence[Views]
) -> pl.DataFrame:
    """The rows, with the strands of those at `places`, and ranges of the sequences as given."""
    names = ("a_start", "a_end", "b_start", "b_end", "strand", "strand_in_doubt")

    def own(a: View, b: View, i: int, end_i: int, j: int, end_j: int) -> tuple[Any, ...]:
        start = a._from_cut(i)
        spans = *a.span(start, start + end_i - i), *b.span(j, end_j)
        return *spans, relative_strand(a, b), a.in_doubt or b.in_doubt

    cells = [
        (None,) * len(names) if spans[0] is None else own(*pair, *spans)
        for pair, spans in zip(views, rows.select(names[:4])[places].iter_rows(), strict=True)
    ]
    changed = pl.DataFrame(cells, rows.select(names).schema, orient="row")
    return rows.with_columns(rows[name].clone().scatter(places, changed[name]) for name in names)


def _prepare(pairs: Sequence[_Modelled]) -> None:
    for model in dict.fromkeys(model for _, _, _, model in pairs):
        if isinstance(model.scoring, PreparedScoring):
            sequences = [x for _, a, b, own in pairs if own is model for x in (a, b)]
            with contextlib.suppress(AlignkitError):  # the pair at fault raises it again
                model.scoring.prepared(sequences)


def _unrelated(backend: Backend, group: _Group, pairs: Sequence[Pair]) -> Flags:
    if isinstance(group.jobs, list) and (band := group.jobs[0][0].band):  # then it is alone
        texts = _texts([pairs[group.places[0]]])
        return np.array([looks_unrelated_along(band, texts, group.molecules[0], backend)])
    flags = np.zeros(len(group.places), bool)
    for molecule in set(group.molecules):
        chosen = [each == molecule for each in group.molecules]
        texts = _texts(map(pairs.__getitem__, itertools.compress(group.places, chosen)))
        flags[chosen] = look_unrelated(texts, molecule, backend)
    return flags


def _texts(pairs: Iterable[Pair]) -> list[str]:
    """The letters of each pair's `a` and `b`, in turn."""
    both: Iterator[Record | str] = itertools.chain.from_iterable(pairs)
    return [x if isinstance(x, str) else x.residues for x in both]


def _sums(values: Floats, bounds: Ints) -> Floats:
    """The sum of the values between each two bounds, with no rounding carried from earlier ones."""
    sums, filled = np.zeros(len(bounds) - 1), bounds[:-1] < bounds[1:]
    sums[filled] = np.add.reduceat(values.astype(float), bounds[:-1][filled])
    return sums


def _lists(values: Floats, sizes: Ints) -> pl.Series:
    """The values, cut into lists of these sizes."""
    frame = pl.DataFrame({"owner": np.repeat(np.arange(len(sizes)), sizes), "values": values})
    filled = frame.set_sorted("owner").group_by("owner", maintain_order=True).all()["values"]
    after_empty = pl.concat([pl.Series([[]], dtype=filled.dtype), filled])
    return after_empty.gather((sizes > 0) * (sizes > 0).cumsum())


def _spans(decoded: Decoded, lengths: Ints, local: bool) -> dict[str, Ints]:
    """The half-open ranges of `a` and `b` that the CIGARs cover."""
    starts, ends = np.zeros((2, 2, len(lengths)), np.int64)
    if local:
        runs, offsets = decoded.traces.runs, decoded.traces.offsets
        filled = offsets[:-1] < offsets[1:]
        first, last = runs[offsets[:-1][filled]], runs[offsets[1:][filled] - 1]
        starts[:, filled], ends[:, filled] = first[:, :2].T, (last[:, :2] + last[:, 2:]).T
    else:
        ends[:] = lengths.T
    return {"a_start": starts[0], "a_end": ends[0], "b_start": starts[1], "b_end": ends[1]}
