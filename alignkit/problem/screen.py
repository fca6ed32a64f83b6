"""A quick local alignment in small whole numbers, which only says whether a score is reached."""

from typing import NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from alignkit.support.arrays import Ints

Flags: TypeAlias = NDArray[np.bool_]
"""An array of booleans, one for each pair of sequences."""

MOST_SHIFT, MOST_NEEDED = 14, 205
"""With scores from -14 to 22, and a gap's first step at most 28, every cell fits in a byte."""


class Screen(NamedTuple):
    """The input of `Backend.screen`: pairs of sequences, and the local score that each needs.

    This is the quick test behind `looks_unrelated`. All scores are small whole numbers.

    Parameters
    ----------
    table : square array
        Symmetric scores for at most 31 letters.
    extend : int
        The cost of each step of a gap. A step passes one residue of either sequence and two of the
        other, so that no cell depends on its own row or column.
    corner : int
        The bonus for starting where both sequences start, less 1 for each residue that overhangs.
        The same holds at the end.
    codes, offsets : array of int
        Sequence k is the bytes `codes[offsets[k] : offsets[k + 1]]`. None is empty.
    pairs : array of shape (count, 5)
        For each pair: its two sequences, the cost of opening a gap, what to subtract from the
        table, and the score needed.

    Examples
    --------
    >>> import numpy as np
    >>> import alignkit as ak
    >>> from alignkit.plugin import Screen, find
    >>> table, codes = np.int8([[5, -4], [-4, 5]]), np.uint8([0, 1, 1, 0, 1, 1])
    >>> pairs = np.array([[0, 1, 10, 0, 15], [0, 1, 10, 0, 16]])
    >>> screen = Screen(table, 2, 0, codes, np.array([0, 3, 6]), pairs)
    >>> find("backends", "numpy", ak.Backend).screen(screen).tolist()
    [True, False]
    """

    table: Ints
    extend: int
    corner: int
    codes: Ints
    offsets: Ints
    pairs: Ints


def reached(screen: Screen) -> Flags:
    """For each pair, whether some local alignment has the score needed."""
    sequences = np.split(screen.codes, screen.offsets[1:-1])
    found = [
        _reaches(screen, sequences[a], sequences[b], *settings)
        for a, b, *settings in screen.pairs.tolist()
    ]
    return np.array(found, bool)


def _reaches(screen: Screen, a: Ints, b: Ints, gap_open: int, shift: int, needed: int) -> bool:
    a, b = sorted((a, b), key=len)
    profile = screen.table[:, b].astype(np.int16) - shift
    bonus = np.maximum(screen.corner - np.arange(len(b) + 1), 0).astype(np.int16)
    best = bonus.copy()  # best[j] ends just before b[j]
    gap_above = gap_earlier = np.zeros(len(b) + 2, np.int16)  # two columns of margin
    for i, letter in enumerate(a.tolist(), 1):
        gapped = np.maximum(gap_above[:-2], gap_earlier[1:-1]) - screen.extend
        here = np.maximum(best[:-1] + profile[letter], gapped).clip(0)
        if max(here.max(), here[-1] + bonus[len(a) - i]) >= needed:
            return True
        gap_earlier, gap_above = gap_above, np.zeros_like(gap_above)
        gap_above[2:] = np.maximum(gapped, here - gap_open)
        best[0], best[1:] = bonus[i], here
    return bool((best[:0:-1] + bonus[:-1]).max() >= needed)
