"""Cutting a stream of records into pieces that are short enough to align, a chunk at a time."""

from collections.abc import Iterable, Iterator
from typing import NamedTuple

from alignkit import Record

_CHUNK_RESIDUES, _CHUNK_PIECES = 1 << 20, 1 << 14
_LEAST_OVERLAP = 1000


class Piece(NamedTuple):
    """The residues from `start` on of the database's record `number`, which has `length`."""

    number: int
    name: str
    description: str
    length: int
    start: int
    residues: str


def chunks(records: Iterable[Record], longest_query: int) -> Iterator[list[Piece]]:
    """Chunks of pieces, each sorted by length.

    A long record's pieces overlap, so that a hit lies whole in at least one, and in at most two.
    """
    overlap = max(_LEAST_OVERLAP, longest_query * 5 // 4)
    chunk: list[Piece] = []
    size = 0
    for number, record in enumerate(records):
        length = len(record)
        for start in range(0, max(length - overlap, min(length, 1)), 3 * overlap):
            residues = record.residues[start : start + 4 * overlap]
            chunk.append(Piece(number, record.name, record.description, length, start, residues))
            size += len(residues)
            if size >= _CHUNK_RESIDUES or len(chunk) >= _CHUNK_PIECES:
                yield _by_length(chunk)
                chunk, size = [], 0
    if chunk:
        yield _by_length(chunk)


def _by_length(pieces: list[Piece]) -> list[Piece]:
    return sorted(pieces, key=lambda piece: len(piece.residues))
