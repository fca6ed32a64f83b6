"""Telling proteins from nucleic acids, and what their ambiguity codes stand for."""

from typing import Literal, TypeAlias

from alignkit.errors import InputError
from alignkit.record import Record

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


def capitals(record: Record) -> bytes:
    """One upper-case byte to a residue."""
    return record.residues.encode("ascii", "replace").upper()


def molecule_of(record: Record) -> Molecule | None:
    """What the letters show beyond doubt; None for the likes of ACG, which could be either."""
    letters = capitals(record)
    others = letters.translate(None, _BASES)
    if len(others) <= 0.15 * len(letters):
        varied = sum(base in letters for base in b"ACGTU") >= 3
        return "nucleotide" if varied and len(letters) >= 8 else None
    return "protein" if others.translate(None, _NOT_ONLY_PROTEIN) else None


def detect_molecule(a: Record, b: Record) -> Molecule:
    """The molecule of a pair. Protein against nucleic acid is refused."""
    first, second = molecule_of(a), molecule_of(b)
    if first and second and first != second:
        protein, nucleic = (a, b) if first == "protein" else (b, a)
        raise InputError(
            f"{protein.place} is a protein but {nucleic.place} is DNA or RNA; "
            "translate it, or name a matrix as the scoring to align them as they are"
        )
    if found := first or second:
        return found
    letters = capitals(a) + capitals(b)
    return "protein" if len(letters.translate(None, _BASES)) > len(letters) / 3 else "nucleotide"


def comparable(a: Record, b: Record, molecule: Molecule | None) -> tuple[bytes, bytes]:
    """The letters as identity compares them: case is ignored, and in nucleic acids U is T."""
    first, second = capitals(a), capitals(b)
    if molecule == "protein" or (molecule is None and (first + second).translate(None, _IUPAC)):
        return first, second
    return first.replace(b"U", b"T"), second.replace(b"U", b"T")
