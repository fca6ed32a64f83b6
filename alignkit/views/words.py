"""A few exact words of one nucleic acid, to look up in another: the cheapest evidence there is."""

import functools
from collections.abc import Iterator

from alignkit.sequences.record import Record

_BASES_TO_ONE_MORE = 200
_MOST_MORE = 160  # each is looked for in the whole other sequence
_BASES = bytes.maketrans(b"acgtuU", b"ACGTTT")


def bases(record: Record) -> bytes:
    """In upper case, with T for U."""
    return record.residues.encode("ascii", "replace").translate(_BASES)


def word_size(length: int) -> int:
    """By chance, about one such word in 4,000 is found in a sequence of this length."""
    return length.bit_length() // 2 + 6


def words(sequence: bytes, size: int, count: int) -> Iterator[tuple[int, bytes]]:
    """About `count` evenly spaced words, or more of a long sequence, each with its start.

    Even the first few lie far apart. None is ambiguous, or a repeat such as (CA)n.
    """
    more = min(len(sequence) // _BASES_TO_ONE_MORE, _MOST_MORE)
    step = max(size, len(sequence) // (count + more))
    starts = range(0, len(sequence) - size + 1, step)
    for start in map(starts.__getitem__, _scattered(len(starts))):
        word = sequence[start : start + size]
        if word[2:] != word[:-2] and not word.strip(b"ACGT"):
            yield start, word


@functools.lru_cache(maxsize=256)
def _scattered(count: int) -> list[int]:
    """The numbers below `count`, ordered by their bits read backwards: 0, 4, 2, 6, 1..."""
    return sorted(range(count), key=lambda number: f"{number:032b}"[::-1])
