"""Biopython's substitution matrices as scorings, recognised without importing Biopython."""

from typing import Any

import numpy as np

from alignkit import Matrix, Scoring
from alignkit.plugin import OptionError
from alignkit_matrices.catalogue import SCALES
from alignkit_matrices.files import with_stated_scale
from alignkit_matrices.published import published

_USUAL = ("blosum", "pam", "benner", "dayhoff", "nuc")


def from_biopython(value: Any) -> Scoring | None:
    """The scoring for a Biopython matrix; None for any other object.

    A published matrix keeps its name and unit. Any other gets its k as a matrix file does.
    """
    if not any(kind.__module__.startswith("Bio.Align") for kind in type(value).__mro__):
        return None
    if not hasattr(value, "alphabet"):
        return None
    if np.ndim(value) != 2 or any(len(str(letter)) != 1 for letter in value.alphabet):
        raise OptionError("scoring", "takes a Biopython matrix only of single letters, in 2 axes")
    matrix = Matrix("".join(map(str, value.alphabet)), np.array(value), name="biopython")
    for name in SCALES:
        if name.startswith(_USUAL) and _same(known := published(name), matrix):
            return known
    remarks = "".join(f"# {line}\n" for line in getattr(value, "header", None) or [])
    return with_stated_scale(matrix, remarks, "the Biopython matrix")


def _same(known: Matrix, matrix: Matrix) -> bool:
    if not set(matrix.alphabet) <= set(known.letters) or matrix.molecule != known.molecule:
        return False
    among = [known.letters.index(letter) for letter in matrix.alphabet]
    return np.array_equal(known.table[np.ix_(among, among)], matrix.values)
