"""Seeds: exact matches that are unique in both sequences, found by sorting their words.

The time is n log n whatever the repeats, as a repeated word gives no seed.
"""

import bisect
import math
from typing import NamedTuple

import numpy as np

from alignkit.support.arrays import Bools, Ints

_CHANCE_SEEDS = 0.1  # expected between two unrelated sequences
_MIXER = np.uint64(0x9E3779B97F4A7C15)
_COMPLEMENTS = bytes.maketrans(b"ACGT", b"TGCA")


def turned(bases: bytes) -> bytes:
    """The reverse complement of capital bases. Other letters are not complemented."""
    return bases.translate(_COMPLEMENTS)[::-1]


class Words(NamedTuple):
    """The words of `size` letters that `a` and `b` share, each by the position of its start.

    `partners` has, for each word of `a` that is unique in both, its place in `b`; else -1.
    """

    size: int
    partners: Ints
    repeated_in_a: Ints
    repeated_in_b: Ints

    def seeds(self) -> Ints:
        """Each seed as (i, j, length), by rising i. Neighbours may overlap by less than a word."""
        found = self.partners >= 0
        follows = np.concatenate([[False], found[:-1] & (np.diff(self.partners) == 1), [False]])
        starts, ends = np.flatnonzero(found & ~follows[:-1]), np.flatnonzero(found & ~follows[1:])
        return np.column_stack([starts, self.partners[starts], ends - starts + self.size])


def shared_words(a: bytes, b: bytes, thinning: int = 1) -> Words:
    """With `thinning`, only one word in so many is looked at, so a seed is rarely longer."""
    first, second = np.frombuffer(a, np.uint8), np.frombuffer(b, np.uint8)
    if not (size := _word_size(first, second)):
        return Words(1, np.full(1, -1), np.empty(0, int), np.empty(0, int))
    count = len(a) - size + 1  # the words of both are numbered, those of `a` first
    hashes = np.concatenate([_hashes(first, size), _hashes(second, size)])
    if thinning > 1:
        looked_at = np.flatnonzero(hashes < np.uint64(2**64 // thinning))
        order = looked_at[hashes[looked_at].argsort()]
    else:
        order = hashes.argsort()
    hashes = hashes[order]
    same = np.concatenate([[False], hashes[1:] == hashes[:-1], [False]])  # as the word before
    twins = np.flatnonzero(same[1:-1] & ~same[:-2] & ~same[2:])
    i, j = np.minimum(order[twins], order[twins + 1]), np.maximum(order[twins], order[twins + 1])
    across = (i < count) & (j >= count)
    partners = np.full(count, -1)
    partners[i[across]] = j[across] - count

    many = same[: len(order)] | same[1 : len(order) + 1]
    many[twins] = many[twins + 1] = False
    copies, word = order[many], np.cumsum(~same[: len(order)][many])
    in_a = copies < count
    shared = (np.bincount(word, in_a) * np.bincount(word, ~in_a) > 0)[word]
    return Words(size, partners, copies[shared & in_a], copies[shared & ~in_a] - count)


def find_seeds(a: bytes, b: bytes, thinning: int = 1) -> Ints:
    """The `seeds` of the `shared_words`."""
    return shared_words(a, b, thinning).seeds()


def _word_size(a: Ints, b: Ints) -> int:
    """The shortest word that chance would not put in both; 0 if they are too short for that."""
    in_a, in_b = np.bincount(a, minlength=256), np.bincount(b, minlength=256)
    # Only shared letters count, or a run of N would make the other matches seem rarer.
    if not (cells := int(in_a[in_b > 0].sum()) * int(in_b[in_a > 0].sum())):
        return 0
    same = int(in_a @ in_b) / cells
    size = math.ceil(math.log(_CHANCE_SEEDS / cells) / math.log(min(max(same, 0.05), 0.5)))
    return size if size <= min(len(a), len(b)) else 0


def _hashes(letters: Ints, size: int) -> Ints:
    """A 64-bit hash of each word, from those of its two halves, which may overlap."""
    hashes, done = letters.astype(np.uint64), 1
    while done < size:
        step = min(done, size - done)
        mixed = hashes[:-step] * _MIXER
        mixed ^= mixed >> np.uint64(29)
        mixed += hashes[step:]
        mixed *= _MIXER
        hashes, done = mixed, done + step
    return hashes


def best_chain(seeds: Ints) -> Ints:
    """The seeds that rise in both sequences and match most, each cut short before the next."""
    chain: Ints = seeds[in_best_chain(seeds)]
    chain[:-1, 2] = np.minimum(chain[:-1, 2], np.diff(chain[:, :2], axis=0).min(axis=1))
    return chain


def in_best_chain(seeds: Ints) -> Bools:
    """Which seeds `best_chain` takes."""
    taken = np.full(len(seeds), (np.diff(seeds[:, 1]) > 0).all())
    if not taken.all():
        taken[_heaviest_rising(seeds[:, 1].tolist(), seeds[:, 2].tolist())] = True
    return taken


def _heaviest_rising(places: list[int], weights: list[int]) -> list[int]:
    """The indices of the rising places with most weight (Jacobson and Vo 1992)."""
    # The chains worth continuing: one that ends later must weigh more.
    ends, totals, lasts, before = [-1], [0], [-1], []
    for index, (place, weight) in enumerate(zip(places, weights, strict=True)):
        at = bisect.bisect_left(ends, place)
        before.append(lasts[at - 1])
        total = totals[at - 1] + weight
        beaten = slice(at, bisect.bisect_right(totals, total, at))
        ends[beaten], totals[beaten], lasts[beaten] = [place], [total], [index]
    chain, index = [], lasts[-1]
    while index >= 0:
        chain.append(index)
        index = before[index]
    return chain[::-1]
