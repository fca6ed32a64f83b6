"""A scored piece of the database, before it is aligned."""

import itertools
from collections.abc import Iterator
from typing import NamedTuple

from alignkit_search.alphabet import Codes
from alignkit_search.pieces import Piece
from alignkit_search.queries import Orientation

_SHORTEST_FLANK = 12


class Rank(NamedTuple):
    """A sort key. Exact matches come first, the shortest record first; then the rest by merit.

    Ties go by their place in the database.
    """

    is_inexact: bool
    demerit: float
    target: int
    frame: int
    start: int
    length: int
    orientation: Orientation


class Candidate(NamedTuple):
    """A piece that may hold a hit. `codes` are its letters as they were scored, with masking.

    `merit` and `share` are explained in weights.py. `exact` is where in the piece an exact match of
    this orientation of the query starts, if one does.
    """

    merit: float
    bits: float
    share: float
    orientation: Orientation
    piece: Piece
    codes: Codes
    exact: int | None = None

    @property
    def is_exact(self) -> bool:
        return self.exact is not None

    @property
    def rank(self) -> Rank:
        piece = self.piece
        demerit = piece.length if self.is_exact else -self.merit
        place = piece.number, piece.frame, piece.start, len(self.codes)
        return Rank(not self.is_exact, demerit, *place, self.orientation)

    def around(self, starts: list[int], length: int) -> Iterator["Candidate"]:
        """A candidate for each exact match, with the piece cut midway between them."""
        cuts = [(left + length + right) // 2 for left, right in itertools.pairwise(starts)]
        for match, start, end in zip(starts, [0, *cuts], [*cuts, len(self.codes)], strict=True):
            yield self._part(start, end)._replace(exact=match - start)

    def flanks(self, hit_start: int, hit_end: int) -> Iterator["Candidate"]:
        """The rest of the piece on each side of its hit, to be scored for further hits."""
        offset = self.piece.start
        for start, end in (0, hit_start - offset), (hit_end - offset, len(self.codes)):
            if end - start >= _SHORTEST_FLANK:
                yield self._part(start, end)

    def _part(self, start: int, end: int) -> "Candidate":
        """A range of the piece, with a part of its share by length."""
        piece, share = self.piece, self.share * (end - start) / len(self.codes)
        part = piece._replace(start=piece.start + start, residues=piece.residues[start:end])
        return self._replace(share=share, piece=part, codes=self.codes[start:end], exact=None)
