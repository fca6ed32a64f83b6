"""From the matches of a read to windows: the parts of the reference sequences where it may lie.

A window holds all that an alignment through its matches could reach. Windows never overlap, so no
alignment is counted twice.
"""

import itertools
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from alignkit.plugin import Ints
from alignkit_reads.references import References

_DRIFT = 30  # matches whose diagonals lie this close belong to one piece
_MARGIN = 40  # bases on each side of a window, and an eighth of the read's length
_LONGEST_DELETION = 20_000
_LEAST_FLANK = 12  # bases beyond a deletion
_BEYOND_CHANCE = 5  # bases more than a word
_RIVAL_SHARE = 0.25


class Window(NamedTuple):
    """A range of the reference sequence with this `number`. On a circle it may run past the ends.

    Its matches cover `matched` bases, all within `first` to `last` of the read on this `strand`.
    """

    number: int
    start: int
    end: int
    strand: str
    first: int
    last: int
    matched: int


def seeded_windows(references: References, read: dict[str, Ints]) -> list[Window]:
    """The windows with many seeds, best first, for a read's bits on each strand."""
    word, length = references.word, len(next(iter(read.values())))
    pieces = [
        piece
        for strand, bits in read.items()
        for piece in _pieces(references, *references.seeds(bits), word, strand, length)
    ]
    least = _RIVAL_SHARE * max((piece.matched for piece in pieces), default=0)
    # A weaker piece is no rival, but may be the far side of a deletion.
    pieces = [piece for piece in pieces if piece.matched >= min(least, word + _BEYOND_CHANCE)]
    return [window for window in _joined(references, pieces) if window.matched >= least]


def windows_around(references: References, pairs: dict[str, Ints], length: int) -> list[Window]:
    """The windows, best first, that hold some pairs of `references.bits` and each strand."""
    pieces = (
        _pieces(references, x[:, 0], x[:, 1], 1, strand, length) for strand, x in pairs.items()
    )
    return _joined(references, list(itertools.chain.from_iterable(pieces)))


def _pieces(
    references: References, places: Ints, j: Ints, size: int, strand: str, length: int
) -> Iterator[Window]:
    """A window for each group of matches, of `size` bases each, that lie on about one diagonal."""
    if not len(j):
        return
    numbers, i = references.locate(places)
    diagonals = (i - j) % references.lengths[numbers] if references.circular else i - j
    order = np.lexsort((diagonals, numbers))
    numbers, diagonals, j = numbers[order], diagonals[order], j[order]
    apart = (numbers[1:] != numbers[:-1]) | (diagonals[1:] - diagonals[:-1] > _DRIFT)
    margin = _MARGIN + length // 8
    for low, high in itertools.pairwise([0, *(apart.nonzero()[0] + 1).tolist(), len(j)]):
        starts = sorted(set(j[low:high].tolist()))
        matched = size + sum([min(y - x, size) for x, y in itertools.pairwise(starts)])
        reach = diagonals.item(low) - margin, diagonals.item(high - 1) + length + margin
        yield Window(numbers.item(low), *reach, strand, starts[0], starts[-1] + size, matched)


def _joined(references: References, pieces: list[Window]) -> list[Window]:
    """Join pieces that overlap, or that a deletion could connect. Ties keep the files' order."""
    windows: list[Window] = []
    pieces = sorted(pieces, key=lambda x: (x.number, x.strand, x.start))
    for (number, _), group in itertools.groupby(pieces, lambda x: (x.number, x.strand)):
        length, row = len(references.records[number]), list(group)
        joined: list[Window] = []
        for piece in _cut_open(row, length) if references.circular else row:
            at = next((n for n, x in enumerate(joined) if _leads_to(x, piece)), len(joined))
            joined[at:] = [_union([*joined[at:], piece])]
        if not references.circular:
            joined = [x._replace(start=max(x.start, 0), end=min(x.end, length)) for x in joined]
        windows += joined
    return sorted(windows, key=lambda window: -window.matched)


def _cut_open(pieces: list[Window], length: int) -> list[Window]:
    """The pieces on a circle, in order from the widest space that the read does not cross."""
    spaces = []
    for n, piece in enumerate(pieces):
        space = piece.start - pieces[n - 1].end + length * (n == 0)
        spaces.append((space > 0 and not _in_order(pieces[n - 1], piece), space))
    cut = spaces.index(max(spaces))
    moved = [x._replace(start=x.start + length, end=x.end + length) for x in pieces[:cut]]
    return pieces[cut:] + moved


def _leads_to(left: Window, right: Window) -> bool:
    space = right.start - left.end
    return space < 0 or (space <= _LONGEST_DELETION and _in_order(left, right))


def _in_order(left: Window, right: Window) -> bool:
    """Whether the second matches a later part of the read."""
    return min(right.first - left.first, right.last - left.last) >= _LEAST_FLANK


def _union(windows: list[Window]) -> Window:
    first, last = min(x.first for x in windows), max(x.last for x in windows)
    matched = min(sum(x.matched for x in windows), last - first)
    end = max(x.end for x in windows)
    return windows[0]._replace(end=end, first=first, last=last, matched=matched)
