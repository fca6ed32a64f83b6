"""What the differences between two coding sequences say of their frame.

In the right frame most are silent, or exchange similar amino acids. In the others they are not.
"""

import functools

import numpy as np

from alignkit.model.fallback import fallback_matrix
from alignkit.sequences.record import Record
from alignkit.sequences.translation import CODONS, GeneticCode
from alignkit.support.arrays import Floats, Ints
from alignkit.views.coding.orfs import tempered

_TRANSITION = 2.5  # times as frequent as each transversion
# Selection keeps a change in proportion to exp(this * its BLOSUM62 score). That makes dN/dS 0.15.
_SELECTION, _SILENT_SCORE = 0.35, 5
_AMBIGUOUS = len(CODONS)
_NUMBERS = {"A": 0, "C": 1, "G": 2, "T": 3, "U": 3}
_BASES = bytes(_NUMBERS.get(chr(byte).upper(), _AMBIGUOUS) for byte in range(256))


def substitution_evidence(a: str, b: str, pairs: Ints, code: GeneticCode) -> float:
    """The log-odds that these pairs of codons differ under selection, rather than at random.

    `a` and `b` are bases, from the start of the first codon of each.
    """
    return tempered(float(evidence_by_pair(a, b, pairs, code).sum()))


def evidence_by_pair(a: str, b: str, pairs: Ints, code: GeneticCode) -> Floats:
    """The terms of `substitution_evidence`."""
    i, j = pairs.T
    terms: Floats = _log_odds(code)[_numbered(a)[i], _numbered(b)[j]]
    return terms


def _numbered(bases: str) -> Ints:
    """Each codon's place in `CODONS`, or `_AMBIGUOUS`."""
    codes = np.frombuffer(bases[: len(bases) // 3 * 3].encode().translate(_BASES), np.uint8)
    numbers: Ints = np.minimum(codes.reshape(-1, 3) @ np.array([16, 4, 1]), _AMBIGUOUS)
    return numbers


@functools.cache
def _log_odds(code: GeneticCode) -> Floats:
    """For each two codons, given the first and the number of bases in which they differ."""
    bases = np.array([["ACGT".index(base) for base in codon] for codon in CODONS])
    steps = abs(bases[:, None] - bases[None])
    differences, by_chance = (steps > 0).sum(axis=2), _TRANSITION ** (steps == 2).sum(axis=2)
    blosum62 = fallback_matrix("protein")
    meanings = blosum62.encode(Record(code.frames("".join(CODONS))[0].residues))
    scores = blosum62.table[np.ix_(meanings, meanings)]
    kept = np.exp(_SELECTION * np.where(meanings[:, None] == meanings, _SILENT_SCORE, scores))
    table = np.zeros((_AMBIGUOUS + 1, _AMBIGUOUS + 1))
    for count in (1, 2, 3):
        among = differences == count
        mean = np.average(kept, axis=1, weights=by_chance * among, keepdims=True)
        table[:-1, :-1] += among * np.log(kept / mean)
    return table
