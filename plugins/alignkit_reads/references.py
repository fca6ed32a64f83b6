"""The reference sequences, laid end to end, and an index of their words."""

import math
from collections.abc import Sequence

import numpy as np

from alignkit import Record
from alignkit.plugin import InputError, Ints
from alignkit_reads.bases import as_dna, bits_of

_SPACER = 20  # positions between two sequences, which match nothing
_WRAP = 200  # bases from the start of a circle that are repeated after its end
_MOST_SEEDS = 200_000  # of one read on one strand
_DIGITS = np.full(16, np.nan)
_DIGITS[[1, 2, 4, 8]] = range(4)


class References:
    """`bits` and `text` hold all the sequences. A seed is a match of `word` bases."""

    def __init__(self, records: Sequence[Record], circular: bool) -> None:
        self.records, self.circular = records, circular
        if empty := [record for record in records if not record.residues]:
            raise InputError(f"{empty[0].place} is empty, so it cannot be a reference sequence")
        self.lengths = np.array([len(record) for record in records])
        self.size = int(self.lengths.sum())
        wrap = _WRAP * circular
        parts = [
            np.concatenate([x, x[:wrap], np.zeros(_SPACER, x.dtype)]) for x in map(bits_of, records)
        ]
        self._starts = np.cumsum([0, *map(len, parts)])
        self.bits = np.concatenate(parts)
        self.text = Record(
            "".join(as_dna(x.residues + x.residues[:wrap]) + "N" * _SPACER for x in records)
        )

        # Long enough that one word in 64, at most, matches by chance.
        self.word = max(9, math.ceil(math.log(2 * self.size, 4)) + 3)
        self._powers = 4.0 ** np.arange(self.word)
        words = self._words(self.bits)
        self._places = np.argsort(words)[: np.isfinite(words).sum()]
        self._sorted = words[self._places]

    def seeds(self, read: Ints) -> tuple[Ints, Ints]:
        """Where each seed starts, in `bits` and in the read."""
        words = self._words(read)
        first = self._sorted.searchsorted(words)
        counts = self._sorted.searchsorted(words, "right") - first
        if (total := counts.sum()) > _MOST_SEEDS:  # a repeat: use only some of its words
            skipped = np.arange(len(words)) % math.ceil(total / _MOST_SEEDS) > 0
            counts[skipped & (counts > _MOST_SEEDS / len(words))] = 0
        j = np.arange(len(words)).repeat(counts)
        return self._places[np.arange(len(j)) + (first - counts.cumsum() + counts)[j]], j

    def locate(self, positions: Ints) -> tuple[Ints, Ints]:
        """For positions in `bits`, the number of the sequence and the position within that."""
        numbers = self._starts.searchsorted(positions, "right") - 1
        return numbers, positions - self._starts[numbers]

    def bits_in(self, number: int, start: int, end: int) -> Ints:
        """A range of one sequence. On a circle it may run past either end."""
        whole = self.bits[self._starts[number] :][: self.lengths[number]]
        return whole.take(np.arange(start, end), mode="wrap")

    def part(self, number: int, start: int, end: int) -> Record:
        """The same range as a record."""
        record = self.records[number]
        first = start % len(record)
        last = first + end - start
        laps = record.residues * math.ceil(last / len(record))
        return Record(laps[first:last], record.name, source=record.source)

    def _words(self, bits: Ints) -> Ints:
        """The word at each position as a number, or NaN if it holds an ambiguity code."""
        if len(bits) < self.word:
            return np.empty(0, np.int64)
        return np.correlate(_DIGITS[bits], self._powers)
