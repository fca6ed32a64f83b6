"""Placing one read: choosing among its windows, aligning it, and saying how sure the place is."""

import math
from collections.abc import Mapping, Sequence
from typing import Any, Literal, NamedTuple

import numpy as np

from alignkit import Aligner, Alignment, Matrix, Record
from alignkit.plugin import Ints, OptionError, Posterior, Series, View, as_record
from alignkit_reads.bases import as_dna, bits_of
from alignkit_reads.odds import Rates, ReadModel, doubt_within
from alignkit_reads.polish import clipped, left_aligned
from alignkit_reads.references import References
from alignkit_reads.windows import Window, seeded_windows, windows_around

_STRANDS: dict[str, tuple[Literal["+", "-"], ...]] = {
    "plus": ("+",),
    "minus": ("-",),
    "both": ("+", "-"),
}
_HIGHEST_QUALITY = 60
_QUALITY_OF_A_SEED = 10  # a place with no seed differs from the read in each seed of this one
_SETTLING_SEEDS = 4
_LARGEST_SWEPT = 200_000  # bases in all the reference sequences
_DISTANT = Rates(substitutions=0.1, gaps=0.02)
_NEGLIGIBLE = 1e-6
_TIE = 1e-3  # nats
_NEEDED_IF_CLIPPED = math.log(1000)
_BEYOND_REPEATS = 60  # nats: weaker evidence could be a poly-A tail that strangers share


class Placement(NamedTuple):
    """An alignment whose `a` begins at position `offset` of the reference sequence."""

    reference: Record
    offset: int
    strand: str
    alignment: Alignment
    quality: int


class _Read(NamedTuple):
    """A read on each strand that is tried."""

    records: dict[str, Record]
    bits: dict[str, Ints]
    length: int

    def model(self, strand: str, rates: Rates) -> ReadModel:
        return ReadModel(self.bits[strand], self.records[strand].qualities, rates)


class Mapper:
    """Reference sequences and the options of `Aligner`. Threads can share it."""

    def __init__(self, references: Sequence[Record], options: Mapping[str, Any]) -> None:
        given = Aligner(**options)
        if given.molecule == "protein" or options.get("translate"):
            raise OptionError("format", "places reads of DNA or RNA, base by base; use tsv")
        if given.band:
            raise OptionError(
                "band", "does not apply to placing reads, which finds its own windows"
            )
        self.references = References(references, given.circular is True)
        self._strands = _STRANDS[given.strand or "both"]
        # The mapper turns the read and cuts the circle itself.
        fixed: dict[str, Any] = {"molecule": "dna", "strand": "plus", "circular": False}
        own = {name: x for name, x in options.items() if x is not None}
        if not own.keys() & {"end_gaps", "preset"}:
            own.setdefault("mode", "local")
        self._aligner = Aligner(**(own | fixed))
        self._aligner.model(Record("A"), Record("A"))  # raises if the scoring is for proteins
        self._plain = Aligner(
            match=1, mismatch=-1, backend=given.backend, memory=given.memory, **fixed
        )
        self._probe = self._plain.ensemble("A", "A")
        # End gap costs and profiles are for a whole sequence, not for a window.
        self._aligns_whole = not self.references.circular and not (
            self._aligner.mode == "local" and isinstance(given.scoring, Matrix | Series)
        )

    def place(self, given: Record) -> Placement | None:
        """None if the read is unrelated. Raises InputError if it is unreadable."""
        record = as_record(given, "read")
        if not len(bits_of(record)):
            return None
        record = Record(as_dna(record.residues), record.name, qualities=record.qualities)
        records: dict[str, Record] = {x: View(record, x).aligned for x in self._strands}
        read = _Read(records, {strand: bits_of(x) for strand, x in records.items()}, len(record))
        windows, highest = self._windows(read)
        if not windows or not (placed := self._aligned(windows[0], read)):
            return None

        posteriors = self._weighed(windows, read, placed.alignment)
        if (best := _likeliest(windows, posteriors)) != windows[0]:  # the seeds were mistaken
            if not (placed := self._aligned(best, read)):
                return None
            posteriors = self._weighed(windows, read, placed.alignment)
        if (doubt := self._doubt(placed, best, posteriors, read.length)) is None:
            return None
        quality = min(round(-10 * math.log10(max(doubt, _NEGLIGIBLE))), highest)
        return placed._replace(quality=quality)

    def _windows(self, read: _Read) -> tuple[list[Window], int]:
        """Where the read may lie, and the highest mapping quality that such a search supports."""
        references = self.references
        windows = seeded_windows(references, read.bits)
        seeds = windows[0].matched // references.word if windows else 0
        if seeds >= _SETTLING_SEEDS or references.size > _LARGEST_SWEPT:
            return windows, min(_QUALITY_OF_A_SEED * seeds, _HIGHEST_QUALITY)
        if all(self._unrelated(references.text, x) for x in read.records.values()):
            return [], 0
        swept = {
            strand: self._posterior(read.model(strand, _DISTANT), references.bits)
            for strand in self._strands
        }
        most = max(posterior.log_z for posterior in swept.values())
        pairs: dict[str, Ints] = {
            strand: posterior.above(_NEGLIGIBLE * math.exp(behind))[0]
            for strand, posterior in swept.items()
            if (behind := most - posterior.log_z) < -math.log(_NEGLIGIBLE)
        }
        return windows_around(references, pairs, read.length), _HIGHEST_QUALITY

    def _aligned(self, window: Window, read: _Read) -> Placement | None:
        reference, bits = self.references.records[window.number], read.bits[window.strand]
        start, end = (0, len(reference)) if self._aligns_whole else (window.start, window.end)
        part = self.references.part(window.number, start, end)
        ensemble = self._aligner.ensemble(part, read.records[window.strand])
        if not len(pairs := ensemble.optimal().pairs):
            return None
        in_part = bits_of(part)
        if ensemble.problem.local:
            pairs = clipped(pairs, in_part, bits, ensemble.b.qualities)
        alignment = Alignment(ensemble, left_aligned(pairs, in_part, bits))
        return Placement(reference, start, window.strand, alignment, 0)

    def _weighed(
        self, windows: list[Window], read: _Read, best: Alignment
    ) -> dict[Window, Posterior]:
        """Under the rates of differences that the best alignment shows."""
        rates = Rates.of(best.pairs, bits_of(best.a), bits_of(best.b), best.b.qualities)
        models = {x: read.model(x, rates) for x in {window.strand for window in windows}}
        return {
            x: self._posterior(models[x.strand], self.references.bits_in(x.number, x.start, x.end))
            for x in windows
        }

    def _doubt(
        self, placed: Placement, best: Window, posteriors: dict[Window, Posterior], length: int
    ) -> float | None:
        """The chance that the read came from elsewhere or nowhere; None if it looks unrelated."""
        alignment, log_z = placed.alignment, posteriors[best].log_z
        first, last = alignment.pairs.item(0, 1), alignment.pairs.item(-1, 1) + 1
        # A read is as likely to be foreign as not, and then to start at any position.
        evidence = log_z - math.log(len(self._strands) * self.references.size)
        if evidence < (0 if last - first == length else _NEEDED_IF_CLIPPED):
            return None
        if evidence < _BEYOND_REPEATS and self._unrelated(alignment.a, alignment.b):
            return None
        rivals = [
            posterior.log_z - log_z
            for window, posterior in posteriors.items()
            if window != best and _competes(window, best.strand, first, last, length)
        ]
        here = math.exp(-np.logaddexp.reduce([0, -evidence, *rivals]))
        pairs = alignment.pairs + np.array([placed.offset - best.start, 0])
        pairs = pairs[(pairs[:, 0] >= 0) & (pairs[:, 0] < best.end - best.start)]
        if not len(pairs):
            return 1.0
        return 1 - here * (1 - doubt_within(posteriors[best], pairs, len(placed.reference)))

    def _posterior(self, model: ReadModel, reference: Ints) -> Posterior:
        problem = model.problem(reference, self._probe.problem.memory)
        return self._probe.engine_for(problem).posterior(problem)

    def _unrelated(self, reference: Record, read: Record) -> bool:
        return self._plain.ensemble(reference, read).looks_unrelated


def _likeliest(windows: list[Window], posteriors: dict[Window, Posterior]) -> Window:
    """Of equals, the first in the reference file, and on the plus strand."""
    most = max(posterior.log_z for posterior in posteriors.values())
    equals = (window for window in windows if posteriors[window].log_z >= most - _TIE)
    return min(equals, key=lambda window: (window.number, window.strand, window.start))


def _competes(window: Window, strand: str, first: int, last: int, length: int) -> bool:
    """Whether a window matches the same part of the read, and not just the rest of a chimera."""
    if window.strand != strand:
        first, last = length - last, length - first
    shared = min(last, window.last) - max(first, window.first)
    return 2 * shared >= min(last - first, window.last - window.first)
