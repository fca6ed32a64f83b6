"""Counts that need no model: how many alignments there are, and the consensus of many rows."""

import collections
import itertools
import math
from collections.abc import Iterable
from typing import Any, NamedTuple

from alignkit.problem import Problem
from alignkit.sequences.record import Record, ungapped
from alignkit.support.errors import InputError, whole_number


def count_alignments(m: int, n: int, *, gap_orders: bool = False) -> int:
    """The number of alignments of m with n residues (Mückstein 2001, section 2.3).

    Each trace counts once, as in an ensemble. With `gap_orders`, so does each order in which its
    unpaired residues can be written.

    >>> from alignkit.analysis import count_alignments
    >>> count_alignments(3, 3), count_alignments(3, 3, gap_orders=True)
    (20, 63)
    """
    m, n = whole_number("m", m), whole_number("n", n)
    if not gap_orders:
        return math.comb(m + n, n)
    total = term = 1  # Delannoy's number: the sum of C(m, k) C(n, k) 2^k
    for k in range(min(m, n)):
        term = term * 2 * (m - k) * (n - k) // (k + 1) ** 2
        total += term
    return total


def count_anchored(problem: Problem, *, gap_orders: bool = False) -> int:
    """`count_alignments`, of those that hold the anchors."""
    corners = [(-1, -1), *problem.anchors().tolist(), problem.shape]
    return math.prod(
        count_alignments(i - s - 1, j - t - 1, gap_orders=gap_orders)
        for (s, t), (i, j) in itertools.pairwise(corners)
    )


class Consensus(NamedTuple):
    """A letter for each column, and how many symbols of the rows differ from their column's."""

    letters: str
    distance: int


def consensus(rows: Iterable[Any]) -> Consensus:
    """The commonest letter of each column of gapped rows, in any case; on a tie, the first in A-Z.

    A gap counts as a difference, and is the consensus only of a column that holds no letter.
    Rows are strings, or the records of `alignkit.io.read_alignment` or of Biopython.

    >>> from alignkit.analysis import consensus
    >>> consensus(["AC-T", "AG-T", "a-GC"])
    Consensus(letters='ACGT', distance=5)
    """
    listed = isinstance(rows, Iterable) and not isinstance(rows, str)
    texts = [_text(row).upper() for row in rows] if listed else []
    if not texts:
        raise InputError("a consensus needs a list of one or more rows")
    for number, text in enumerate(texts, 1):
        if len(text) != len(texts[0]):
            raise InputError(f"row {number} has {len(text)} columns, but row 1 has {len(texts[0])}")
    letters, distance = [], 0
    for column in zip(*texts, strict=True):
        counts = collections.Counter(ungapped("".join(column)))
        letters.append(max(sorted(counts), key=counts.__getitem__, default="-"))
        distance += len(column) - counts[letters[-1]] if counts else 0
    return Consensus("".join(letters), distance)


def _text(row: Any) -> str:
    if isinstance(row, Record):
        return row.residues
    if not hasattr(text := getattr(row, "seq", row), "upper") or isinstance(text, bytes):
        raise InputError(f"a row must be a string or a record, not {type(row).__name__}")
    return str(text)
