"""Which molecule the queries and the database hold, and which records do not fit in."""

import collections
from collections.abc import Iterable, Iterator
from typing import NamedTuple, Self

import attrs

from alignkit import Record, Scoring
from alignkit.plugin import (
    GeneticCode,
    InputError,
    Molecule,
    OptionError,
    detect_molecule,
    molecule_of,
)
from alignkit_search.sources import sifted

# From these lengths on, what looks like DNA is DNA: in any file, and even among proteins.
_CLEAR_DNA, _DNA_AMONG_PROTEINS = 10, 30
_SHORTEST_TO_TRANSLATE = 5  # bases: a codon in every frame
_NAMES = {"protein": "a protein", "nucleotide": "DNA or RNA"}


class Census(NamedTuple):
    """How many records clearly are each molecule, and the first of each. None is for the rest."""

    counts: collections.Counter[Molecule | None]
    examples: dict[Molecule | None, Record]

    @classmethod
    def of(cls, records: Iterable[Record]) -> Self:
        census = cls(collections.Counter(), {})
        for record in records:
            molecule = molecule_of(record)
            if molecule == "nucleotide" and len(record) < _CLEAR_DNA:
                molecule = None
            census.counts[molecule] += 1
            census.examples.setdefault(molecule, record)
        return census

    @property
    def majority(self) -> Molecule | None:
        lead = self.counts["protein"] - self.counts["nucleotide"]
        return None if not lead else "protein" if lead > 0 else "nucleotide"


def of_sides(
    queries: Census, targets: Census, stated: Molecule | None, translate: bool
) -> tuple[Molecule, Molecule]:
    """The molecule of the queries, and of the targets. Raises InputError if they do not suit."""
    if not translate:
        molecule = stated or _shared(queries, targets)
        return molecule, molecule
    # A side that is unclear is as stated, or else taken for what the other is not.
    ours = queries.majority or stated or _opposite(targets.majority or "protein")
    theirs = targets.majority or stated or _opposite(ours)
    if ours == theirs == "protein":
        raise OptionError("translate", "needs DNA or RNA, but both sides are proteins")
    return ours, theirs


def _shared(queries: Census, targets: Census) -> Molecule:
    if not (molecule := targets.majority or queries.majority):
        query = next(iter(queries.examples.values()))
        return detect_molecule(query, targets.examples.get(None, query))
    other = _opposite(molecule)
    if queries.majority == other and not queries.counts[molecule]:
        raise InputError(
            f"{queries.examples[other].place} is {_NAMES[other]} but "
            f"{targets.examples[molecule].place} is {_NAMES[molecule]}; search with translation "
            "(--translate), or give the molecule as 'protein' to compare them as they are"
        )
    return molecule


def _opposite(molecule: Molecule) -> Molecule:
    return "nucleotide" if molecule == "protein" else "protein"


@attrs.frozen
class Admission:
    """What the records of one side must be. `guessed` is their molecule, unless it was stated.

    With a genetic `code` they are to be translated. Otherwise `scoring` must know their letters,
    as it knows the `plain` ones.
    """

    guessed: Molecule | None
    code: GeneticCode | None
    scoring: Scoring = attrs.field(eq=lambda scoring: scoring.label)
    plain: str

    def admitted(self, records: Iterable[Record]) -> Iterator[Record]:
        """The records that can be searched, with any "/" and ":" that are letters of `plain`."""
        if "/" in self.plain or ":" in self.plain:
            records = (attrs.evolve(x, residues=x.unjoined or x.residues) for x in records)
        return sifted(records, self._check)

    def _check(self, record: Record) -> None:
        """Raise InputError if the record cannot be searched."""
        if self.guessed == "nucleotide" or (self.guessed and len(record) >= _DNA_AMONG_PROTEINS):
            other = _opposite(self.guessed)
            if molecule_of(record) == other:
                raise InputError(f"{record.place} is {_NAMES[other]}, unlike the others")
        letters = record.residues.encode("ascii", "replace").upper()
        if not self.code:
            if letters.translate(None, self.plain.encode()):
                self.scoring.pair_scores(Record(self.plain[0]), record)
        elif len(record) < _SHORTEST_TO_TRANSLATE:
            raise InputError(f"{record.place} is too short to translate")
        elif letters.translate(None, b"ACGTUN"):
            self.code.frames(record)
