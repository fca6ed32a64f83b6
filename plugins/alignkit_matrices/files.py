"""Matrix files as NCBI and EMBOSS write them, and profile files as PSI-BLAST does.

Both have a line of letters, then one row of scores on each line. A matrix row starts with its
letter, and a profile row with its position and residue. Comments, after `#`, may state the scale.
"""

import functools
import math
import re
from collections.abc import Callable
from pathlib import Path
from typing import NamedTuple

import attrs

from alignkit import AffineGaps, Aligner, Matrix, Profile, Record, Scoring
from alignkit.io import printable, read_text
from alignkit.plugin import InputError, OptionError, Series
from alignkit_matrices.catalogue import BITS
from alignkit_matrices.scale import derived_k
from alignkit_matrices.units import standard_gaps

_VERSION = 1
_NUMBER = r"(\d+\.?\d*(?:e[-+]?\d+)?)"
_STATED_K: dict[str, Callable[[float], float]] = {
    rf"^#\s*k\s*=\s*{_NUMBER}\s*$": lambda k: k,
    rf"\b1/{_NUMBER} bit units": lambda parts: parts * BITS,
    rf"scale (?:=|of) ln\(2\)/{_NUMBER}": lambda parts: parts * BITS,
    rf"^PSI Ungapped\s+\S+\s+{_NUMBER}": lambda rate: 1 / rate if rate else 0,
}


class _Line(NamedTuple):
    place: str
    words: list[str]


def read_scores(path: Path) -> Scoring | None:
    """The matrix or profile in a file; None if the file holds no such table."""
    text = read_text(path)
    if not (scoring := _parse(text, path)):
        return None
    if (version := _stated(r"^# alignkit scores, version (\d+)", text)) and version[0] > _VERSION:
        raise InputError(f"{path} is of version {version[0]:g}; upgrade alignkit to read it")
    if costs := _stated(rf"^#\s*gaps\s*=\s*{_NUMBER}\s*,\s*{_NUMBER}\s*$", text):
        scoring = attrs.evolve(scoring, gaps=AffineGaps(*costs))
    return with_stated_scale(scoring, text, str(path))


def with_stated_scale(scoring: Matrix | Profile, text: str, place: str) -> Scoring:
    """The table with the k that the comments in `text` state, or else that its scores imply."""
    stated = (to_k(*found) for form, to_k in _STATED_K.items() if (found := _stated(form, text)))
    k = next(stated, None)
    if k is not None and not 0 < k < math.inf:
        raise InputError(f"{place}: its scale gives k = {k:g}, which must be positive and finite")
    if k is None and isinstance(scoring, Matrix):
        k = derived_k(scoring)
    return _scaled(scoring, k) if k else Unscaled(name=scoring.name, table=scoring)


def read_matrix(path: Path) -> Matrix:
    """The square table in a file, without looking for its scale or gap costs."""
    if not isinstance(matrix := _parse(read_text(path), path), Matrix):
        raise InputError(f"{path} is no matrix: that is a line of letters, then a row for each")
    return matrix


@attrs.frozen(eq=False, kw_only=True)
class Unscaled(Series):
    """A table whose k the user must give."""

    table: Matrix | Profile

    def choose(self, a: Record, b: Record, aligner: Aligner) -> Scoring:
        return self.with_k(aligner.k)

    def with_k(self, k: float | None) -> Matrix | Profile:
        if k is None:
            raise OptionError(
                "k",
                f"is needed: {self.name!r} states no scale, and its scores imply none. "
                "A score is k times a natural log-odds; for half bits k is 2.885",
            )
        return _scaled(self.table, k)


@functools.lru_cache(maxsize=8)
def _scaled(table: Matrix | Profile, k: float) -> Matrix | Profile:
    return attrs.evolve(table, k=k, gaps=table.gaps or standard_gaps(k))


def _stated(form: str, text: str) -> list[float]:
    found = re.search(form, text, re.IGNORECASE | re.MULTILINE)
    return list(map(float, found.groups())) if found else []


def _parse(text: str, path: Path) -> Matrix | Profile | None:
    lines = [
        _Line(f"{path}, line {number}", words)
        for number, line in enumerate(text.split("\n"), 1)
        if (words := _words(line)) and not line.startswith("```")
    ]
    heads = (at for at, line in enumerate(lines[:3]) if _are_letters(line.words))
    if (at := next(heads, None)) is None:
        return None
    (place, letters), rows = lines[at], lines[at + 1 :]
    is_profile = bool(rows) and rows[0].words[0] == "1" and _are_letters(rows[0].words[1:2] * 2)
    alphabet = "".join(letters).upper()
    if is_profile and alphabet == alphabet[: len(alphabet) // 2] * 2:
        alphabet = alphabet[: len(alphabet) // 2]  # PSI-BLAST goes on to list percentages
    if len(set(alphabet)) < len(alphabet):
        raise InputError(f"{place}: {max(alphabet, key=alphabet.count)!r} heads two columns")
    if is_profile:
        return _profile(alphabet, rows, path.name, exact=len(alphabet) == len(letters))
    return _matrix(alphabet, rows, path)


def _words(line: str) -> list[str]:
    """Split a line at spaces, commas and semicolons, and between negative scores that touch."""
    line = line.partition("#")[0].replace("\N{MINUS SIGN}", "-").replace('"', " ")
    if "\t" in line or ";" in line:
        line = re.sub(r"(?<=\d),(?=\d)", ".", line)
    return re.sub(r"[,;]|(?<=\d)(?=-)", " ", line).split()


def _are_letters(words: list[str]) -> bool:
    return len(words) > 1 and all(re.fullmatch(r"[A-Za-z*-]", word) for word in words)


def _matrix(alphabet: str, lines: list[_Line], path: Path) -> Matrix:
    rows: dict[str, list[float]] = {}
    for place, (first, *rest) in lines:
        if not _are_letters([first] * 2) and len(rows) < len(alphabet):
            first, rest = alphabet[len(rows)], [first, *rest]  # rows may go unlabelled
        if (letter := first.upper()) not in list(alphabet) or letter in rows:
            problem = "has a row already" if letter in rows else "is not one of the columns"
            raise InputError(f"{place}: {first!r} {problem}")
        rows[letter] = _scores(place, rest, len(alphabet))
    if missing := [letter for letter in alphabet if letter not in rows]:
        raise InputError(f"{path}: the row of {missing[0]!r} is missing")
    return Matrix(alphabet, [rows[letter] for letter in alphabet], name=path.name)


def _profile(alphabet: str, lines: list[_Line], name: str, *, exact: bool) -> Profile:
    residues = ""
    rows: list[list[float]] = []
    for place, words in lines:
        if words == ["K", "Lambda"]:
            break
        if words[0] != str(len(rows) + 1) or not _are_letters(words[1:2] * 2):
            raise InputError(f"{place}: should start with position {len(rows) + 1} and a residue")
        residues += words[1]
        rows.append(_scores(place, words[2 : None if exact else 2 + len(alphabet)], len(alphabet)))
    return Profile(alphabet, rows, residues=residues, name=name)


def _scores(place: str, words: list[str], count: int) -> list[float]:
    for word in words:
        if not re.fullmatch(rf"[-+]?0?{_NUMBER}|[-+]?\.\d+|-inf", word.lower()) or (
            float(word) == math.inf
        ):
            raise InputError(f"{place}: {word!r} is no score; give a number or -inf")
    if len(words) != count:
        raise InputError(f"{place}: has {len(words)} scores, but there are {count} columns")
    return list(map(float, words))


def matrix_text(scoring: Matrix | Profile) -> str:
    """A matrix or profile as the text of a file, which `scoring=` reads back exactly.

    Parameters
    ----------
    scoring
        The matrix or profile. Its k, and its gap costs if they are affine, go into comments.

    Examples
    --------
    >>> import alignkit as ak
    >>> from alignkit_matrices import matrix_text
    >>> matrix = ak.Matrix("RY", [[1, -2], [-2, 1]], name="purines", k=2)
    >>> print(matrix_text(matrix), end="")
    # alignkit scores, version 1
    # purines
    # k = 2.0
       R  Y
    R  1 -2
    Y -2  1
    """
    if not isinstance(scoring, Matrix | Profile):
        raise InputError(f"only a Matrix or a Profile can be written, not {scoring!r:.40}")
    remarks = [f"alignkit scores, version {_VERSION}", printable(scoring.label), f"k = {scoring.k}"]
    if isinstance(gaps := scoring.gaps, AffineGaps):
        remarks.append(f"gaps = {_brief(gaps.open)}, {_brief(gaps.extend)}")
    labels = list(scoring.alphabet)
    if isinstance(scoring, Profile):
        residues = scoring.residues or "X" * len(scoring.values)
        labels = [f"{at:5} {letter}" for at, letter in enumerate(residues, 1)]
    cells = [list(scoring.alphabet), *(list(map(_brief, row)) for row in scoring.values.tolist())]
    width, margin = max(len(cell) for row in cells for cell in row), len(labels[-1])
    lines = [f"# {remark}" for remark in remarks] + [
        " ".join([label.rjust(margin), *(cell.rjust(width) for cell in row)])
        for label, row in zip(["", *labels], cells, strict=True)
    ]
    return "\n".join(lines) + "\n"


def _brief(number: float) -> str:
    return repr(number).removesuffix(".0")
