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
def rough_model(identity: float = 0.75, mode: Mode = "local", chance: float = 0.25) -> Model:
    """Natural log-odds for a pair of this identity, against strangers of the identity `chance`."""
    odds = np.where(np.eye(4), identity / 0.25, (1 - identity) / 0.75)
    matrix = Matrix("ACGT", np.log(odds / (chance * odds[0, 0] + (1 - chance) * odds[0, 1])))
    return Model(matrix, AffineGaps(5.5, 0.5), FreeEnds(), Canonical(), mode, 1.0, 1.0)


def require_bases(a: Record, b: Record) -> None:
    """Raise InputError at a letter that is no nucleotide, while its position is still as given."""
    rough_model().scoring.pair_scores(a, b)
