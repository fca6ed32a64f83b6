"""What SAM and PAF do alike: write a stream of reads as they are placed, or given alignments."""

import abc
import contextlib
import operator
from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import Any, BinaryIO, NamedTuple

import attrs

from alignkit import AlignkitError, Record
from alignkit.io import ReadFormat, Result
from alignkit.plugin import InputError, OptionError, mapped_ahead, report_progress, warn
from alignkit_reads.mapper import Mapper, Placement
from alignkit_reads.segments import is_nucleic

_NO_QUALITY = 255
_CHUNK = 10_000  # bases that a thread takes at a time
_READ_OVERHEAD = 100  # in bases


class _Outcome(NamedTuple):
    """What became of one read."""

    lines: str
    placed: bool
    fault: str = ""


@attrs.frozen
class MappingFormat(ReadFormat):
    """A format with a header, and then lines for each read."""

    @abc.abstractmethod
    def name_of(self, reference: Record) -> str:
        """Its name, in the letters that the format allows."""

    def header(self, references: Sequence[Record], circular: bool) -> str:
        return ""

    @abc.abstractmethod
    def placed(self, placement: Placement, secondary: bool = False) -> str: ...

    def unplaced(self, read: Record, nucleic: bool = True, secondary: bool = False) -> str:
        return ""

    def write(self, result: Result, stream: BinaryIO) -> None:
        """Alignments as they are. No place was chosen, so there is no mapping quality."""
        ensemble = result.ensemble
        if ensemble.translated:
            name = self.extensions[0].lstrip(".")
            raise OptionError("format", f"{name} cannot hold codons; use text, fasta, json or tsv")
        reference, read = (view.given for view in ensemble.views)
        circular = ensemble.views[0].cut is not None
        stream.write(self.header([reference] if reference.residues else [], circular).encode())
        for number, alignment in enumerate(result.alignments):
            if len(alignment.pairs):
                placement = Placement(reference, 0, ensemble.strand, alignment, _NO_QUALITY)
                lines = self.placed(placement, number > 0)
            else:
                lines = self.unplaced(read, is_nucleic(alignment), number > 0)
            stream.write(lines.encode())

    def write_reads(
        self,
        references: Sequence[Record],
        reads: Iterable[Record],
        stream: BinaryIO,
        options: Mapping[str, Any],
        threads: int = 1,
    ) -> None:
        self._require_distinct(references)
        mapper = Mapper(references, options)
        stream.write(self.header(references, mapper.references.circular).encode())

        def work(chunk: list[Record]) -> list[_Outcome]:
            return [self._outcome(mapper, read) for read in chunk]

        total, placed, faulty, first_fault = 0, 0, 0, ""
        expected = operator.length_hint(reads)
        chunks = mapped_ahead(work, _chunks(reads), threads, ahead=2 * threads)
        with contextlib.closing(chunks):
            for outcomes in chunks:
                for outcome in outcomes:
                    stream.write(outcome.lines.encode())
                    total, placed = total + 1, placed + outcome.placed
                    faulty, first_fault = faulty + bool(outcome.fault), first_fault or outcome.fault
                stream.flush()
                report_progress(f"{total:,} reads", min(total / expected, 1) if expected else 0)
        if faulty:
            warn(f"{faulty:,} of {total:,} reads failed, so are unmapped; the first: {first_fault}")
        if unrelated := total - placed - faulty:
            warn(f"{unrelated:,} of {total:,} reads match no reference sequence, so are unmapped")
        if not total:
            warn("there are no reads")

    def _outcome(self, mapper: Mapper, read: Record) -> _Outcome:
        try:
            if placement := mapper.place(read):
                return _Outcome(self.placed(placement), True)
        except OptionError:
            raise
        except AlignkitError as error:
            return _Outcome(self.unplaced(read), False, str(error))
        return _Outcome(self.unplaced(read), False)

    def _require_distinct(self, references: Sequence[Record]) -> None:
        seen = set()
        for reference in references:
            if (name := self.name_of(reference)) in seen:
                raise InputError(
                    f"{reference.place} is the second reference sequence that would be named "
                    f"{name!r}; give each a name of its own"
                )
            seen.add(name)


def _chunks(reads: Iterable[Record]) -> Iterator[list[Record]]:
    chunk, size = [], 0
    for read in reads:
        chunk.append(read)
        if (size := size + len(read) + _READ_OVERHEAD) >= _CHUNK:
            yield chunk
            chunk, size = [], 0
    yield chunk
