"""Cutting a stream of records into pieces that are short enough to align, a chunk at a time."""

from collections.abc import Iterable, Iterator
from typing import NamedTuple, Self

import attrs
import numpy as np

from alignkit import Record
from alignkit.plugin import GeneticCode, Ints
from alignkit_search.alphabet import Alphabet, Library
from alignkit_search.exact import Text

_CHUNK_RESIDUES, _CHUNK_PIECES = 1 << 20, 1 << 14
_LEAST_OVERLAP = 1000


class Piece(NamedTuple):
    """The residues from `start` on of the database's record `number`, which has `length`.

    If `frame` is not 0, `start` and `residues` refer to the record's translation in that frame.
    """

    number: int
    name: str
    description: str
    length: int
    frame: int
    start: int
    residues: str


class Chunk(NamedTuple):
    """Pieces in order of length, with their masked codes, their text and their records' lengths."""

    pieces: list[Piece]
    targets: Library
    text: Text
    lengths: Ints


@attrs.frozen
class Cutter:
    """How to make chunks. With a genetic `code`, each record is translated in six frames.

    A long record's pieces overlap, so that a hit lies whole in at least one, and in at most two.
    """

    alphabet: Alphabet
    mask: bool
    code: GeneticCode | None
    overlap: int

    @classmethod
    def of(cls, alphabet: Alphabet, mask: bool, code: GeneticCode | None, longest: int) -> Self:
        """For queries of up to `longest` residues. Overlaps double, so few cutters differ."""
        overlap = _LEAST_OVERLAP
        while overlap < longest * 5 // 4:
            overlap *= 2
        return cls(alphabet, mask, code, overlap)

    def chunks(self, records: Iterable[Record]) -> Iterator[Chunk]:
        pieces: list[Piece] = []
        size = 0
        for piece in self._pieces(records):
            pieces.append(piece)
            size += len(piece.residues)
            if size >= _CHUNK_RESIDUES or len(pieces) >= _CHUNK_PIECES:
                yield self._chunk(pieces)
                pieces, size = [], 0
        if pieces:
            yield self._chunk(pieces)

    def _pieces(self, records: Iterable[Record]) -> Iterator[Piece]:
        overlap = self.overlap
        for number, record in enumerate(records):
            whole = number, record.name, record.description, len(record)
            for frame, residues in translations(record, self.code):
                for start in range(0, max(len(residues) - overlap, bool(residues)), 3 * overlap):
                    yield Piece(*whole, frame, start, residues[start : start + 4 * overlap])

    def _chunk(self, pieces: list[Piece]) -> Chunk:
        pieces.sort(key=lambda piece: len(piece.residues))
        sequences = [piece.residues for piece in pieces]
        return Chunk(
            pieces,
            self.alphabet.encode(sequences, mask=self.mask),
            Text.of(self.alphabet, sequences),
            np.array([piece.length for piece in pieces]),
        )


def translations(record: Record, code: GeneticCode | None) -> list[tuple[int, str]]:
    """Each frame's number and residues. Without a genetic code, the record itself as frame 0."""
    if not code:
        return [(0, record.residues)]
    return [(frame.number, frame.residues) for frame in code.frames(record)]
