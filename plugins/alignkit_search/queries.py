"""The queries as they are scanned: each strand or frame of a query is one *row*."""

from typing import Literal, NamedTuple, Self, TypeAlias

import attrs
import numpy as np

from alignkit import Record
from alignkit.plugin import GeneticCode, reverse_complement
from alignkit_search.alphabet import BASES, Alphabet, Library
from alignkit_search.exact import Pattern
from alignkit_search.pieces import translations

Strand: TypeAlias = Literal["+", "-"]


class Orientation(NamedTuple):
    """A query's strand, or its frame. Frame 0 is untranslated, and a translation is on "+"."""

    strand: Strand = "+"
    frame: int = 0


@attrs.frozen(eq=False)
class Queries:
    """`residues`, `codes` and `patterns` hold a row for each orientation of each record in turn."""

    records: list[Record]
    orientations: tuple[Orientation, ...]
    residues: list[str]
    codes: Library
    patterns: list[Pattern]

    @classmethod
    def of(
        cls, records: list[Record], alphabet: Alphabet, mask: bool, code: GeneticCode | None
    ) -> Self:
        """With a genetic code, the records are translated."""
        orientations = tuple(
            Orientation(frame=frame) for frame, _ in translations(records[0], code)
        )
        rows = [residues for record in records for _, residues in translations(record, code)]
        if alphabet is BASES:
            orientations = Orientation("+"), Orientation("-")
            rows = [strand for row in rows for strand in (row, reverse_complement(row))]
        codes = alphabet.encode(rows, mask=mask)
        patterns = [Pattern.of(alphabet, row, codes.sequence(at)) for at, row in enumerate(rows)]
        return cls(records, orientations, rows, codes, patterns)

    def row(self, number: int, orientation: Orientation) -> int:
        return number * len(self.orientations) + self.orientations.index(orientation)

    def rows(self, number: int) -> slice:
        return slice(number * len(self.orientations), (number + 1) * len(self.orientations))

    def log_chance(self, number: int) -> float:
        """The log of the chance of an exact match at one place, as a mean over the orientations."""
        logs = [pattern.log_chance for pattern in self.patterns[self.rows(number)]]
        return float(np.logaddexp.reduce(logs) - np.log(len(logs)))

    def is_mostly_masked(self, number: int, alphabet: Alphabet) -> bool:
        """Whether masking has taken over half of its plain letters."""
        plain = alphabet.encode(self.residues[self.rows(number)], mask=False)
        before, after = (
            library.counts(alphabet.unknown + 1)[:, :-1].sum()
            for library in (plain, self.codes[self.rows(number)])
        )
        return bool(2 * after < before)
