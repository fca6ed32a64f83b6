"""Bases as SAM spells them, and as four bits: one each for A, C, G and T, as in BAM."""

import re

import numpy as np

from alignkit import Record
from alignkit.plugin import InputError, Ints

_BY_BITS = "=ACMGRSVTWYHKDBN"
_OTHER_SPELLINGS = str.maketrans("UuIiXx", "TtNnNn")
_NO_CODE = re.compile(f"(?ai)[^{_BY_BITS[1:]}]")
_BITS = bytes(
    max(_BY_BITS.find(letter), 0) for letter in bytes(range(256)).upper().decode("latin-1")
)


def as_dna(residues: str) -> str:
    """With T for U, and N for inosine and whatever else has no IUPAC code."""
    return _NO_CODE.sub("N", residues.translate(_OTHER_SPELLINGS))


def bits_of(record: Record) -> Ints:
    """The bases that each letter may stand for. Raises InputError if one is no nucleotide."""
    letters = record.residues.translate(_OTHER_SPELLINGS)
    if other := _NO_CODE.search(letters):
        place = f"{record.place}, position {other.end()}"
        raise InputError(f"{place}: {other[0]!r} is not a nucleotide")
    return np.frombuffer(letters.encode().translate(_BITS), np.uint8)


def fits(pairs: Ints, reference: Ints, read: Ints) -> Ints:
    """1 for each pair whose letters could be the same base, and 0 for a mismatch."""
    return np.where(reference[pairs[:, 0]] & read[pairs[:, 1]], 1, 0)
