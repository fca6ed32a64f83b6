"""FASTA, and sequence with no header at all."""

import re
from collections.abc import Iterable, Iterator
from pathlib import PurePath

from alignkit.errors import InputError
from alignkit.io.parsers.residues import row_of, without_comments
from alignkit.record import Faulty, Record, is_plain, sound, ungapped

FORMATS = "FASTA, GenBank, EMBL, UniProt, FASTQ, Clustal, Stockholm, MSF or bare sequence"

_INDENTED_HEADER = re.compile(r"\n[^\S\n]+>")
_SEQUENCE_LINE = re.compile(
    r"^[\d \t]*(?:[A-Za-z]{30}|(?:[A-Za-z]{10} ){3}|[ACGTU]{8,}$)", re.MULTILINE
)
_RUN_ON_HEADER = re.compile(r"[A-Za-z]{30}")
_SENTENCE = re.compile(r"^[ \t]*(?![ACGTUN][acgtun]+\b)[A-Z][a-z]{2,14}:? +\w.*", re.MULTILINE)
# Small letters after a line of capitals, with an o or a j: no masked sequence has those.
_REMARK = re.compile(r"(?=[^a-z]*?[A-Z]{8})[^a-z]*\n[ \t]*+((?=[a-z]++ ++[a-z])(?=.*[oj]).*)")
_FLAT_FILE_LINE = re.compile(r"^[ \t]*(?:ORIGIN[ \t]*$|SQ +(?i:sequence) .*)", re.MULTILINE)


def fasta(blocks: Iterable[str], source: str) -> Iterator[Record]:
    entries = _entries(blocks)
    if _SEQUENCE_LINE.search(without_comments(next(entries))):
        raise InputError(f"{source}: residues come before the first '>' line; give them a header")
    for entry in entries:
        header, _, body = entry.partition("\n")
        name, description = split_header(header)
        row = body.replace("\n", "")
        record = Record(row, name, description, source)
        if is_plain(row):
            yield record
        elif row.strip() or not _RUN_ON_HEADER.search(header):
            yield _tidied(record, body)
        else:
            yield Faulty.of(record, " has residues on its '>' line; put them on the next")


def split_header(header: str) -> tuple[str, str]:
    """The first word, and the rest."""
    words = header.split(None, 1)
    return words[0] if words else "", words[1].rstrip() if len(words) > 1 else ""


def _entries(blocks: Iterable[str]) -> Iterator[str]:
    """What precedes the first header, then each record's text from after its '>'."""
    unfinished: list[str] = []
    for block in blocks:
        block = "\n" + block
        pieces = block.split("\n>")
        if block.count(">") >= len(pieces):
            pieces = _INDENTED_HEADER.sub("\n>", block).split("\n>")
        unfinished.append(pieces[0])
        if len(pieces) > 1:
            yield "".join(unfinished)
            yield from pieces[1:-1]
            unfinished = pieces[-1:]
    yield "".join(unfinished)


def _tidied(record: Record, body: str) -> Record:
    body = without_comments(body)
    if "ORIGIN" in body or "SQ " in body:
        body = _FLAT_FILE_LINE.sub("", body)
    if " " in body and (words := _SENTENCE.search(body) or _REMARK.match(body)):
        line = words.lastindex or 0
        return _not_residues(record, words[line], len(ungapped(row_of(body[: words.start(line)]))))
    return Record(row_of(body), record.name, record.description, record.source)


def _not_residues(record: Record, line: str, preceding: int) -> Faulty:
    return Faulty.of(
        record,
        f", position {preceding + 1}: {line.strip()[:40]!r} looks like words, not one-letter "
        "residues; begin the line with '>' if it is a header, or ';' if a comment",
    )


def bare(blocks: Iterable[str], source: str) -> Iterator[Record]:
    """All the text as one sequence, named after its file."""
    text = _FLAT_FILE_LINE.sub("", without_comments("".join(blocks))).strip()
    stem = PurePath(source).name.partition(".")[0].encode(errors="replace").decode()
    record = Record("", "_".join(stem.split()), "", source)
    first, rest = re.split(r"[\n\t]", text + "\n", maxsplit=1)
    if _is_title(first, rest):
        text, record = rest, Record("", record.name, first.strip(), source)
    elif _may_be_title(first, row_of(rest)):
        raise InputError(_not_residues(record, first, 0).fault)
    row = sound(_tidied(record, text)).residues
    if odd := re.search(r"[^A-Za-z*]", ungapped(row)):
        raise InputError(
            f"{source} is not {FORMATS}: position {odd.start() + 1} would be {odd[0]!r}"
        )
    if row:
        yield Record(row, record.name, record.description, source)


def _is_title(line: str, rest: str) -> bool:
    """Whether a first line is shorter than the next, and alone has an O, a J or a final colon."""
    mark, following = r"(?im)[oj]|[a-z][ \d]{0,9}:[ \t]*$", rest.lstrip().partition("\n")[0]
    return len(line) < len(following) and bool(re.search(mark, line)) and not re.search(mark, rest)


def _may_be_title(line: str, rest: str) -> bool:
    """Whether a first line has letters of a kind that the rest of the sequence never has."""
    kinds = ("[efijlopqz]", "[EFIJLOPQZefijlopqz]")
    return len(rest) > len(line) and any(
        re.search(kind, line) and not re.search(kind, rest) for kind in kinds
    )
