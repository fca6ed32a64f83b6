"""The columns between two exact matches: the plain version of c/survey/between.c."""

import itertools
from typing import NamedTuple

_SMALL = 2500  # cells: a larger region is given a single gap
_NEVER = -(10**6)


class Scores(NamedTuple):
    """For the rough alignment: a match earns its score, and the others are costs."""

    match: int
    mismatch: int
    gap_open: int
    gap_extend: int


def compared(a: bytes, b: bytes, letters: int) -> str:
    """The columns without a gap, as far as the shorter goes."""
    return "".join(
        "?" if max(x, y) >= letters else "=" if x == y else "X" for x, y in zip(a, b, strict=False)
    )


def filled(a: bytes, b: bytes, letters: int, scores: Scores) -> str:
    """The columns of a global alignment: optimal if it is small, else with at most one gap."""
    if 0 < len(a) * len(b) <= _SMALL:
        return _optimal(a, b, letters, scores)
    size = min(len(a), len(b))
    left, right = compared(a, b, letters), compared(a[len(a) - size :], b[len(b) - size :], letters)
    gains = ((x == "=") - (y == "=") for x, y in zip(left, right, strict=True))
    totals = list(itertools.accumulate(gains, initial=0))
    at = totals.index(max(totals))
    return left[:at] + "D" * (len(a) - size) + "I" * (len(b) - size) + right[at:]


def _optimal(a: bytes, b: bytes, letters: int, scores: Scores) -> str:
    """Gotoh (1982). Each state holds its score and its columns, and the first wins a tie."""
    gains = {"=": scores.match, "X": -scores.mismatch, "?": 0}
    never = (_NEVER, "")

    def better(*states: tuple[int, str]) -> tuple[int, str]:
        return max(states, key=lambda state: state[0])

    def gap(best: tuple[int, str], in_gap: tuple[int, str], column: str) -> tuple[int, str]:
        score, columns = better(
            (best[0] - scores.gap_open, best[1]), (in_gap[0] - scores.gap_extend, in_gap[1])
        )
        return score, columns + column

    row, deleting = [never] * (len(b) + 1), [never] * (len(b) + 1)
    for i in range(len(a) + 1):
        above, row, inserting = row, [], never
        for j in range(len(b) + 1):
            paired = never if i or j else (0, "")
            if i and j:
                column = compared(a[i - 1 : i], b[j - 1 : j], letters)
                paired = above[j - 1][0] + gains[column], above[j - 1][1] + column
            deleting[j] = gap(above[j], deleting[j], "D")
            inserting = gap(row[j - 1] if j else never, inserting, "I")
            row.append(better(paired, deleting[j], inserting))
    return row[-1][1]
