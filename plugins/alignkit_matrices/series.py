"""Scorings that pick a matrix to suit the pair (thesis, section 3.3)."""

import functools
import math
from typing import Literal

import attrs

from alignkit import AffineGaps, Aligner, Matrix, Record, Scoring
from alignkit.plugin import InputError, OptionError, Series, detect_molecule, find, molecule_of
from alignkit_matrices.distance import pam_of
from alignkit_matrices.evolution import gonnet


@attrs.frozen(eq=False, kw_only=True)
class Auto(Series):
    """The default scoring for the pair's molecule."""

    name: str = "auto"

    def choose(self, a: Record, b: Record, aligner: Aligner) -> Scoring:
        return _default(detect_molecule(a, b))


@functools.cache
def _default(molecule: str) -> Scoring:
    if molecule == "nucleotide":
        return find("scorings", "dna", Scoring)
    try:
        return find("scorings", "fitted1", Scoring)
    except OptionError:
        return gonnet(250)


@attrs.frozen(eq=False, kw_only=True)
class MatrixSeries(Series):
    """Protein matrices, each with the upper bound of the pairs that it serves.

    The optimal alignment under `pilot` measures a pair: `by` its PAM distance or its per cent
    identity.
    """

    members: tuple[tuple[float, Matrix], ...]
    pilot: Matrix
    by: Literal["distance", "identity"] = "distance"

    def choose(self, a: Record, b: Record, aligner: Aligner) -> Scoring:
        if "nucleotide" in (molecule_of(a), molecule_of(b)):
            detect_molecule(a, b)
            raise InputError(
                f"{(a if molecule_of(a) else b).place} is DNA or RNA, but {self.label!r} is for "
                "proteins; use the scoring 'dna', or name one matrix to align it as a protein"
            )
        return self.at(self.measure(a, b, aligner))

    def measure(self, a: Record, b: Record, aligner: Aligner) -> float:
        identity = _piloting(self.pilot, aligner).ensemble(a, b).optimal().identity
        return pam_of(1 - identity) if self.by == "distance" else round(100 * identity, 9)

    def at(self, measure: float) -> Matrix:
        """The first matrix whose bound is not exceeded."""
        return next(matrix for bound, matrix in self.members if measure <= bound)


@functools.lru_cache(maxsize=16)
def _piloting(pilot: Matrix, user: Aligner) -> Aligner:
    return Aligner(
        scoring=pilot,
        end_gaps=user.end_gaps,
        mode=user.mode,
        recursion=user.recursion,
        backend=user.backend,
        memory=user.memory,
    )


@functools.cache
def gonnet_series() -> MatrixSeries:
    bounds = {40: 60, 80: 100, 120: 140, 160: 205, 250: 275, 300: 325, 350: math.inf}
    members = tuple((bound, gonnet(distance)) for distance, bound in bounds.items())
    pilot = attrs.evolve(gonnet(250), gaps=AffineGaps(14, 0.2))
    return MatrixSeries(name="gonnet", members=members, pilot=pilot)
