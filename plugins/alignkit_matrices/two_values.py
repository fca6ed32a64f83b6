"""The scoring of the options `match` and `mismatch`."""

import functools
import math

import attrs
import numpy as np

from alignkit import AffineGaps, Aligner, Matrix, Record, Scoring
from alignkit.plugin import AMINO_ACIDS, Molecule, OptionError, Series
from alignkit_matrices.evolution import background


@attrs.frozen(eq=False)
class TwoValues(Series):
    """`match` for the same letter and `mismatch` for any other, in the pair's molecule."""

    match: float = attrs.field(converter=float)
    mismatch: float = attrs.field(converter=float)

    def __attrs_post_init__(self) -> None:
        if not -math.inf < self.mismatch < self.match < math.inf:
            raise OptionError(
                "mismatch",
                f"is a score, and must be below that of a match, {self.match:g}; "
                f"for a penalty of {abs(self.mismatch):g} give {-abs(self.mismatch):g}",
            )

    @property
    def label(self) -> str:
        return f"match:{self.match:g},{self.mismatch:g}"

    def choose(self, a: Record, b: Record, aligner: Aligner) -> Scoring:
        return self.for_molecule(aligner.molecule_of(a, b), aligner)

    def for_molecule(self, molecule: Molecule, aligner: Aligner) -> Scoring:
        return _matrix(self, molecule, aligner.k)


def two_values(match: float = 2, mismatch: float = -3) -> TwoValues:
    """By default, the scores of BLASTN."""
    return TwoValues(match, mismatch)


@functools.lru_cache(maxsize=32)
def _matrix(scores: TwoValues, molecule: Molecule, k: float | None) -> Matrix:
    letters = AMINO_ACIDS if molecule == "protein" else "ACGT"
    k = k or _solved_k(scores.match, scores.mismatch, float((background(letters) ** 2).sum()))
    values = np.where(np.eye(len(letters)), scores.match, scores.mismatch)
    gaps = AffineGaps(float(f"{4 * k:.3g}"), float(f"{0.35 * k:.2g}"))
    return Matrix(letters, values, name=scores.label, k=k, gaps=gaps)


def _solved_k(match: float, mismatch: float, same: float) -> float:
    """1 / lambda of Karlin and Altschul (1990), where `same` is the chance of a match."""
    if match <= 0 or same * match + (1 - same) * mismatch >= -1e-9 * match:
        raise OptionError(
            "k",
            f"is needed: match {match:g} and mismatch {mismatch:g} imply no scale, as that takes "
            "a match above 0 and a mean below 0 for random letters. A score is k times a "
            "natural log-odds",
        )
    low, high = 0.0, -math.log(same) / match
    for _ in range(60):
        rate = (low + high) / 2
        excess = same * math.expm1(rate * match) + (1 - same) * math.expm1(rate * mismatch)
        low, high = (low, rate) if excess > 0 else (rate, high)
    return float(f"{1 / high:.5g}")
