"""Whether a sequence's composition is more like a protein's or a nucleic acid's.

Each molecule is modelled as a mixture of Dirichlet distributions over compositions. Under such a
model a letter is much less surprising once it has been seen, so biased sequences are judged fairly:
silk, of G, A and S, is a likely protein, and (CA)n a likely DNA.
"""

import functools
import math
from typing import TypeAlias

_Mixture: TypeAlias = list[tuple[float, dict[str, float]]]
"""The weight and the Dirichlet parameters of each component."""

AMINO_ACID_SHARES = {
    "A": 0.078, "R": 0.051, "N": 0.045, "D": 0.054, "C": 0.019, "Q": 0.043, "E": 0.063,
    "G": 0.074, "H": 0.022, "I": 0.051, "L": 0.090, "K": 0.057, "M": 0.022, "F": 0.039,
    "P": 0.052, "S": 0.071, "T": 0.058, "W": 0.013, "Y": 0.032, "V": 0.064,
}  # fmt: skip
"""Robinson and Robinson 1991."""

_RARE_IN_PROTEINS = 1e-3  # the chance of a U or a B


def _protein(concentration: float) -> dict[str, float]:
    return {letter: concentration * share for letter, share in AMINO_ACID_SHARES.items()}


def _nucleic(base: float, unknown: float, code: float) -> dict[str, float]:
    """Dirichlet parameters, from those of each base, of N, and of each other ambiguity code."""
    stray = dict.fromkeys(AMINO_ACID_SHARES, code / 100)
    codes = dict.fromkeys("RYSWKMDHV", code)
    return stray | codes | dict.fromkeys("ACGT", base) | {"N": unknown}


_PROTEINS: _Mixture = [
    (0.945, _protein(60)),  # ordinary
    (0.050, _protein(2)),  # low complexity
    (0.005, _protein(2) | {"G": 4, "A": 3, "S": 1.5}),  # silks and other fibres
]
_NUCLEIC_ACIDS: _Mixture = [
    (0.85, _nucleic(5, 0.05, 0.002)),  # ordinary
    (0.10, _nucleic(0.5, 0.05, 0.002)),  # low complexity
    (0.05, _nucleic(4, 0.8, 0.4)),  # degenerate primers
]


@functools.lru_cache(maxsize=1024)
def protein_log_odds(letters: bytes) -> float:
    """ln P(letters | protein) - ln P(letters | nucleic acid), for upper-case letters.

    Runs of N, and letters such as X, count for neither.
    """
    text = letters.replace(b"NNN", b"").replace(b"U", b"T").decode()
    counts = {letter: n for letter in AMINO_ACID_SHARES if (n := text.count(letter))}
    rare = letters.count(b"U") + letters.count(b"B")
    as_protein = _log_likelihood(counts, _PROTEINS) + rare * math.log(_RARE_IN_PROTEINS)
    return as_protein - _log_likelihood(counts, _NUCLEIC_ACIDS)


def _log_likelihood(counts: dict[str, int], mixture: _Mixture) -> float:
    def log_rising(start: float, steps: int) -> float:
        return math.lgamma(start + steps) - math.lgamma(start)

    terms = [
        math.log(weight)
        + sum(log_rising(alphas[letter], count) for letter, count in counts.items())
        - log_rising(sum(alphas.values()), sum(counts.values()))
        for weight, alphas in mixture
    ]
    return max(terms) + math.log(sum(math.exp(term - max(terms)) for term in terms))
