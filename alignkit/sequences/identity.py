"""Which pairs of letters are identical, and which could be the same residue."""

import functools

import numpy as np
from numpy.typing import NDArray

from alignkit.sequences.molecule import (
    AMINO_ACID_CODES,
    NUCLEOTIDE_CODES,
    Molecule,
    capitals,
    molecule_of,
)
from alignkit.sequences.record import Record

_UNKNOWN: dict[Molecule | None, bytes] = {"protein": b"X", "nucleotide": b"NXI", None: b""}
_IN_A, _IN_B = b"\1", b"\2"  # an unknown residue, which thus equals nothing in the other sequence
_NUCLEOTIDES = b"ACGNX" + "".join(NUCLEOTIDE_CODES).encode()


def comparable(a: Record, b: Record, molecule: Molecule | None) -> tuple[bytes, bytes]:
    """Both sequences as bytes that are equal for identical residues, and only for those.

    Case does not matter. U is T, except in proteins, where it is selenocysteine. An unknown residue
    (X; in a nucleic acid also N and I) is identical to none.
    """
    first, second = capitals(a), capitals(b)
    if molecule is None and (shown := molecule_of(a)) == molecule_of(b):
        molecule = shown
    if molecule is None and not (first + second).translate(None, _NUCLEOTIDES):
        first, second = first.replace(b"U", b"T"), second.replace(b"U", b"T")
    return first.translate(_table(molecule, _IN_A)), second.translate(_table(molecule, _IN_B))


@functools.cache
def _table(molecule: Molecule | None, mark: bytes) -> bytes:
    unknown, base = _UNKNOWN[molecule], b"T" if molecule == "nucleotide" else b"U"
    return bytes.maketrans(b"U" + unknown, base + mark * len(unknown))


@functools.cache
def compatibility(molecule: Molecule | None) -> NDArray[np.bool_]:
    """For any two bytes of `comparable`, whether they could stand for the same residue."""
    members = np.eye(256, dtype=bool)
    codes = {"protein": AMINO_ACID_CODES, "nucleotide": NUCLEOTIDE_CODES, None: {}}[molecule]
    for code, letters in codes.items():
        if len(letters) > 1:
            members[ord(code), list(letters.encode())] = True
    members[[*_IN_A, *_IN_B], ord("A") : ord("Z") + 1] = True
    letters_only = members[:, ord("A") : ord("Z") + 1]
    table: NDArray[np.bool_] = (letters_only @ letters_only.T) | np.eye(256, dtype=bool)
    return table
