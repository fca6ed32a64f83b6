"""Formatting a trace as columns, a CIGAR or digits, and reading those and gapped rows back.

A *column* is a pair, a residue of `a` alone or one of `b` alone. Columns are kept as the thesis's
digits: 1 a match, 2 a mismatch, 3 a gap in `b`, 4 a gap in `a`.
"""

import re

import numpy as np

from alignkit.problem.problem import Problem
from alignkit.support.arrays import Ints
from alignkit.support.errors import InputError

ONLY_A, ONLY_B = b"34"
_DIGIT_OF = {"M": "1", "=": "1", "X": "2", "D": "3", "I": "4"}
_GAPS = frozenset("-.~")


def steps(problem: Problem, runs: Ints) -> list[tuple[int, str]]:
    """The CIGAR operations of one trace. A local trace leaves its overhangs out."""
    m, n = problem.shape
    if not len(runs):
        found = [] if problem.local else [(n, "I"), (m, "D")]
        return [step for step in found if step[0]]
    first_i, first_j = i, j = runs[0, :2].tolist()
    found = []
    for next_i, next_j, length in runs.tolist():
        found += [(next_j - j, "I"), (next_i - i, "D"), (length, "M")]
        i, j = next_i + length, next_j + length
    if not problem.local:
        # Of two overhangs the end gap lies outermost. End-gap choice 0 makes that the one of a.
        start = problem.a.start[first_i] + problem.b.start[first_j]
        end = problem.a.end[m - i] + problem.b.end[n - j]
        head, tail = [(first_j, "I"), (first_i, "D")], [(n - j, "I"), (m - i, "D")]
        found = head[:: -1 if start[0] > start[1] else 1] + found
        found += tail[:: -1 if end[1] > end[0] else 1]
    return [step for step in found if step[0]]


def to_cigar(operations: list[tuple[int, str]]) -> str:
    return "".join(f"{length}{operation}" for length, operation in operations)


def to_digits(operations: list[tuple[int, str]], a: bytes, b: bytes) -> str:
    """The digits of a CIGAR that starts at the first letters of `a` and `b`."""
    parts, i, j = [], 0, 0
    for length, operation in operations:
        if operation == "M":
            parts += ["12"[x != y] for x, y in zip(a[i : i + length], b[j:], strict=False)]
        else:
            parts.append(_DIGIT_OF[operation] * length)
        i += length * (operation != "I")
        j += length * (operation != "D")
    return "".join(parts)


def to_columns(digits: str, start: tuple[int, int]) -> Ints:
    """The residue of `a` and of `b` in each column, or -1 for a gap."""
    codes = np.frombuffer(digits.encode(), np.uint8)
    filled = np.column_stack([codes != ONLY_B, codes != ONLY_A])
    return np.where(filled, filled.cumsum(axis=0) - 1 + start, -1)


def digits_of_cigar(cigar: str, limit: int) -> str:
    """Digits for a CIGAR of at most `limit` columns; M is written as a match."""
    if not re.fullmatch(r"([0-9]{1,18}[MID=X])*", cigar):
        raise InputError(f"{cigar[:40]!r} is not a CIGAR of M, I, D, = and X, such as '5M2D3M'")
    found = [(int(length), kind) for length, kind in re.findall(r"(\d+)(\D)", cigar)]
    if (columns := sum(length for length, _ in found)) > limit:
        raise InputError(f"the CIGAR has {columns} columns, but there are only {limit} residues")
    return "".join(_DIGIT_OF[kind] * length for length, kind in found)


def checked_digits(digits: str) -> str:
    if bad := re.search("[^1-4]", digits):
        raise InputError(f"digit string, position {bad.start() + 1}: {bad[0]!r} is not 1 to 4")
    return digits


def digits_of_rows(top: str, bottom: str) -> str:
    """Digits for two gapped rows. A column of two gaps is dropped; a pair is written as a match."""
    if len(top) != len(bottom):
        raise InputError(f"aligned rows must be equally long, not {len(top)} and {len(bottom)}")
    kinds = ("1", "3", "4", "")
    return "".join(kinds[2 * (x in _GAPS) + (y in _GAPS)] for x, y in zip(top, bottom, strict=True))
