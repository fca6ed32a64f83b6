"""Telling the format of a file from how it begins."""

import itertools
import re
from collections.abc import Callable, Iterable, Iterator
from typing import TypeAlias

from alignkit.files.parsers import fasta, fastq, flat, interleaved, table
from alignkit.sequences.record import Record
from alignkit.support.errors import InputError

Parser: TypeAlias = Callable[[Iterable[str], str], Iterator[Record]]

_HEAD = 1 << 16

# The opening line of each format. The earliest in the file wins; a title may come before it.
_STARTS: dict[Parser, str] = {
    fasta.fasta: r'>|">.*"[ \t]*$',
    fastq.fastq: r"@.*\n(?:[^>@+\n]*\n)*?[ \t]*\+",
    flat.genbank: flat.GENBANK_START,
    flat.embl: flat.EMBL_START,
    interleaved.stockholm: interleaved.STOCKHOLM_START,
    interleaved.emboss: interleaved.EMBOSS_START,
}
# These lines could be titles themselves, so they count only if none of the above is found.
_WEAK_STARTS: dict[Parser, str] = {
    interleaved.msf: interleaved.MSF_START,
    interleaved.clustal: interleaved.CLUSTAL_START,
    fastq.fastq: r"\A@",
}
# These would otherwise pass for FASTA or bare sequence, with their labels taken for residues.
_FOREIGN = {
    "PIR": r">(?:P1|F1|D[LC1]|R[LC]|N[13]);",
    "PHYLIP": r"(?!10 {5,}20)\d+[ \t]+\d+[ \t]*\n\s*[^\d\s]\S*[ \t]+\S",  # not a ruler
    "NEXUS": r"(?i:#nexus)",
    "SAM": r"@(?:HD\tVN|SQ\tSN):",
    "PDB": r"HEADER {4}|ATOM +\d",
    "HTML or XML": r"<(?i:!doctype|html|\?xml)",
}
ALIGNMENTS = interleaved.stockholm, interleaved.emboss, interleaved.msf, interleaved.clustal


def recognise(blocks: Iterator[str], source: str) -> tuple[Parser, Iterator[str]]:
    """The parser of a file's format, and the blocks to give it."""
    blocks = itertools.dropwhile(str.isspace, blocks)
    read = list(itertools.islice(blocks, 2))
    head = "".join(block.lstrip()[:_HEAD] for block in read)
    for name, start in _FOREIGN.items():
        if re.match(start, head):
            raise InputError(f"{source} looks like {name}; give {fasta.FORMATS}")
    parser = _earliest(_STARTS, head) or _earliest(_WEAK_STARTS, head)
    if parser is None and (layout := table.layout_of("".join(read), source)):
        parser = layout.records
    return parser or fasta.bare, itertools.chain(read, blocks)


def has_opening_line(head: str) -> bool:
    """Whether text begins as a format of sequences does, even one that cannot be read."""
    unread = (_FOREIGN[name] for name in ("PIR", "PHYLIP", "NEXUS"))
    found = _earliest(_STARTS | _WEAK_STARTS, head)
    return bool(found) or any(re.match(start, head.lstrip()) for start in unread)


def _earliest(starts: dict[Parser, str], head: str) -> Parser | None:
    """The parser whose opening line comes first in `head`, if any does."""
    if head.startswith(">"):  # the usual case, without compiling any pattern
        return fasta.fasta
    choices = "|".join(f"({start})" for start in starts.values())
    found = re.search(rf"^[^\S\n]*+(?:{choices})", head, re.MULTILINE)
    return list(starts)[found.lastindex - 1] if found and found.lastindex else None
