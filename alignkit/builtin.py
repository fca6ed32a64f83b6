"""The core's own parts, registered as any plugin's are, and its scorings of last resort."""

import functools
import math
from typing import Any

import numpy as np

from alignkit.backends.backend import NumpyBackend
from alignkit.backends.sampler import Backtracking
from alignkit.discovery.hooks import hookimpl
from alignkit.model.ends import EachEnd, FreeEnds, InteriorEnds
from alignkit.model.gaps import AffineGaps
from alignkit.model.matrix import Matrix
from alignkit.model.recursion import Canonical
from alignkit.sequences.molecule import Molecule

_COMMANDS = ("align", "batch", "evaluate", "plugins", "reliability", "sample", "subopt")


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


@hookimpl
def alignkit_gaps() -> dict[str, Any]:
    return {"affine": AffineGaps}


@hookimpl
def alignkit_end_gaps() -> dict[str, Any]:
    return {"free": FreeEnds(), "interior": InteriorEnds(), "each": EachEnd}


@hookimpl
def alignkit_recursions() -> dict[str, Any]:
    return {"canonical": Canonical()}


@hookimpl
def alignkit_samplers() -> dict[str, Any]:
    return {"backtracking": Backtracking()}


@hookimpl
def alignkit_backends() -> dict[str, Any]:
    return {"numpy": NumpyBackend()}


@hookimpl
def alignkit_facts() -> dict[str, Any]:
    return {"relatedness": "alignkit.io.facts:relatedness_fact"}


@hookimpl
def alignkit_commands() -> dict[str, Any]:
    return {name: f"alignkit.cli.{name}:{name}" for name in _COMMANDS}
