"""FASTA, and sequence with no header at all."""

import re
from collections.abc import Iterable, Iterator
from pathlib import PurePath

from alignkit.files.parsers.residues import COMMENT_MARKS, record_of, row_of, without_comments
from alignkit.sequences.record import Faulty, Record, is_plain, require_readable, ungapped
from alignkit.support.errors import InputError

FORMATS = "FASTA, GenBank, EMBL, UniProt, FASTQ, Clustal, Stockholm, MSF, a table or bare sequence"

_INDENTED_HEADER = re.compile(r"\n[^\S\n]+>")
_QUOTED_HEADER = re.compile(r'\n[^\S\n]*"(>.*)"[^\S\n]*$', re.MULTILINE)  # by a spreadsheet
_SEQUENCE_LINE = re.compile(
    r"^[\d \t]*(?:[A-Za-z]{30}|(?:[A-Za-z]{10} ){3}|[ACGTU]{8,}$)", re.MULTILINE
)
_RUN_ON_HEADER = re.compile(r"[A-Za-z]{30}")
_WORD = r"(?![ACGTUN][acgtun]+\b)[A-Z][a-z]{2,14}"
_SENTENCE = re.compile(rf"^[ \t]*({_WORD}:? +\w.*)", re.MULTILINE)
# A lower-case remark after upper-case residues. Its o or j shows that it is not masked sequence.
_REMARK = re.compile(r"(?=[^a-z]*?[A-Z]{8})[^a-z]*\n[ \t]*+((?=[a-z]++ ++[a-z])(?=.*[oj]).*)")
# Words on the line above upper-case residues; and one word below them, after a blank line.
_FIRST_WORDS = re.compile(r"\s*+((?=.*[a-z]).++)\n\s*+(?=[A-Z]{8})(?=(.*+)[^a-z]*+\Z)")
_LAST_WORD = re.compile(rf"[^a-z]*[A-Z*][ \t]*+\n[ \t]*+\n\s*+({_WORD})\s*+\Z")
_FIRST_LINE = re.compile(r"([^\n\t]*)[\n\t]?(.*)", re.DOTALL)
_WRAPPED_AT = 60  # no editor or mailer breaks a shorter header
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
        if words := _stray_words(header, body, row):
            yield _not_residues(record, words)
        elif is_plain(row):
            yield record
        elif row.strip() or not _RUN_ON_HEADER.search(header):
            yield _cleaned(record, body)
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
            block = _QUOTED_HEADER.sub(lambda quoted: "\n" + quoted[1].replace('""', '"'), block)
            pieces = _INDENTED_HEADER.sub("\n>", block).split("\n>")
        unfinished.append(pieces[0][1:])
        if len(pieces) > 1:
            yield "".join(unfinished)
            yield from pieces[1:-1]
            unfinished = pieces[-1:]
    yield "".join(unfinished)


def _stray_words(header: str, body: str, row: str) -> re.Match[str] | None:
    """Match words that would pass for residues: a wrapped header's end, or a closing "Thanks"."""
    if (row[:2] + row[-1:]).isupper() or row.islower():  # the usual cases
        return None
    first = _FIRST_WORDS.match(body)
    if first and len(first[1]) < len(first[2]) and not first[1].startswith(COMMENT_MARKS):
        return first if len(header) >= _WRAPPED_AT or re.search("[a-z] [a-z]", first[1]) else None
    return _LAST_WORD.match(body)


def _cleaned(record: Record, body: str) -> Record:
    """The record with comments, numbers and spaces taken out of its text, or else a `Faulty`."""
    body = without_comments(body)
    if "ORIGIN" in body or "SQ " in body:
        body = _FLAT_FILE_LINE.sub("", body)
    if " " in body and (words := _SENTENCE.search(body) or _REMARK.match(body)):
        return _not_residues(record, words)
    cleaned = record_of(body, record.name, record.description, record.source)
    if ">" in (
        row := cleaned.residues
    ):  # as when files are joined, and one lacks its last line end
        place = len(ungapped(row.partition(">")[0])) + 1
        return Faulty.of(record, f", position {place}: a '>' must begin its line")
    return cleaned


def _not_residues(record: Record, words: re.Match[str]) -> Faulty:
    """Mark a record that has a line of words. That line is group 1 of the match `words`."""
    preceding = len(ungapped(row_of(words.string[: words.start(1)])))
    return Faulty.of(
        record,
        f", position {preceding + 1}: {words[1].strip()[:40]!r} looks like words, not one-letter "
        "residues; begin the line with '>' if it is a header, or ';' if a comment",
    )


def bare(blocks: Iterable[str], source: str) -> Iterator[Record]:
    """All the text as one sequence, named after its file."""
    text = _FLAT_FILE_LINE.sub("", without_comments("".join(blocks))).strip()
    stem = PurePath(source).name.partition(".")[0].encode(errors="replace").decode()
    record = Record("", "_".join(stem.split()), "", source)
    lines = _FIRST_LINE.fullmatch(text)
    assert lines
    first, rest = lines.groups()
    if _is_title(first, rest):
        text, record = rest, Record("", record.name, first.strip(), source)
    elif _may_be_title(first, rest):
        raise InputError(_not_residues(record, lines).fault)
    row = require_readable(_cleaned(record, text)).residues
    if odd := re.search(r"[^A-Za-z*]", ungapped(row)):
        raise InputError(
            f"{source} is not {FORMATS}: position {odd.start() + 1} would be {odd[0]!r}"
        )
    if row:
        yield Record(row, record.name, record.description, source)


def _is_title(line: str, rest: str) -> bool:
    """Whether a short first line is surely a title.

    It is if it has an O, a J, a final colon or the look of a sentence, and no other line has.
    """
    marks = r"(?im)[oj]|[a-z][ \d]{0,9}:[ \t]*$", _SENTENCE
    return _is_short(line, rest) and _alone_has(marks, line, rest)


def _may_be_title(line: str, rest: str) -> bool:
    """Whether a first line has characters of a kind that the rest of the sequence never has."""
    kinds = ["[efijlopqz]", "[EFIJLOPQZefijlopqz]"]
    if _is_short(line, rest):
        kinds += ["[A-Z][a-z]", "[A-Za-z] +[A-Za-z]"]
    return len(row_of(rest)) > len(line) and _alone_has(kinds, line, rest)


def _is_short(line: str, rest: str) -> bool:
    return len(line) < len(rest.lstrip().partition("\n")[0])


def _alone_has(patterns: Iterable[str | re.Pattern[str]], line: str, rest: str) -> bool:
    """Whether some pattern occurs in `line` and nowhere in `rest`."""
    return any(re.search(pattern, line) and not re.search(pattern, rest) for pattern in patterns)
