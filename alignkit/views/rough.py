"""Plain models of DNA, for the rough alignments that choose a strand or a cut."""

import functools

import numpy as np

from alignkit.model.ends import FreeEnds
from alignkit.model.gaps import AffineGaps
from alignkit.model.matrix import Matrix
from alignkit.model.model import Mode, Model
from alignkit.model.recursion import Canonical
from alignkit.sequences.record import Record


@functools.cache
def rough_model(identity: float = 0.75, mode: Mode = "local") -> Model:
    """Natural log-odds for a pair of this identity, with free end gaps."""
    matrix = Matrix("ACGT", np.log(4 * np.where(np.eye(4), identity, (1 - identity) / 3)))
    return Model(matrix, AffineGaps(5.5, 0.5), FreeEnds(), Canonical(), mode, 1.0, 1.0)


def require_bases(a: Record, b: Record) -> None:
    """Raise InputError at a letter that is no nucleotide, while its position is still as given."""
    rough_model().scoring.pair_scores(a, b)
