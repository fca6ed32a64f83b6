"""A quick local alignment in small whole numbers, which only says whether a score is reached."""

from typing import NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from alignkit.support.arrays import Ints

Flags: TypeAlias = NDArray[np.bool_]

MOST_SHIFT, MOST_NEEDED = 14, 205
"""With scores from -14 to 22, and a gap's first step at most 28, every cell fits in a byte."""


class Screen(NamedTuple):
    """Pairs of sequences, none empty, and the score that each pair needs.

    table: the scores of at most 31 letters; symmetric.
    extend: the cost of each step of a gap, which passes one residue of either sequence and two
        of the other. So no cell depends on its own row or column.
    corner: what an alignment gains by starting where both sequences do, less 1 for each residue
        that overhangs; likewise at the end.
    codes, offsets: sequence k is the bytes `codes[offsets[k] : offsets[k + 1]]`.
    pairs: (count, 5): two sequences, the cost of opening a gap, what to subtract from the
        table, and the score needed.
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
