"""NCBI's genetic codes, and DNA or RNA translated in its six reading frames."""

import functools
from typing import Any

import attrs
import numpy as np
from numpy.typing import ArrayLike, NDArray

from alignkit.sequences.molecule import NUCLEOTIDE_CODES
from alignkit.sequences.record import Record, SequenceLike, as_record
from alignkit.sequences.view import Positions
from alignkit.support.arrays import Ints
from alignkit.support.errors import InputError, OptionError, suggestion

FRAMES = (1, 2, 3, -1, -2, -3)
"""The reading frames, numbered as in BLAST."""

CODONS = tuple(x + y + z for x in "ACGT" for y in "ACGT" for z in "ACGT")

# A letter is the set of bases that it stands for, a bit for each. A codon is three sets: 12 bits.
_BITS = {"A": 1, "C": 2, "G": 4, "T": 8, "U": 8, "N": 15, "X": 15, "I": 15}
_BITS = {code: sum(_BITS[b] for b in bases) for code, bases in NUCLEOTIDE_CODES.items()} | _BITS
_SETS = bytes(_BITS.get(chr(byte).upper(), 0) if byte < 128 else 0 for byte in range(256))
_COMPLEMENTS = bytes(int(f"{bases & 15:04b}"[::-1], 2) for bases in range(256))
_AMBIGUOUS = {"DN": "B", "EQ": "Z", "IL": "J"}


@attrs.frozen
class Frame:
    """DNA or RNA translated in one reading frame, with the map back to its bases.

    Parameters
    ----------
    number : int
        As in BLAST: 1, 2 or 3 if the first codon starts at that base, and -1, -2 or -3 if it
        starts at that base of the reverse complement.
    residues : str
        An amino acid for each whole codon, with `*` for a stop.
    bases : int
        The length of the DNA.

    Examples
    --------
    >>> from alignkit.plugin import GeneticCode
    >>> GeneticCode.of(1).frames("CATGAAATGA")[1]
    Frame(number=2, residues='MK*', bases=10)
    """

    number: int
    residues: str
    bases: int

    def positions(self, residues: ArrayLike) -> Ints:
        """Return where the first base of each residue's codon lies in the DNA as given, from 0.

        In a minus frame the codon runs down from there.

        Parameters
        ----------
        residues : array of int
            Positions in the translation.

        Examples
        --------
        >>> from alignkit.plugin import Frame
        >>> Frame(2, "MK*", 10).positions([0, 2]), Frame(-1, "SFH", 10).positions([0, 2])
        (array([1, 7]), array([9, 3]))
        """
        along = 3 * np.asarray(residues, np.int64) + abs(self.number) - 1
        return along if self.number > 0 else self.bases - 1 - along

    def span(self, start: Positions, end: Positions) -> tuple[Positions, Positions]:
        """Return the bases of the DNA as given that code for `residues[start:end]`, half-open.

        Parameters
        ----------
        start, end : int or array of int
            Positions in the translation, from 0 and half-open.

        Examples
        --------
        >>> from alignkit.plugin import Frame
        >>> Frame(2, "MK*", 10).span(0, 2), Frame(-1, "SFH", 10).span(0, 2)
        ((1, 7), (4, 10))
        """
        start, end = (3 * position + abs(self.number) - 1 for position in (start, end))
        return (start, end) if self.number > 0 else (self.bases - end, self.bases - start)


@attrs.frozen
class GeneticCode:
    """One of NCBI's genetic codes. Get it with `GeneticCode.of`.

    Parameters
    ----------
    number : int
        NCBI's number, the `transl_table` of a GenBank feature.
    name : str
        NCBI's first name for it.

    Examples
    --------
    >>> from alignkit.plugin import GeneticCode
    >>> GeneticCode.of(2)
    GeneticCode(number=2, name='Vertebrate Mitochondrial')
    """

    number: int
    name: str

    @staticmethod
    def of(value: Any) -> "GeneticCode":
        """Look a code up, or raise `OptionError` for the option `genetic_code`.

        Parameters
        ----------
        value : int, str or GeneticCode
            NCBI's number, or one of its names in any letter case, with spaces or hyphens.

        Examples
        --------
        >>> from alignkit.plugin import GeneticCode
        >>> GeneticCode.of("yeast-mitochondrial").number
        3
        """
        if isinstance(value, GeneticCode):
            return value
        codes, key = _codes_by_key(), _key(str(value))
        if key in codes:
            return codes[key]
        numbers = ", ".join(str(code.number) for code in genetic_codes())
        advice = suggestion(key, filter(str.islower, codes)) or f" NCBI's are {numbers}"
        raise OptionError("genetic_code", f"{value!r} is unknown;{advice}")

    def frames(self, sequence: SequenceLike) -> list[Frame]:
        """Translate DNA or RNA in the frames 1, 2, 3, -1, -2 and -3.

        An ambiguous codon gives the amino acid that all its readings share, or else B, Z, J or X.

        Parameters
        ----------
        sequence : SequenceLike
            Nucleotides in any letter case, with IUPAC codes or not.

        Raises
        ------
        InputError
            If a letter is not a nucleotide.

        Examples
        --------
        >>> from alignkit.plugin import GeneticCode
        >>> [frame.residues for frame in GeneticCode.of(1).frames("CATGAAATGA")]
        ['HEM', 'MK*', '*N', 'SFH', 'HFM', 'IS']
        """
        plus = _base_sets(as_record(sequence, "dna"))
        table, frames = _amino_acids(self.number), []
        for sign, strand in ((1, plus), (-1, plus.translate(_COMPLEMENTS)[::-1])):
            sets = np.frombuffer(strand, np.uint8).astype(np.uint16)
            letters = table.take(sets[:-2] << 8 | sets[1:-1] << 4 | sets[2:])
            frames += [
                Frame(sign * (skip + 1), letters[skip::3].tobytes().decode(), len(plus))
                for skip in range(3)
            ]
        return frames


def genetic_codes() -> list[GeneticCode]:
    """All of NCBI's codes, in order of number."""
    return [code for key, code in _codes_by_key().items() if key.isdigit()]


def is_nucleic(record: Record) -> bool:
    """Whether all its letters are nucleotides, so that it can be translated."""
    return 0 not in record.residues.encode("ascii", "replace").translate(_SETS)


def _key(name: str) -> str:
    return "-".join(name.lower().replace("_", " ").split())


def _tables() -> dict[int, Any]:
    from Bio.Data.CodonTable import unambiguous_dna_by_id

    return unambiguous_dna_by_id


@functools.cache
def _codes_by_key() -> dict[str, GeneticCode]:
    return {
        _key(name): GeneticCode(number, table.names[0])
        for number, table in sorted(_tables().items())
        for name in (str(number), *filter(None, table.names))
    }


def _base_sets(record: Record) -> bytes:
    sets = record.residues.encode("ascii", "replace").translate(_SETS)
    if (position := sets.find(0)) >= 0:
        letter = record.residues[position]
        raise InputError(f"{record.place}, position {position + 1}: {letter!r} is not a nucleotide")
    return sets


@functools.cache
def _amino_acids(number: int) -> NDArray[np.uint8]:
    """The letter for each 12-bit codon. A codon that is both a stop and an amino acid is read."""
    sense = _tables()[number].forward_table
    # As with bases, a set of amino acids is a bit for each. Widen one position at a time.
    sets = np.array([1 << ord(sense.get(codon, "*")) % 32 for codon in CODONS]).reshape(4, 4, 4)
    holds = np.arange(16)[:, None] >> np.arange(4) & 1
    for _ in range(3):
        sets = np.bitwise_or.reduce(sets[..., None, :] * holds, axis=-1).transpose(2, 0, 1)
    table = np.full(sets.size, ord("X"), np.uint8)
    for members, letter in ({x: x for x in (*sense.values(), "*")} | _AMBIGUOUS).items():
        table[sets.ravel() == sum(1 << ord(member) % 32 for member in members)] = ord(letter)
    return table
