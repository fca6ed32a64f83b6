"""Substitution matrices, and the rule for letters that a matrix does not list."""

import functools
from collections.abc import Iterable

import attrs
import numpy as np

from alignkit.arrays import Floats, Ints, score_table
from alignkit.errors import InputError
from alignkit.model.scoring import Scoring
from alignkit.molecule import AMINO_ACID_CODES, AMINO_ACIDS, NUCLEOTIDE_CODES, Molecule
from alignkit.problem import PairTerms
from alignkit.record import Record

_UNKNOWN = 255
_NOUNS = {"protein": "an amino acid", "nucleotide": "a nucleotide"}


def _alphabet(letters: Iterable[str]) -> str:
    alphabet = "".join(letters).upper()
    if not alphabet or not alphabet.isascii() or len(set(alphabet)) < len(alphabet):
        raise InputError(f"alphabet {alphabet!r} must list ASCII letters, each once in any case")
    return alphabet


def _molecule(alphabet: str) -> Molecule | None:
    if set(AMINO_ACIDS) <= set(alphabet):
        return "protein"
    bases = set(alphabet.replace("U", "T"))
    return "nucleotide" if set("ACGT") <= bases <= {*"ACGNX*", *NUCLEOTIDE_CODES} else None


@attrs.frozen(eq=False)
class Matrix(Scoring):
    """`values[x, y]` scores letter x of `alphabet` in `a` against letter y in `b`, in any case.

    Protein and nucleotide matrices also take the standard codes that they do not list. U is C
    and O is K in a protein; U and T are one base; an ambiguity code has the mean odds of its
    members; X, and N in a nucleic acid, score 0; `*` takes the matrix's lowest score.

    >>> Matrix("AC", [[1, -1], [-1, 2]]).score("c", "C")
    2.0
    """

    alphabet: str = attrs.field(converter=_alphabet)
    values: Floats = attrs.field(converter=score_table, repr=False)

    def __attrs_post_init__(self) -> None:
        if self.values.shape != (size := len(self.alphabet), size):
            raise InputError(f"{size} letters need {size} x {size} scores, not {self.values.shape}")
        if self.molecule is None:
            object.__setattr__(self, "molecule", _molecule(self.alphabet))

    @property
    def letters(self) -> str:
        """The alphabet, then the codes that the rule adds."""
        return self._completed[0]

    @property
    def table(self) -> Floats:
        """The scores of all `letters`."""
        return self._completed[1]

    def score(self, x: str, y: str) -> float:
        row, column = self.encode(Record(x + y, x + y))
        return float(self.table[row, column])

    def encode(self, record: Record) -> Ints:
        """Each residue's index in `letters`."""
        residues = record.residues
        codes = residues.encode("ascii", "replace").translate(self._codes)
        if _UNKNOWN in codes or not residues.isascii():
            at = next(i for i, c in enumerate(codes) if c == _UNKNOWN or residues[i] > "\x7f")
            noun = _NOUNS.get(self.molecule or "", f"in the alphabet {self.alphabet!r}")
            raise InputError(f"{record.place}, position {at + 1}: {residues[at]!r} is not {noun}")
        return np.frombuffer(codes, np.uint8)

    def pair_scores(self, a: Record, b: Record) -> PairTerms:
        return PairTerms(self._completed[1], self.encode(a), self.encode(b))

    @functools.cached_property
    def _codes(self) -> bytes:
        codes = bytearray([_UNKNOWN]) * 256
        for index, letter in enumerate(self.letters):
            codes[ord(letter)] = codes[ord(letter.lower())] = index
        return bytes(codes)

    @functools.cached_property
    def _completed(self) -> tuple[str, Floats]:
        if self.molecule is None:
            return self.alphabet, self.values
        letters, table = self.alphabet, self.values
        protein = self.molecule == "protein"
        for code, members in (AMINO_ACID_CODES if protein else NUCLEOTIDE_CODES).items():
            if code not in letters and set(members) <= set(letters):
                among = [letters.index(member) for member in members]
                table = np.vstack([table, self._mean_odds(table[among])])
                table = np.column_stack([table, self._mean_odds(table.T[among])])
                letters += code
        lowest = self.values.min(initial=0, where=np.isfinite(self.values))
        for code, score in ({"X": 0, "*": lowest} if protein else {"N": 0, "X": 0}).items():
            if code not in letters:
                table = np.pad(table, (0, 1), constant_values=score)
                letters += code
        return letters, score_table(table)

    def _mean_odds(self, rows: Floats) -> Floats:
        mean = np.logaddexp.reduce(rows / self.k) - np.log(len(rows))
        return np.where((rows == rows[0]).all(axis=0), rows[0], self.k * mean)
