"""The matrices that the core has without any plugin."""

import functools
import math

import numpy as np

from alignkit.model.gaps import AffineGaps
from alignkit.model.matrix import Matrix
from alignkit.sequences.molecule import Molecule


@functools.cache
def fallback_matrix(molecule: Molecule) -> Matrix:
    """The default scoring where no plugin offers one. It is not registered under any name."""
    if molecule == "nucleotide":  # natural log-odds at 75 % identity
        odds = np.where(np.eye(4), 3, 1 / 3)
        return Matrix("ACGT", np.log(odds), name="core-dna", gaps=AffineGaps(5, 0.35))
    from scoring_matrices.lib import ScoringMatrix

    table, half_bits = ScoringMatrix.from_name("BLOSUM62"), 2 / math.log(2)
    return Matrix(
        table.alphabet, np.asarray(table), name="core-blosum62", k=half_bits, gaps=AffineGaps(12, 1)
    )
