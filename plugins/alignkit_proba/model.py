"""The model of probA 0.1.1: its choice of matrix, and its end gaps."""

import functools
import math
import string
from typing import ClassVar

import attrs
import numpy as np

from alignkit import AffineGaps, Aligner, EndGaps, Matrix, Record, Recursion, Scoring
from alignkit.plugin import End, Floats, Molecule, OptionError, Series, cost, find
from alignkit_matrices import MatrixSeries

_K = {"gonnet": 10 / math.log(10), "pam": 10 / math.log(10), "blosum": 2 / math.log(2)}
_SERIES = (*_K, "pam_p", "blosum_p")
_UNITARY = Matrix(
    string.ascii_uppercase, np.eye(26), name="dnamt", gaps=AffineGaps(3, 1), molecule="nucleotide"
)


@attrs.frozen
class ProbaRecursion(Recursion):
    """Of two overhangs, the longer sequence has the end gap at the start, the other at the end."""

    name: ClassVar[str] = "proba"

    def readings(self, terminal: Floats, interior: Floats, end: End, longer: bool) -> Floats:
        if longer == end.endswith("start"):
            # Any overhang here is the end gap, so the other choice applies only if there is none.
            interior = np.where(np.arange(len(interior)) > 0, np.inf, 0)
            terminal = np.where(interior > 0, terminal, np.inf)
        costs = (terminal, interior) if end.startswith("a") else (interior, terminal)
        return -np.column_stack(costs)


@attrs.frozen
class ScoredEnds(EndGaps):
    """Each residue of an overhang adds `score`, which may have either sign."""

    name: ClassVar[str] = "per-residue"
    score: float

    def costs(self, interior: Floats, end: End) -> Floats:
        return -self.score * np.arange(len(interior), dtype=float)


def _series_name(name: str) -> str:
    if name not in _SERIES:
        raise OptionError("scoring", f"'proba' has the series {', '.join(_SERIES)}, not {name!r}")
    return name


def _measure(value: float | None) -> float | None:
    return None if value is None else cost("scoring", value)


@attrs.frozen(eq=False)
class ProbaScoring(Series):
    """probA's choice of matrix. `measure` supplies the distance, or for BLOSUM the identity."""

    series: str = attrs.field(default="gonnet", converter=_series_name)
    measure: float | None = attrs.field(default=None, converter=_measure)
    name: str = attrs.field(default="proba", kw_only=True)

    def choose(self, a: Record, b: Record, aligner: Aligner) -> Scoring:
        if (self.molecule or aligner.molecule or _molecule(max(a, b, key=len))) == "nucleotide":
            return _UNITARY
        series = _as_in_proba(self.series)
        return series.at(series.measure(a, b, aligner) if self.measure is None else self.measure)


def _molecule(record: Record) -> Molecule:
    """probA's guess: a sequence is DNA or RNA if at least 85 % of its letters are ACGTU."""
    bases = sum(map(record.residues.upper().count, "ACGTU"))
    return "nucleotide" if 100 * bases >= 85 * len(record) else "protein"


@functools.cache
def _as_in_proba(name: str) -> MatrixSeries:
    """The series with one k throughout, and with B and Z scoring 0 in Gonnet's tables."""
    series, k = find("scorings", name, MatrixSeries), _K[name.removesuffix("_p")]

    def adapted(matrix: Matrix) -> Matrix:
        if "B" not in matrix.alphabet:
            neutral = matrix.score("X", "A") if "X" in matrix.alphabet else 0
            values = np.pad(matrix.values, (0, 2), constant_values=neutral)
            matrix = attrs.evolve(matrix, alphabet=matrix.alphabet + "BZ", values=values)
        if matrix.name == "blosum80_p":  # the program departs from the thesis's 15.5
            matrix = attrs.evolve(matrix, gaps=AffineGaps(14.5, 0.04))
        return attrs.evolve(matrix, k=k)

    members = tuple((bound, adapted(matrix)) for bound, matrix in series.members)
    return attrs.evolve(series, members=members, pilot=adapted(series.pilot))
