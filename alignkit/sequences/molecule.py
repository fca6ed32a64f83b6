"""Telling proteins from nucleic acids, and what their ambiguity codes stand for."""

import itertools
from collections.abc import Iterable, Iterator
from typing import Any, Literal, TypeAlias

import attrs

from alignkit.sequences.composition import protein_log_odds
from alignkit.sequences.record import Record
from alignkit.support.errors import InputError, OptionError
from alignkit.support.notices import warn

Molecule: TypeAlias = Literal["protein", "nucleotide"]

AMINO_ACIDS = "ARNDCQEGHILKMFPSTWYV"
AMINO_ACID_CODES = {"U": "C", "O": "K", "B": "DN", "Z": "EQ", "J": "IL"}
NUCLEOTIDE_CODES = {
    "T": "U", "U": "T", "R": "AG", "Y": "CT", "S": "CG", "W": "AT", "K": "GT", "M": "AC",
    "B": "CGT", "D": "AGT", "H": "ACT", "V": "ACG",
}  # fmt: skip

_BASES = b"ACGTUN"
_IUPAC = _BASES + b"RYSWKMBDHVX"
_NOT_ONLY_PROTEIN = bytes(range(256)).translate(None, b"EFIJLOPQZ*")
_CLOSE = 5.0  # nats: a guess with smaller log-odds draws a warning
# From these lengths on, bases are taken for bases even beside a protein, or in a file of them.
_BESIDE_PROTEIN, _AMONG_PROTEINS = 10, 30
_CENSUS = 100  # the records that speak for a file
_OPTIONS: dict[str, Molecule | None] = {
    "auto": None, "protein": "protein", "dna": "nucleotide", "rna": "nucleotide",
    "nucleotide": "nucleotide",
}  # fmt: skip


@attrs.frozen
class _Peptide(Record):
    """A record that only the rest of its file shows to be a protein."""


def as_molecule(value: Any) -> Molecule | None:
    """The molecule that the option names; None for "auto"."""
    if (name := str(value).lower()) not in _OPTIONS:
        raise OptionError("molecule", f"must be 'auto', 'protein', 'dna' or 'rna', not {value!r}")
    return _OPTIONS[name]


def capitals(record: Record) -> bytes:
    """One upper-case byte to a residue."""
    return record.residues.encode("ascii", "replace").upper()


def molecule_of(record: Record) -> Molecule | None:
    """What the letters clearly show; None for the likes of ACG, which could be either."""
    return "protein" if isinstance(record, _Peptide) else _shown_by(capitals(record))


def _shown_by(letters: bytes) -> Molecule | None:
    others = letters.translate(None, _BASES)
    if len(others) > 0.15 * len(letters):
        return "protein" if others.translate(None, _NOT_ONLY_PROTEIN) else None
    if len(letters) < 8 or sum(base in letters for base in b"ACGTU") < 3:
        return None
    return "nucleotide" if not others or protein_log_odds(letters) < -_CLOSE else None


def detect_molecule(a: Record, b: Record) -> Molecule:
    """The molecule of a pair. Warns if the guess is close; raises for protein against DNA."""
    first, second = molecule_of(a), molecule_of(b)
    for record in (a, b):
        if type(record) is _Peptide and first == second and _shown_by(capitals(record)):
            return _close_guess("protein")
    if not (first and second and first != second):
        return first or second or _likelier(capitals(a), capitals(b))
    protein, nucleic = (a, b) if first == "protein" else (b, a)
    if len(nucleic) >= _BESIDE_PROTEIN:
        raise InputError(
            f"{protein.place} is a protein but {nucleic.place} is DNA or RNA; "
            "translate it, or give the molecule as 'protein' to align them as they are"
        )
    return _close_guess("protein")


def _likelier(a: bytes, b: bytes) -> Molecule:
    """The molecule of two sequences of which neither is clear alone."""
    others = (a + b).translate(None, _BASES)
    log_odds = (protein_log_odds(a) + protein_log_odds(b)) / 2  # relatives repeat the evidence
    if log_odds > 0 or others.translate(None, _NOT_ONLY_PROTEIN):
        return "protein" if len(others) > len(a + b) / 3 else _close_guess("protein")
    return _close_guess("nucleotide") if log_odds > -_CLOSE and a and b else "nucleotide"


def _close_guess(molecule: Molecule) -> Molecule:
    taken, other = ("protein", "dna") if molecule == "protein" else ("DNA", "protein")
    warn(
        f"letters that could be protein or DNA were read as {taken}; if that is wrong, give",
        molecule=other,
    )
    return molecule


def in_context(records: Iterable[Record]) -> Iterator[Record]:
    """The records of a file. If it is one of proteins, any that may be a peptide is marked so.

    It is if most of its first records that show a molecule are proteins, and none is long DNA.
    """
    records, head, lead = iter(records), [], 0
    for record in itertools.islice(records, _CENSUS):
        head.append(record)
        molecule = molecule_of(record)
        lead += (molecule == "protein") - (molecule == "nucleotide")
        if molecule == "nucleotide" and len(record) >= _AMONG_PROTEINS:
            lead = 0
            break
    every = itertools.chain(head, records)
    yield from map(_among_proteins, every) if lead > 0 else every


def _among_proteins(record: Record) -> Record:
    molecule = molecule_of(record)
    if molecule == "protein" or type(record) is not Record:
        return record
    if molecule == "nucleotide" and len(record) >= _AMONG_PROTEINS:
        return record
    return _Peptide(**attrs.asdict(record, recurse=False))


def comparable(a: Record, b: Record, molecule: Molecule | None) -> tuple[bytes, bytes]:
    """The letters as identity compares them: case is ignored, and in nucleic acids U is T."""
    first, second = capitals(a), capitals(b)
    if molecule == "protein" or (molecule is None and (first + second).translate(None, _IUPAC)):
        return first, second
    return first.replace(b"U", b"T"), second.replace(b"U", b"T")
