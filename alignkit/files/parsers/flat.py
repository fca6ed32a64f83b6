"""GenBank and EMBL flat files, and UniProt's, which have EMBL's layout."""

import re
import string
from collections.abc import Iterable, Iterator
from typing import NamedTuple

from alignkit.files.parsers.residues import row_of, without_comments
from alignkit.sequences.record import Faulty, Record

GENBANK_START = r"LOCUS(?:[ \t]{2}|[ \t].{0,200}\d[ \t]+(?:bp|aa)\b)"
EMBL_START = r"ID[ \t]+\S.{0,200}(?:;|\d[ \t]+(?:BP|AA)\.)"

_CAPITALS = str.maketrans(string.ascii_lowercase, string.ascii_uppercase)


class _Entry(NamedTuple):
    annotation: str
    row: str | None
    closed: bool


def genbank(blocks: Iterable[str], source: str) -> Iterator[Record]:
    for entry in _entries(blocks, GENBANK_START, r"ORIGIN\b"):
        words = (_find(rf"^{key}[ \t]+(\S+)", entry) for key in ("VERSION", "ACCESSION", "LOCUS"))
        name = next((word for word in words if word.strip(".") not in ("", "unknown")), "")
        # The definition runs on to the next keyword.
        definition = _find(
            r"^DEFINITION[ \t]+(.*(?:\n(?![A-Z]{3,}(?:  |\t|$)|ACCESSION).*)*)", entry
        )
        yield _record(entry, name, definition.strip().removesuffix("."), source)


def embl(blocks: Iterable[str], source: str) -> Iterator[Record]:
    for entry in _entries(blocks, EMBL_START, r"SQ\b"):
        name = _find(r"^AC[ \t]+([^\s;]+)", entry) or _find(r"^ID[ \t]+([^\s;]+)", entry)
        if version := _find(r"^ID.*?; SV (\d+);", entry):
            name += f".{version}"
        description = _find(r"^DE[ \t]+(?:Rec|Sub)Name: Full=([^;{\n]*)", entry) or " ".join(
            re.findall(r"^DE[ \t]+(.*)", entry.annotation, re.MULTILINE)
        )
        yield _record(entry, name, description, source)


def _entries(blocks: Iterable[str], start: str, sequence: str) -> Iterator[_Entry]:
    """Each entry runs from its `start` line to '//'. Residues follow its `sequence` line."""
    starts, precedes_residues = re.compile(start).match, re.compile(sequence).match
    annotation: list[str] = []
    body: list[str] | None = None
    margin = 0

    def entry(closed: bool) -> _Entry:
        row = None if body is None else row_of(without_comments("\n".join(body)))
        return _Entry("\n".join(annotation), row, closed)

    for indent, line in _indented_lines(blocks):
        if len(annotation) == 1 and line.startswith(("DEFINITION", "ACCESSION", "XX", "AC ")):
            margin = max(margin, indent)  # pasting may lose the first line's indent
        if annotation and body is None and indent > margin:
            line = f" {line}"  # it continues the line above, whatever its first word
        if starts(line):
            if annotation:
                yield entry(closed=False)
            annotation, body, margin = [line], None, indent
        elif not annotation:
            continue
        elif line == "//":
            yield entry(closed=True)
            annotation = []
        elif body is not None:
            body.append(line)
        elif precedes_residues(line) and not line.startswith("ORIGIN OF"):
            body = []
        elif len(annotation) < 200:  # names come first; features may run to millions of lines
            annotation.append(line)
    if annotation:
        yield entry(closed=False)


def _indented_lines(blocks: Iterable[str]) -> Iterator[tuple[int, str]]:
    for block in blocks:
        for line in block.expandtabs().split("\n"):
            if text := line.lstrip():
                yield len(line) - len(text), text.rstrip()


def _find(pattern: str, entry: _Entry) -> str:
    found = re.search(pattern, entry.annotation, re.MULTILINE)
    return found[1] if found else ""


def _record(entry: _Entry, name: str, description: str, source: str) -> Record:
    # These databases write all residues in one case, so lower case is not masking.
    record = Record(
        (entry.row or "").translate(_CAPITALS), name, " ".join(description.split()), source
    )
    if entry.row is None:
        return Faulty.of(record, " has annotation but no sequence; fetch the full entry")
    stated = _find(r"\A\S+ +\S.*?[ ;]([1-9][0-9]{0,17}) +(?i:bp|aa)\b", entry)
    if entry.closed and stated not in ("", str(len(record))):
        return Faulty.of(record, f" has {len(record)} residues, but its first line says {stated}")
    if not entry.closed and stated != str(len(record)):
        return Faulty.of(
            record,
            f" stops at position {len(record)} of {stated or 'an unknown number'}, "
            "with no closing '//'; is the file cut short?",
        )
    return record
