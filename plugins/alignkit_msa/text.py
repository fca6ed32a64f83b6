"""The text formats of a multiple alignment. Each yields its lines."""

import itertools
import re
from collections.abc import Iterator, Sequence

import numpy as np

from alignkit.io import confidence_marks, printable
from alignkit.plugin import Ints
from alignkit_formats.rows import CLUSTAL_MARKS, COMMENT, clustal_titles, padded
from alignkit_msa.result import MultipleAlignment, Row

_WIDTH = 60


def fasta(family: MultipleAlignment, *, codons: bool = True) -> Iterator[str]:
    return _entries(family, _codons_or_rows(family) if codons else family.rows)


def a2m(family: MultipleAlignment) -> Iterator[str]:
    """A column that most rows lack is an insertion: in lower case, with dots for its gaps."""
    columns = np.concatenate([row.columns for row in family._placed])
    inserted = 2 * np.bincount(columns, minlength=family.width) < len(family)
    rows = (
        np.where(inserted, _codes(row.lower().replace("-", ".")), _codes(row.upper())).tobytes()
        for row in family.rows
    )
    return _entries(family, [row.decode() for row in rows])


def phylip(family: MultipleAlignment, *, codons: bool = True) -> Iterator[str]:
    """The relaxed form: names of any length, without the marks of a Newick tree."""
    rows = _codons_or_rows(family) if codons else family.rows
    names = _names(family, r"[(),:;\[\]]")
    margin = max(9, *map(len, names))
    yield f"{len(rows)} {len(rows[0])}"
    yield from (f"{name:{margin}}  {row}" for name, row in zip(names, rows, strict=True))


def clustal(family: MultipleAlignment) -> Iterator[str]:
    """With * under each column of identical letters."""
    yield from ("CLUSTAL multiple sequence alignment by alignkit", "", "")
    first = _codes(family.rows[0].upper())
    same = first != ord("-")
    for row in family.rows:
        same &= _codes(row.upper()) == first
    rows = [*family.rows, "".join(np.where(same, "*", " "))]
    titles = clustal_titles(_names(family, CLUSTAL_MARKS))
    for at in range(0, family.width, _WIDTH):
        for title, row in zip(titles, rows, strict=True):
            yield f"{title} {row[at : at + _WIDTH]}"
        yield ""


def stockholm(family: MultipleAlignment) -> Iterator[str]:
    """With the confidence of residues and columns in HMMER's code."""
    names = _names(family, COMMENT)
    *titles, last = padded([*names, *(f"#=GR {name} PP" for name in names), "#=GC PP_cons"])
    yield "# STOCKHOLM 1.0"
    if family.replicate:  # HMMER needs a name for each of several alignments
        yield f"#=GF ID replicate_{family.replicate[1]}"
    if family.width and family.original_columns[-1] >= family.width:
        yield f"#=GF CC original columns {_ranges(family.original_columns + 1)}"
    for name, row in zip(names, family._placed, strict=True):
        if about := _description(row):
            yield f"#=GS {name} DE {about}"
    yield ""
    for x, (row, text) in enumerate(zip(family._placed, family.rows, strict=True)):
        marks = row.spread(confidence_marks(row.confidence), family.width, ".")
        yield from (f"{titles[x]} {text}", f"{titles[len(names) + x]} {marks}")
    yield from (f"{last} {confidence_marks(family.column_confidence)}", "//")


def column_map(family: MultipleAlignment, trimmed: MultipleAlignment) -> Iterator[str]:
    """A table of every column before trimming, with its number afterwards if it was kept."""
    kept = {old: new for new, old in enumerate(trimmed.original_columns.tolist())}
    yield "original_column\tcolumn\tconfidence"
    for old, confidence in enumerate(family.column_confidence):
        yield f"{old}\t{kept.get(old, '')}\t{confidence:.4f}"


def remark(row: Row) -> str:
    """What a reader should know of a row, such as "minus strand"; usually nothing."""
    return ", ".join(filter(None, [row.view.remark, "looks unrelated" * row.looks_unrelated]))


def _description(row: Row) -> str:
    said = remark(row)
    return printable(f"{row.view.given.description} {f'[{said}]' * bool(said)}").strip()


def _entries(family: MultipleAlignment, rows: Sequence[str]) -> Iterator[str]:
    for name, row, text in zip(_names(family), family._placed, rows, strict=True):
        yield f">{name} {_description(row)}".rstrip()
        yield from (text[at : at + _WIDTH] for at in range(0, len(text), _WIDTH))


def _codons_or_rows(family: MultipleAlignment) -> Sequence[str]:
    """Codons, if every sequence that has residues was translated."""
    if any(row.codons is None and row.view.given.residues for row in family._placed):
        return family.rows
    return [row or "---" * family.width for row in family.codon_rows]


def _names(family: MultipleAlignment, forbidden: str = " ") -> list[str]:
    """The names as distinct printable words, with _ for each match of `forbidden`."""
    words = [re.sub(f" |{forbidden}", "_", printable(name)) for name in family.names]
    taken = set(words)
    suffixes: dict[str, Iterator[int]] = {}
    for at, word in enumerate(words):
        if word in suffixes:
            words[at] = next(x for n in suffixes[word] if (x := f"{word}_{n}") not in taken)
            taken.add(words[at])
        else:
            suffixes[word] = itertools.count(2)
    return words


def _ranges(numbers: Ints) -> str:
    runs = np.split(numbers, np.flatnonzero(np.diff(numbers) > 1) + 1)
    return ",".join(f"{run[0]}" + f"-{run[-1]}" * (len(run) > 1) for run in runs)


def _codes(text: str) -> Ints:
    return np.frombuffer(text.encode(), np.uint8)
