"""A rough alignment in about linear time: a chain of exact matches, and what lies between them.

This is the plain version of c/survey/chain.c, and gives the same result. Sequences are tokens:
bytes below `letters` for residues, and any higher byte for an ambiguous one.
"""

import collections
import math
from collections.abc import Iterator
from typing import NamedTuple

from alignkit_ladder.between import Scores, compared, filled

_PSEUDOCOUNT = 60  # residues of even composition, so that a peptide does not look biased
_COPIES = 64  # of a word in `b`: more only slow the search down in repeats
_CHAINS = 16  # that may still be continued
_EVIDENCE = 40  # a chain must score this much above log(m n); scores are in tenths of a nat


class _Seed(NamedTuple):
    """An exact match, with the score of the best chain that ends in it, and the match before."""

    i: int
    j: int
    length: int
    score: int
    before: "_Seed | None"


def rough_alignment(a: bytes, b: bytes, letters: int, scores: Scores) -> tuple[int, int, str]:
    """Where it starts in `a` and `b`, and its columns; none if chance would explain the chain.

    A column is = or X for a pair, ? for one with an ambiguous letter, or D or I as in a CIGAR.
    `a` must not be the longer sequence.
    """
    chance = _chance(a, b, letters)
    seeds = _exact_matches(a, b, letters, _word_size(chance, len(b)))
    seed = _best_chain(seeds, int(0.5 - 10 * math.log(chance)))
    if not seed or seed.score < 10 * math.log(len(a) * len(b)) + _EVIDENCE:
        return 0, 0, ""
    parts = [compared(a[seed.i + seed.length :], b[seed.j + seed.length :], letters)]
    while before := seed.before:
        i, j = before.i + before.length, before.j + before.length
        parts += ["=" * seed.length, filled(a[i : seed.i], b[j : seed.j], letters, scores)]
        seed = before
    i, j = max(seed.i - seed.j, 0), max(seed.j - seed.i, 0)
    parts += ["=" * seed.length, compared(a[i : seed.i], b[j : seed.j], letters)]
    return i, j, "".join(reversed(parts))


def _chance(a: bytes, b: bytes, letters: int) -> float:
    """The probability that a residue of `a` equals one of `b` by chance, capped at 1/2."""
    in_a, in_b = ([x.count(k) + _PSEUDOCOUNT // letters for k in range(letters)] for x in (a, b))
    return min(sum(x * y for x, y in zip(in_a, in_b, strict=True)) / sum(in_a) / sum(in_b), 0.5)


def _word_size(chance: float, length: int) -> int:
    """The shortest word that chance puts at most 0.5 times in a sequence of this length."""
    size, expected = 2, length * chance * chance
    while expected > 0.5:
        size, expected = size + 1, expected * chance
    return size


def _exact_matches(a: bytes, b: bytes, letters: int, size: int) -> Iterator[tuple[int, int, int]]:
    """Each match of a word or more, as (i, j, length), in order.

    A match is given once, from its first word that is among the `_COPIES` followed. So one that
    starts deep in a long repeat is still found, where it leaves the repeat.
    """
    places = collections.defaultdict(list)
    for j in range(len(b) - size + 1):
        if max(word := b[j : j + size]) < letters:
            places[word].append(j)

    def same(i: int, j: int) -> bool:
        return 0 <= i < len(a) and 0 <= j < len(b) and a[i] == b[j] < letters

    followed: list[int] = []
    for i in range(len(a) - size + 1):
        before, followed = followed, places.get(a[i : i + size], [])[:_COPIES]
        for j in followed:
            if j - 1 not in before:
                length = size
                while same(i + length, j + length):
                    length += 1
                yield i, j, length


def _link_cost(in_a: int, in_b: int) -> int:
    """The cost of the residues between two seeds: about 1.5 ln of their number, and of the gap."""
    gap = abs(in_a - in_b)
    return 10 * (1 + min(in_a, in_b).bit_length() + (3 + gap.bit_length() if gap else 0))


def _best_chain(seeds: Iterator[tuple[int, int, int]], match: int) -> _Seed | None:
    """The last seed of the best chain. Only a few high-scoring or recent chains are continued."""
    best, chains = None, list[_Seed]()
    for i, j, length in seeds:
        seed = _Seed(i, j, length, match * length, None)
        for last in chains:
            in_a, in_b = i - last.i - last.length, j - last.j - last.length
            overlap = max(-in_a, -in_b, 0)
            gain = match * (length - overlap) - _link_cost(in_a + overlap, in_b + overlap)
            if overlap < length and last.score + gain > seed.score:
                seed = _Seed(i + overlap, j + overlap, length - overlap, last.score + gain, last)
        if len(chains) < _CHAINS:
            chains.append(seed)
        else:
            promise = [last.score + (last.i + last.length) // 4 for last in chains]
            chains[promise.index(min(promise))] = seed
        if not best or seed.score > best.score:
            best = seed
    return best
