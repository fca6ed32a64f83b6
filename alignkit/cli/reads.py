"""The way of `align` and `batch` into a format of read mappers, which places the reads itself."""

import contextlib
import itertools
import sys
import warnings
from collections.abc import Iterable, Iterator, Mapping, Sequence
from pathlib import Path
from typing import Any

import attrs

from alignkit.aligner import Aligner
from alignkit.cli.output import output_stream
from alignkit.cli.progress import progress_bar
from alignkit.ensembles.format import ReadFormat
from alignkit.files.sequences import read_entries, read_records
from alignkit.files.unpack import STANDARD_INPUT
from alignkit.sequences.record import Record
from alignkit.support.errors import AlignkitError, NoSequenceError
from alignkit.support.notices import warn


def is_read(pair: tuple[Record, Record], options: Mapping[str, Any]) -> bool:
    """Whether `b` can be placed on `a`: both are DNA or RNA, and will be scored as that."""
    if options.get("translate") or not pair[0].residues:
        return False
    aligner = Aligner(**options)
    return (aligner.scoring.molecule or aligner.molecule_of(*pair)) == "nucleotide"


@attrs.frozen
class _Reads:
    """A stream of reads that can tell its length, for the progress bar, unless it is a pipe."""

    path: str
    stream: Iterator[Record]

    def __iter__(self) -> Iterator[Record]:
        return self.stream

    def __length_hint__(self) -> int:
        """Counting takes a hundredth of the time of placing. Faults are left to the stream."""
        is_shared = self.path == STANDARD_INPUT or self.path.startswith("/dev/")
        if not is_shared and Path(self.path).is_file():
            with contextlib.suppress(AlignkitError), warnings.catch_warnings(action="ignore"):
                return sum(1 for _ in read_entries(self.path))
        return 0


def read_files(references_path: str, reads_path: str) -> tuple[list[Record], Iterable[Record]]:
    """The reference sequences, and a stream of reads, which may be empty."""
    references = list(read_records(references_path))
    if len(references) > 1 and references[0].qualities:
        warn(
            f"{references[0].source} is FASTQ, but as the first file it is taken for the reference"
        )
    reads = read_entries(reads_path)
    try:  # now, so that a file that cannot be read gives no header
        return references, _Reads(reads_path, itertools.chain([next(reads)], reads))
    except NoSequenceError:
        return references, iter(())


def emit_reads(
    format_: ReadFormat,
    references: Sequence[Record],
    reads: Iterable[Record],
    output: str | None,
    options: Mapping[str, Any],
    threads: int = 1,
) -> None:
    on_screen = output in (None, "-") and sys.stdout.isatty()
    bar = contextlib.nullcontext() if on_screen else progress_bar()
    with bar, output_stream(output, binary=format_.binary) as stream:
        format_.write_reads(references, reads, stream, options, threads)
