"""FASTQ, wrapped or not (Cock et al. 2010)."""

from collections.abc import Iterable, Iterator

from alignkit.files.parsers.fasta import split_header
from alignkit.files.parsers.residues import COMMENT_MARKS, row_of
from alignkit.files.source import lines_of
from alignkit.sequences.record import Record, is_plain, ungapped
from alignkit.support.errors import InputError


def fastq(blocks: Iterable[str], source: str) -> Iterator[Record]:
    lines = filter(None, lines_of(blocks))
    record = None
    for line in lines:
        if line.startswith("@"):
            record = _record(line, lines, source)
            yield record
        elif record is not None and not line.startswith(COMMENT_MARKS):
            raise InputError(f"{record.place} is followed by {line[:40]!r}, not by an '@' line")


def _record(header: str, lines: Iterator[str], source: str) -> Record:
    body, line = [], ""
    for line in lines:
        if line.startswith(("+", "@")):
            break
        if not line.startswith(COMMENT_MARKS):
            body.append(line)
    residues = row_of("\n".join(body)).replace(".", "N")  # older Illumina software's uncalled base
    record = Record(residues, *split_header(header[1:]), source)
    if not line.startswith("+"):
        raise InputError(f"{record.place} has no '+' line; is the file cut short?")
    qualities = ""
    while len(qualities) < len(record) and (line := next(lines, "")):
        qualities += "".join(line.split())
    if len(qualities) != len(record):
        raise InputError(
            f"{record.place} has {len(record)} residues but {len(qualities)} qualities"
        )
    if not is_plain(record.residues):  # gaps will be removed, so their qualities go too
        columns = zip(record.residues, qualities, strict=True)
        qualities = "".join(quality for letter, quality in columns if ungapped(letter))
    return Record(record.residues, record.name, record.description, source, qualities=qualities)
