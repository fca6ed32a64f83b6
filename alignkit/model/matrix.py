"""Substitution matrices and profiles, and the rule for letters that they do not list."""

from collections.abc import Iterable

import attrs
import numpy as np

from alignkit.model.scoring import Scoring
from alignkit.problem import PairTerms
from alignkit.sequences.molecule import AMINO_ACID_CODES, AMINO_ACIDS, NUCLEOTIDE_CODES, Molecule
from alignkit.sequences.record import Record
from alignkit.support.arrays import Floats, Ints, score_table
from alignkit.support.cached import cached
from alignkit.support.errors import InputError

_UNKNOWN = 255
_NOUNS = {"protein": "an amino acid", "nucleotide": "a nucleotide"}


def _alphabet(letters: Iterable[str]) -> str:
    try:
        alphabet = "".join(letters).upper()
    except TypeError:
        raise InputError(f"an alphabet must be a string of letters, not {letters!r:.40}") from None
    if not alphabet or not alphabet.isascii() or len(set(alphabet)) < len(alphabet):
        raise InputError(f"alphabet {alphabet!r} must list ASCII letters, each once in any case")
    return alphabet


def _capitals(text: str) -> str:
    return text.upper()


def _molecule(alphabet: str) -> Molecule | None:
    if set(AMINO_ACIDS) <= set(alphabet):
        return "protein"
    bases = set(alphabet.replace("U", "T"))
    return "nucleotide" if set("ACGT") <= bases <= {*"ACGNX*", *NUCLEOTIDE_CODES} else None


@attrs.frozen(eq=False, slots=False, getstate_setstate=True)
class _ByLetter(Scoring):
    """A table of `values` with a column for each letter of `alphabet`."""

    alphabet: str = attrs.field(converter=_alphabet)
    values: Floats = attrs.field(converter=score_table, repr=False)

    def __attrs_post_init__(self) -> None:
        if self.molecule is None:
            object.__setattr__(self, "molecule", _molecule(self.alphabet))

    @property
    def _reads_chain_breaks(self) -> bool:
        return "/" in self.alphabet or ":" in self.alphabet

    @cached
    def letters(self) -> str:
        """The alphabet, followed by the standard codes that it does not list."""
        return self._widened(self.values[:0])[0]

    def encode(self, record: Record) -> Ints:
        """Each residue's index in `letters`. Raises InputError at an unknown letter.

        Parameters
        ----------
        record : Record
            A sequence.

        Examples
        --------
        >>> import alignkit as ak
        >>> ak.Matrix("AC", [[1, -1], [-1, 2]]).encode(ak.Record("cAC")).tolist()
        [1, 0, 1]
        """
        residues = record.residues
        codes = residues.encode("ascii", "replace").translate(self._codes)
        if _UNKNOWN in codes or not residues.isascii():
            at = next(i for i, c in enumerate(codes) if c == _UNKNOWN or residues[i] > "\x7f")
            noun = _NOUNS.get(self.molecule or "", f"in the alphabet {self.alphabet!r}")
            raise InputError(f"{record.place}, position {at + 1}: {residues[at]!r} is not {noun}")
        return np.frombuffer(codes, np.uint8)

    @cached
    def _codes(self) -> bytes:
        codes = bytearray([_UNKNOWN]) * 256
        for index, letter in enumerate(self.letters):
            codes[ord(letter)] = codes[ord(letter.lower())] = index
        if self.molecule == "nucleotide" and "I" not in self.letters:  # inosine
            codes[ord("I")] = codes[ord("i")] = codes[ord("N")]
        return bytes(codes)

    def _widened(self, table: Floats) -> tuple[str, Floats]:
        """`letters`, and the table with a column for each of them."""
        letters, protein = self.alphabet, self.molecule == "protein"
        if self.molecule is None:
            return letters, table
        for code, members in (AMINO_ACID_CODES if protein else NUCLEOTIDE_CODES).items():
            if code not in letters and set(members) <= set(letters):
                among = [letters.index(member) for member in members]
                table = np.column_stack([table, self._mean_odds(table.T[among])])
                letters += code
        lowest = self.values.min(initial=0, where=np.isfinite(self.values))
        for code, score in ({"X": 0, "*": lowest} if protein else {"N": 0, "X": 0}).items():
            if code not in letters:
                table = np.column_stack([table, np.full(len(table), score)])
                letters += code
        return letters, table

    def _mean_odds(self, rows: Floats) -> Floats:
        mean = np.logaddexp.reduce(rows / self.k) - np.log(len(rows))
        scores: Floats = np.where((rows == rows[0]).all(axis=0), rows[0], self.k * mean)
        return scores


@attrs.frozen(eq=False, slots=False, getstate_setstate=True)
class Matrix(_ByLetter):
    """A substitution matrix.

    A protein or nucleotide matrix also takes the standard codes that it does not list. U is C
    and O is K in a protein; U and T are one base; an ambiguity code has the mean odds of its
    members; X, and N in a nucleic acid, score 0; inosine, I, is N; `*` takes the matrix's lowest
    score.

    Parameters
    ----------
    alphabet : str
        The letters of the rows and the columns. Letter case never matters.
    values : square array
        `values[x, y]` scores letter x in `a` against letter y in `b`.
    name, k, gaps, end_gaps, molecule
        As for any `Scoring`. Give `k` unless the scores are natural log-odds. The molecule is
        inferred from the alphabet.

    Examples
    --------
    >>> import numpy as np
    >>> import alignkit as ak
    >>> matrix = ak.Matrix("ACGT", 9 * np.eye(4) - 4, k=5.2, gaps=ak.AffineGaps(10, 1))
    >>> ak.align("GGATCCATGCACT", "GGATCCTGCACT", scoring=matrix).cigar
    '6M1D6M'
    """

    def __attrs_post_init__(self) -> None:
        if self.values.shape != (size := len(self.alphabet), size):
            raise InputError(f"{size} letters need {size} x {size} scores, not {self.values.shape}")
        super().__attrs_post_init__()

    @cached
    def table(self) -> Floats:
        """The square table of scores for all `letters`."""
        table = self._widened(self._widened(self.values)[1].T)[1].T
        if "*" in self.letters[len(self.alphabet) :]:
            table[:, -1] = table[-1]  # even against X
        return score_table(table)

    def score(self, x: str, y: str) -> float:
        """The score of one pair of letters.

        Parameters
        ----------
        x, y : str
            A letter in `a`, and one in `b`.

        Examples
        --------
        >>> import alignkit as ak
        >>> ak.Matrix("AC", [[1, -1], [-1, 2]]).score("c", "C")
        2.0
        """
        if len(x) != 1 or len(y) != 1:
            raise InputError(f"score() takes two single letters, not {x!r} and {y!r}")
        row, column = self.encode(Record(x + y, x + y))
        return float(self.table[row, column])

    @property
    def separable(self) -> bool:
        """True: a pair's score depends only on its two letters."""
        return True

    def pair_scores(self, a: Record, b: Record) -> PairTerms:
        """The `table`, indexed by the letters of `a` and `b`."""
        return PairTerms(self.table, self.encode(a), self.encode(b))


@attrs.frozen(eq=False, slots=False, getstate_setstate=True)
class Profile(_ByLetter):
    """A position-specific scoring matrix (PSSM) for the first sequence, `a`.

    Parameters
    ----------
    alphabet : str
        The letters of the columns. Other standard codes are scored as in a `Matrix`.
    values : array of shape (m, letters)
        `values[i, y]` scores position i of `a` against letter y in `b`.
    residues : str, optional
        The sequence that it was made for. Giving that as `b` by mistake is then an error.
    name, k, gaps, end_gaps, molecule
        As for any `Scoring`.

    Examples
    --------
    >>> import alignkit as ak
    >>> purine, pyrimidine = [2, -3, 2, -3], [-3, 2, -3, 2]
    >>> profile = ak.Profile("ACGT", [purine, purine, pyrimidine, pyrimidine])
    >>> ak.align("AACC", "TTGATCAA", scoring=profile).rows
    ('--AACC--', 'TTGATCAA')
    """

    residues: str = attrs.field(default="", converter=_capitals, repr=False, kw_only=True)

    def __attrs_post_init__(self) -> None:
        length, size = self.values.shape
        if size != len(self.alphabet):
            raise InputError(f"{len(self.alphabet)} letters need as many columns, not {size}")
        if len(self.residues) not in (0, length):
            raise InputError(f"{len(self.residues)} residues need as many rows, not {length}")
        super().__attrs_post_init__()

    @property
    def tied_to(self) -> str:
        """The first sequence."""
        return "a"

    @cached
    def table(self) -> Floats:
        """The scores of all `letters` at each position."""
        return score_table(self._widened(self.values)[1])

    def pair_scores(self, a: Record, b: Record) -> PairTerms:
        """The `table`, indexed by the positions of `a` and the letters of `b`."""
        if self.residues and a.residues.upper() != self.residues == b.residues.upper():
            raise InputError(f"profile {self.label!r} is for {b.place}; give that sequence first")
        if len(a) != len(self.values):
            raise InputError(
                f"profile {self.label!r} has {len(self.values)} positions, but the first "
                f"sequence has {len(a)} residues ({a.place})"
            )
        return PairTerms(self.table, np.arange(len(a)), self.encode(b))
