"""The seed index of a query: for each short word, the places in the query that it hits."""

from typing import NamedTuple

import numpy as np

from alignkit.plugin import Floats, Ints
from alignkit_search.alphabet import Codes


class Words(NamedTuple):
    """Word w hits the query's words that end at `positions[firsts[w]:firsts[w + 1]]`.

    A word is `length` codes below `plain`, of `bits` bits each.
    """

    firsts: Ints
    positions: Ints
    length: int
    bits: int
    plain: int


def neighbourhood(query: Codes, table: Floats, length: int, least: float) -> Words:
    """The query's own words, and all that score at least `least` against them.

    `table` has a last row and column for the unknown letter, which is in no word.
    """
    plain = len(table) - 1
    bits = (plain - 1).bit_length()
    starts = np.arange(len(query) - length + 1)
    letters = query[starts[:, None] + np.arange(length)]
    starts = np.flatnonzero((letters < plain).all(axis=1))
    best = table.max(axis=1)[letters]
    reachable = best.sum(axis=1, keepdims=True) - best.cumsum(axis=1)  # by the letters to come

    words, scores, same = np.zeros_like(starts), np.zeros(len(starts)), np.ones(len(starts), bool)
    for k in range(length):
        own = letters[starts, k]
        grown = scores[:, None] + table[own, :plain]
        still_same = same[:, None] & (own[:, None] == np.arange(plain))
        kept, letter = np.nonzero(still_same | (grown + reachable[starts, k, None] >= least))
        starts, words = starts[kept], words[kept] << bits | letter
        scores, same = grown[kept, letter], still_same[kept, letter]

    firsts = np.bincount(words + 1, minlength=(1 << bits * length) + 1).cumsum(dtype=np.int32)
    positions = starts[np.argsort(words, kind="stable")] + length - 1
    return Words(firsts, positions.astype(np.int32), length, bits, plain)
