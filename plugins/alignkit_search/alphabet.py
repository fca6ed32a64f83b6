"""The letters that a search tells apart, their frequencies, and low-complexity masking."""

import functools
from collections.abc import Sequence
from typing import TypeAlias

import attrs
import numpy as np
from numpy.typing import NDArray

from alignkit import Matrix, Record, Scoring
from alignkit.plugin import AMINO_ACIDS, Floats, Ints

Codes: TypeAlias = NDArray[np.uint8]

# Per thousand, in the order of AMINO_ACIDS: Robinson and Robinson (1991), as BLAST uses them.
_AMINO_ACID_FREQUENCIES = (
    78.05, 51.29, 44.87, 53.64, 19.25, 42.64, 62.95, 73.77, 21.99, 51.42,
    90.19, 57.44, 22.43, 38.56, 52.03, 71.20, 58.41, 13.30, 32.16, 64.41,
)  # fmt: skip


@attrs.frozen(eq=False)
class Library:
    """Many sequences in one array of codes. `spans` holds the (start, length) of each."""

    codes: Codes
    spans: Ints

    @classmethod
    def of(cls, sequences: Sequence[Codes]) -> "Library":
        lengths = np.fromiter(map(len, sequences), np.int64)
        spans = np.column_stack([lengths.cumsum() - lengths, lengths])
        return cls(np.concatenate(sequences), spans)

    def __len__(self) -> int:
        return len(self.spans)

    def __getitem__(self, chosen: "Ints | slice") -> "Library":
        return Library(self.codes, np.ascontiguousarray(self.spans[chosen]))

    @property
    def lengths(self) -> Ints:
        return self.spans[:, 1]

    def sequence(self, number: int) -> Codes:
        start, length = self.spans[number]
        return self.codes[start : start + length]

    def counts(self, size: int) -> Ints:
        """How often each code below `size` occurs in each sequence."""
        starts, lengths = self.spans.T
        places = np.arange(lengths.sum()) + np.repeat(starts - lengths.cumsum() + lengths, lengths)
        cells = np.repeat(np.arange(len(self)) * size, lengths) + self.codes[places]
        return np.bincount(cells, minlength=len(self) * size).reshape(-1, size)


@attrs.frozen
class Complexity:
    """A window has low complexity if it holds `pairs` pairs of equal words, much as in DUST."""

    word: int
    window: int
    pairs: int

    def masks(self, codes: Codes, unknown: int) -> NDArray[np.bool_]:
        """Which residues to mask: those of the words that recur in such windows.

        `codes` must end in a window's length of `unknown`.
        """
        words, known = codes.copy(), codes != unknown
        for k in range(1, self.word):
            words[:-k] = words[:-k] * unknown + codes[k:]
            known[:-k] &= codes[k:] != unknown
        before, after = np.zeros((2, len(codes)), np.int8)
        for apart in range(1, self.window):
            same = (words[apart:] == words[:-apart]) & known[apart:] & known[:-apart]
            before[apart:] += same.view(np.int8)
            after[:-apart] += same.view(np.int8)
        change = before.copy()  # in the number of pairs, as the window's end moves on to here
        change[self.window :] -= after[: -self.window]
        ends = np.flatnonzero(change.cumsum(dtype=np.int16) >= self.pairs)
        starts = np.zeros(len(codes), bool)
        for back in range(self.window):
            starts[np.maximum(ends - back, 0)] = True
        starts &= before + after >= _RECURRENCES
        masked = starts.copy()
        for k in range(1, self.word):
            masked[k:] |= starts[:-k]
        return masked


_RECURRENCES = 3


@attrs.frozen
class Alphabet:
    """Plain letters, coded from 0. Ambiguous and masked residues all get the code `unknown`."""

    letters: str
    weights: tuple[float, ...]
    complexity: Complexity | None = None

    @property
    def unknown(self) -> int:
        return len(self.letters)

    @functools.cached_property
    def frequencies(self) -> Floats:
        return np.divide(self.weights, sum(self.weights), dtype=float)

    def encode(self, sequences: Sequence[str], *, mask: bool) -> Library:
        spacer = "\0" * (self.complexity.window if self.complexity else 0)
        text = (spacer.join(sequences) + spacer).encode("ascii", "replace")
        codes = np.frombuffer(text.translate(self._codes), np.uint8).copy()
        if mask and self.complexity:
            codes[self.complexity.masks(codes, self.unknown)] = self.unknown
        lengths = np.fromiter(map(len, sequences), np.int64)
        strides = lengths + len(spacer)
        return Library(codes, np.column_stack([strides.cumsum() - strides, lengths]))

    def capitals(self, text: str) -> bytes:
        """The text in upper case, and among bases with T for U."""
        letters = text.encode("ascii", "replace").upper()
        return letters.replace(b"U", b"T") if self is BASES else letters

    def meaning(self, letter: str) -> str:
        """The plain letters that a capital stands for, if any."""
        from Bio.Data import IUPACData

        codes: dict[str, str] = {}
        if self is BASES:
            codes = IUPACData.ambiguous_dna_values | {"I": self.letters}
        elif self is RESIDUES:
            codes = IUPACData.extended_protein_values
        return "".join(x for x in codes.get(letter, letter) if x in self.letters)

    def decode(self, codes: Codes) -> Record:
        """The sequence for these codes. Unknown is X, or the first letter of a custom alphabet."""
        letters = self.letters + ("X" if self.complexity else self.letters[0])
        return Record(np.frombuffer(letters.encode(), np.uint8)[codes].tobytes().decode())

    def compositions(self, library: Library) -> Floats:
        """The share of each plain letter in each sequence; the background's if it has none."""
        counts = library.counts(self.unknown + 1)[:, :-1].astype(float)
        counts[~counts.any(axis=1)] = self.frequencies
        shares: Floats = counts / counts.sum(axis=1, keepdims=True)
        return shares

    def draw(self, count: int, length: int, random: "np.random.Generator") -> Library:
        """Sequences of independent letters."""
        codes = random.choice(self.unknown, count * length, p=self.frequencies).astype(np.uint8)
        return Library(codes, np.column_stack([np.arange(count) * length, np.full(count, length)]))

    @functools.cached_property
    def _codes(self) -> bytes:
        codes = bytearray([self.unknown]) * 256
        for code, letter in enumerate(self.letters):
            for spelling in "TU" if self is BASES and letter == "T" else letter:
                codes[ord(spelling)] = codes[ord(spelling.lower())] = code
        return bytes(codes)


RESIDUES = Alphabet(AMINO_ACIDS, _AMINO_ACID_FREQUENCIES, Complexity(word=1, window=20, pairs=36))
BASES = Alphabet("ACGT", (1, 1, 1, 1), Complexity(word=3, window=62, pairs=122))


def alphabet_of(scoring: Scoring) -> Alphabet | None:
    """The alphabet of the scoring's molecule, or else a matrix's letters, all equally common."""
    if scoring.molecule:
        return RESIDUES if scoring.molecule == "protein" else BASES
    if isinstance(scoring, Matrix):
        return Alphabet(scoring.alphabet, (1,) * len(scoring.alphabet))
    return None
