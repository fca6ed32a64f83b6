"""Finding the k of a matrix that states none."""

from collections.abc import Callable, Iterator

import numpy as np

from alignkit import Matrix
from alignkit.plugin import AMINO_ACIDS, Floats
from alignkit_matrices.evolution import background


def plain_letters(matrix: Matrix) -> str:
    """The letters that stand for one residue each."""
    if matrix.molecule is None:
        return matrix.alphabet
    return AMINO_ACIDS if matrix.molecule == "protein" else "ACGT"


def scores_among(matrix: Matrix, letters: str) -> Floats:
    among = [matrix.letters.index(letter) for letter in letters]
    return matrix.table[np.ix_(among, among)]


def derived_k(matrix: Matrix) -> float | None:
    """The k at which the scores are log-odds, if there is one.

    True odds average 1 along each row and column, which fixes both k and the frequencies (Yu,
    Wootton and Altschul 2003). Coarse rounding can spoil that. Then the odds need only average 1
    over the usual frequencies (Karlin and Altschul 1990).
    """
    letters = plain_letters(matrix)
    scores, usual = scores_among(matrix, letters), background(letters)
    if (top := scores.max()) <= 0:
        return None

    def odds(rate: float) -> Floats:
        return np.asarray(np.exp(rate * scores / top))

    for rate in _roots(lambda rate: np.linalg.pinv(odds(rate)).sum() - 1):
        inverse = np.linalg.pinv(odds(rate))
        frequencies = np.array([inverse.sum(axis=0), inverse.sum(axis=1)])
        if frequencies.min() > 0 and abs(inverse.sum() - 1) < 1e-6:
            return float(f"{top / rate:.5g}")
    for rate in _roots(lambda rate: float(usual @ odds(rate) @ usual) - 1):
        return float(f"{top / rate:.5g}")
    return None


def _roots(function: Callable[[float], float]) -> Iterator[float]:
    """The roots of a function of the top score in nats, looked for between 0.05 and 12."""
    grid = np.geomspace(0.05, 12, 100)
    signs = np.array([function(x) > 0 for x in grid])
    for at in np.flatnonzero(signs[1:] != signs[:-1]):
        low, high = grid[at : at + 2]
        for _ in range(30):
            middle = (low + high) / 2
            low, high = (middle, high) if (function(middle) > 0) == signs[at] else (low, middle)
        yield low
