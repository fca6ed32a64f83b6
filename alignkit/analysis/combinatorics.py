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
    """Count the possible alignments of two sequences (Mückstein 2001, section 2.3).

    Parameters
    ----------
    m, n : int
        The lengths of the sequences.
    gap_orders : bool
        By default alignments with the same pairs count once, as in an ensemble. If True, each order
        in which the unpaired residues can be written counts too.

    Examples
    --------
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
    """Like `count_alignments`, but only those that hold all the problem's anchors."""
    corners = [(-1, -1), *problem.anchors().tolist(), problem.shape]
    return math.prod(
        count_alignments(i - s - 1, j - t - 1, gap_orders=gap_orders)
        for (s, t), (i, j) in itertools.pairwise(corners)
    )


class Consensus(NamedTuple):
    """The result of `consensus`.

    Attributes
    ----------
    letters : str
        The consensus letter of each column.
    distance : int
        How many letters and gaps, in all rows, differ from their column's consensus.

    Examples
    --------
    >>> from alignkit.analysis import consensus
    >>> letters, distance = consensus(["ACGT", "ACGA", "ACGT"])
    >>> letters, distance
    ('ACGT', 1)
    """

    letters: str
    distance: int


def consensus(rows: Iterable[Any]) -> Consensus:
    """Find the commonest letter of each column of a multiple alignment.

    Case is ignored, and a tie goes to the letter that is first in the alphabet. A gap counts as a
    difference, and is the consensus only of a column that has no letter.

    Parameters
    ----------
    rows : iterable
        Gapped rows of one length: strings, or the records of `alignkit.io.read_alignment` or of
        Biopython.

    Examples
    --------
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
