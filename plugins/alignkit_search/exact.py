"""Exact matches of a whole query. They are found as text, so no filter or mask can lose them."""

import math
import re
from collections.abc import Iterator, Sequence
from typing import NamedTuple, Self

import numpy as np

from alignkit.plugin import Ints
from alignkit_search.alphabet import Alphabet, Codes

_LONGEST_DEGENERATE = 100  # in a longer query, an ambiguity code matches only itself


class Pattern(NamedTuple):
    """A query as text. `log_chance` is that of a match at one place in a random sequence."""

    letters: bytes
    degenerate: re.Pattern[bytes] | None
    log_chance: float

    @classmethod
    def of(cls, alphabet: Alphabet, residues: str, codes: Codes) -> Self:
        """`codes` show which residues are masked."""
        letters = alphabet.capitals(residues)
        plain = alphabet.encode([residues], mask=False).sequence(0)
        known = plain != alphabet.unknown
        if not known.any():  # it would fit anywhere, and so is sought nowhere
            return cls(letters, None, -math.inf)
        log_chance = float(np.log(alphabet.frequencies)[codes[codes != alphabet.unknown]].sum())
        # A masked letter is as likely as it is common among the masked: poly-A is no evidence.
        counts = np.unique(plain[known & (codes != plain)], return_counts=True)[1]
        log_chance += float(counts @ np.log(counts / counts.sum()))
        if known.all():
            return cls(letters, None, log_chance)

        text = letters.decode()
        meanings = {letter: alphabet.meaning(letter) for letter in set(text)}
        for at in np.flatnonzero(~known):
            shares = [alphabet.frequencies[alphabet.letters.index(x)] for x in meanings[text[at]]]
            log_chance += math.log(sum(shares) or 1 / alphabet.unknown)
        if len(text) > _LONGEST_DEGENERATE:
            return cls(letters, None, log_chance)
        classes = "".join(f"[{re.escape(''.join({x, *meanings[x]}))}]" for x in text)
        return cls(letters, re.compile(classes.encode()), log_chance)

    def starts(self, text: bytes) -> Iterator[int]:
        """Where each match starts. Matches do not overlap."""
        if self.log_chance == -math.inf:
            return
        if self.degenerate:
            yield from (match.start() for match in self.degenerate.finditer(text))
            return
        start = text.find(self.letters)
        while start >= 0:
            yield start
            start = text.find(self.letters, start + len(self.letters))


class Text(NamedTuple):
    """Many sequences, a line each, and where each line starts."""

    letters: bytes
    starts: Ints

    @classmethod
    def of(cls, alphabet: Alphabet, sequences: Sequence[str]) -> Self:
        strides = np.fromiter(map(len, sequences), np.int64) + 1
        return cls(alphabet.capitals("\n".join(sequences)), strides.cumsum() - strides)

    def matches(self, pattern: Pattern) -> dict[int, list[int]]:
        """By the number of each sequence that holds the pattern, where its matches start."""
        found: dict[int, list[int]] = {}
        for start in pattern.starts(self.letters):
            line = int(self.starts.searchsorted(start, "right")) - 1
            found.setdefault(line, []).append(start - int(self.starts[line]))
        return found
