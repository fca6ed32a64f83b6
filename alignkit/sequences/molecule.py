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
"""The kind of a sequence. DNA and RNA are both "nucleotide"."""

AMINO_ACIDS = "ARNDCQEGHILKMFPSTWYV"
"""The 20 standard amino acids, in the order of NCBI's matrices."""
AMINO_ACID_CODES = {"U": "C", "O": "K", "B": "DN", "Z": "EQ", "J": "IL"}
NUCLEOTIDE_CODES = {
    "T": "U", "U": "T", "R": "AG", "Y": "CT", "S": "CG", "W": "AT", "K": "GT", "M": "AC",
    "B": "CGT", "D": "AGT", "H": "ACT", "V": "ACG",
}  # fmt: skip

_BASES = b"ACGTUN"
_IUPAC = _BASES + b"RYSWKMBDHVX"
_NOT_ONLY_PROTEIN = bytes(range(256)).translate(None, b"EFIJLOPQZ*")
_CLEAR_LOG_ODDS = 5.0  # nats: a guess with smaller log-odds draws a warning
# From these lengths on, what looks like DNA is DNA even paired with a protein, or among proteins.
_BESIDE_PROTEIN, _AMONG_PROTEINS = 10, 30
_SHORTEST_PRIMER = 10
_RECORDS_INSPECTED = 100  # to decide whether a file holds proteins
_OPTIONS: dict[str, Molecule | None] = {
    "auto": None, "protein": "protein", "dna": "nucleotide", "rna": "nucleotide",
    "nucleotide": "nucleotide",
}  # fmt: skip


@attrs.frozen
class _Peptide(Record):
    """A record that could be DNA by its letters, but lies in a file of proteins."""


def as_molecule(value: Any) -> Molecule | None:
    """The molecule that the option names; None for "auto"."""
    if (name := str(value).lower()) not in _OPTIONS:
        raise OptionError("molecule", f"must be 'auto', 'protein', 'dna' or 'rna', not {value!r}")
    return _OPTIONS[name]


def capitals(record: Record) -> bytes:
    """The residues as upper-case bytes."""
    return record.residues.encode("ascii", "replace").upper()


def molecule_of(record: Record) -> Molecule | None:
    """Say which molecule one sequence clearly is.

    Parameters
    ----------
    record : Record
        The sequence.

    Returns
    -------
    str or None
        "protein" or "nucleotide"; None if it could be either.

    Examples
    --------
    >>> import alignkit as ak
    >>> from alignkit.plugin import molecule_of
    >>> [molecule_of(ak.Record(text)) for text in ("MKWVTFISLL", "GATTACAGATTACA", "ACG")]
    ['protein', 'nucleotide', None]
    """
    return "protein" if isinstance(record, _Peptide) else _shown_by(capitals(record))


def _shown_by(letters: bytes) -> Molecule | None:
    """The molecule that upper-case letters clearly show, or None."""
    others = letters.translate(None, _BASES)
    if len(others) > 0.15 * len(letters):
        return "protein" if _inosine_as_n(letters).translate(None, _NOT_ONLY_PROTEIN) else None
    if len(letters) < 8 or sum(base in letters for base in b"ACGTU") < 3:
        return None
    return "nucleotide" if not others or protein_log_odds(letters) < -_CLEAR_LOG_ODDS else None


def _inosine_as_n(letters: bytes) -> bytes:
    """Put N for each I, if the letters are then more like a primer's than a peptide's."""
    if b"L" in letters or b"I" not in letters or len(letters) < _SHORTEST_PRIMER:
        return letters  # no primer has an L, and nearly every protein does
    primer = letters.replace(b"I", b"N")
    if primer.translate(None, _IUPAC) or len(primer.translate(None, b"ACGTU")) > 0.6 * len(primer):
        return letters
    return primer if protein_log_odds(primer) < 0 else letters


def detect_molecule(a: Record, b: Record) -> Molecule:
    """Decide whether two sequences are proteins or nucleic acids. Warns if the guess is close.

    Parameters
    ----------
    a, b : Record
        The sequences.

    Returns
    -------
    str
        "protein" or "nucleotide".

    Raises
    ------
    InputError
        If one is clearly a protein, and the other clearly DNA or RNA.

    Examples
    --------
    >>> import alignkit as ak
    >>> from alignkit.plugin import detect_molecule
    >>> detect_molecule(ak.Record("MKWVTFISLL"), ak.Record("ACG"))
    'protein'
    """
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
            "give --translate (translate=True) to align the protein with its codons, or give the "
            "molecule as 'protein' to align the letters as they are"
        )
    return _close_guess("protein")


def _likelier(a: bytes, b: bytes) -> Molecule:
    """The molecule of two sequences of which neither is clear alone."""
    a, b = _inosine_as_n(a), _inosine_as_n(b)
    others = (a + b).translate(None, _BASES)
    log_odds = (protein_log_odds(a) + protein_log_odds(b)) / 2  # the mean: they are not independent
    if log_odds > 0 or others.translate(None, _NOT_ONLY_PROTEIN):
        return "protein" if len(others) > len(a + b) / 3 else _close_guess("protein")
    return _close_guess("nucleotide") if log_odds > -_CLEAR_LOG_ODDS and a and b else "nucleotide"


def _close_guess(molecule: Molecule) -> Molecule:
    """Return the molecule, with a warning that it could be the other."""
    taken, other = ("protein", "dna") if molecule == "protein" else ("DNA", "protein")
    warn(
        f"letters that could be protein or DNA were read as {taken}; if that is wrong, give",
        molecule=other,
    )
    return molecule


def in_context(records: Iterable[Record]) -> Iterator[Record]:
    """Yield a file's records. In a file of proteins, ambiguous ones are marked as proteins too.

    A file is one of proteins if its first records hold more clear proteins than clear nucleic
    acids, and no long nucleic acid.

    Parameters
    ----------
    records : iterable of Record
        The records of one file, in order.

    Examples
    --------
    >>> import alignkit as ak
    >>> from alignkit.plugin import in_context, molecule_of
    >>> records = [ak.Record("MKWVTFISLL"), ak.Record("ACG")]
    >>> [molecule_of(record) for record in in_context(records)]
    ['protein', 'protein']
    """
    records, head, lead = iter(records), [], 0
    for record in itertools.islice(records, _RECORDS_INSPECTED):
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
