"""The pair stage: sparse match probabilities for pairs of sequences, here or on a cluster."""

import functools
from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple, TypeAlias

import numpy as np

from alignkit import Aligner, Record, watch_progress
from alignkit.plugin import Floats, Ints, mapped_ahead, mapped_elsewhere, memory_share

Couple: TypeAlias = tuple[int, int]
"""The numbers of two sequences."""

_LEAST_PROBABILITY = 0.02
_LOCAL, _REMOTE = 2 * 10**7, 10**9  # the cells of a chunk: for a thread, and for a cluster


class Matches(NamedTuple):
    """The probable pairs of residues of two sequences, sorted by `i` and then by `j`."""

    i: Ints
    j: Ints
    probabilities: Floats

    def transposed(self) -> "Matches":
        order = self.j.argsort(kind="stable")
        return Matches(self.j[order], self.i[order], self.probabilities[order])


class Work(NamedTuple):
    """How and where to compute. `memory` is the whole budget, in bytes."""

    aligner: Aligner
    memory: int
    threads: int = 1
    client: Any = None


def probable_matches(aligner: Aligner, pairs: Sequence[tuple[Record, Record]]) -> list[Matches]:
    found = []
    for a, b in pairs:
        cells, probabilities = aligner.ensemble(a, b).probable_pairs(_LEAST_PROBABILITY)
        i, j = cells.T.astype(np.uint16 if max(len(a), len(b)) < 2**16 else np.int32, order="C")
        found.append(Matches(i, j, probabilities.astype(np.float32)))
    return found


def all_matches(
    records: Sequence[Record], couples: Sequence[Couple], work: Work
) -> Iterator[list[Matches]]:
    """The matches of the couples, in order, a chunk at a time."""
    if work.client is not None:
        task = functools.partial(probable_matches, work.aligner)
        return mapped_elsewhere(task, _chunks(records, couples, _REMOTE), work.client)

    def here(pairs: Sequence[tuple[Record, Record]]) -> list[Matches]:
        with memory_share(work.memory // 2, work.threads), watch_progress(lambda *_: None):
            return probable_matches(work.aligner, pairs)

    chunks = _chunks(records, couples, _LOCAL)
    return mapped_ahead(here, chunks, work.threads, ahead=2 * work.threads)


def _chunks(
    records: Sequence[Record], couples: Sequence[Couple], most_cells: int
) -> Iterator[list[tuple[Record, Record]]]:
    chunk, cells = [], 0
    for x, y in couples:
        chunk.append((records[x], records[y]))
        cells += len(records[x]) * len(records[y])
        if cells >= most_cells:
            yield chunk
            chunk, cells = [], 0
    if chunk:
        yield chunk
