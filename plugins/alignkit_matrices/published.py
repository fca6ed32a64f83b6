"""The tables of the package `scoring-matrices`, each with the unit that it was published in."""

import functools
from typing import Any

import numpy as np

from alignkit import AffineGaps, Matrix
from alignkit.plugin import OptionError
from alignkit_matrices.catalogue import BITS, POSITIVE_GAPS, SCALES
from alignkit_matrices.units import standard_gaps


@functools.cache
def published(name: str) -> Matrix:
    from scoring_matrices.lib import ScoringMatrix

    table = ScoringMatrix.from_name(name.removesuffix("_rounded").upper())
    values = np.asarray(table, np.float32).astype(str).astype(float)  # 15.7, not 15.699999809
    # PFASUM scores its ambiguity codes far below the residues that they stand for. So they are
    # dropped, and `Matrix` derives them as it does for any letter that a table lacks.
    size, k = 20 if name.startswith("pfasum") else len(values), SCALES[name]
    alphabet, values = table.alphabet[:size], values[:size, :size]
    return Matrix(alphabet, values, name=name, k=k, gaps=standard_gaps(k))


@functools.cache
def blast_blosum80() -> Matrix:
    """BLAST's BLOSUM80, in half bits, with its gap costs of 10/1. `blosum80` is in third bits."""
    try:
        import blosum
    except ImportError:
        needs = "needs the package blosum (GPL): pip install blosum, or give BLAST's own file"
        raise OptionError("scoring", f"'blosum80_blast' {needs}") from None
    table: Any = blosum.BLOSUM(80)
    alphabet = "".join(table.keys())
    values = [[table[x][y] for y in alphabet] for x in alphabet]
    return Matrix(alphabet, values, name="blosum80_blast", k=2 * BITS, gaps=AffineGaps(11, 1))


def all_positive(matrix: Matrix, gaps: AffineGaps) -> Matrix:
    """The matrix with its lowest score subtracted throughout, X included."""
    alphabet, values = matrix.alphabet, matrix.values
    if "X" not in alphabet:
        alphabet, values = alphabet + "X", np.pad(values, (0, 1))
    return Matrix(alphabet, values - values.min(), name=f"{matrix.name}_p", k=matrix.k, gaps=gaps)


@functools.cache
def positive_variant(name: str) -> Matrix:
    return all_positive(published(name), AffineGaps(*POSITIVE_GAPS[name]))
