"""Scorings that pick a matrix to suit the pair (thesis, section 3.3)."""

import functools
import math
from typing import Literal

import attrs
import numpy as np

from alignkit import AffineGaps, Aligner, Matrix, Record, Scoring
from alignkit.plugin import InputError, Ints, Pairs, Series, find, knows, molecule_of
from alignkit_matrices.distance import pam_of
from alignkit_matrices.evolution import gonnet
from alignkit_matrices.published import all_positive, positive_variant, published


def _sign_of(record: Record) -> int:
    """1 if its letters alone are clearly a protein's, -1 if a nucleic acid's, and otherwise 0."""
    shown = molecule_of(record) if type(record) is Record else None  # not if its file decided
    return {"protein": 1, "nucleotide": -1, None: 0}[shown]


@attrs.frozen(eq=False, kw_only=True)
class Auto(Series):
    """The default scoring for the pair's molecule."""

    name: str = "auto"

    def choose(self, a: Record, b: Record, aligner: Aligner) -> Scoring:
        return self._for_proteins if aligner.molecule_of(a, b) == "protein" else self._for_bases

    def alike(self, pairs: Pairs, aligner: Aligner) -> list[Ints]:
        if aligner.molecule or aligner.translate:
            return [np.arange(len(pairs))]
        signs = np.array(pairs.each(_sign_of, 0), int)[pairs.numbers].sum(axis=1)
        return [np.flatnonzero(signs == 2), np.flatnonzero(signs == -2)]

    def fingerprint(self) -> str:
        """Those of its two choices, which depend on the plugins that are installed."""
        return f"{self._for_proteins.fingerprint()}+{self._for_bases.fingerprint()}"

    @functools.cached_property
    def _for_proteins(self) -> Scoring:
        return find(
            "scorings", "protein1" if knows("scorings", "protein1") else "gonnet250", Scoring
        )

    @functools.cached_property
    def _for_bases(self) -> Scoring:
        return find(
            "scorings", "nucleotide1" if knows("scorings", "nucleotide1") else "dna", Scoring
        )


@attrs.frozen(eq=False, kw_only=True)
class MatrixSeries(Series):
    """A scoring that picks one of several protein matrices, by how far apart the two sequences are.

    The scorings "gonnet", "pam" and "blosum" are such series.

    Parameters
    ----------
    members
        (bound, matrix), in rising order. A pair gets the first matrix whose bound it does not
        exceed.
    pilot
        The matrix of a first, optimal alignment, from which the pair is measured.
    by
        What is measured: "distance" in PAM, or "identity" in per cent.

    Examples
    --------
    >>> import alignkit as ak
    >>> from alignkit_matrices import MatrixSeries
    >>> far, near = (ak.Aligner(scoring=name).scoring for name in ("blosum45", "blosum80"))
    >>> series = MatrixSeries(members=((50, far), (100, near)), pilot=far, by="identity")
    >>> ak.ensemble("MKWVTFISLL", "MRWVTFLSLL", scoring=series).model.scoring.label
    'blosum80'
    """

    members: tuple[tuple[float, Matrix], ...]
    pilot: Matrix
    by: Literal["distance", "identity"] = "distance"

    def choose(self, a: Record, b: Record, aligner: Aligner) -> Scoring:
        if aligner.molecule == "nucleotide":
            return self.pilot  # the aligner then raises, as this matrix is for proteins
        shown = molecule_of(a), molecule_of(b)
        if "nucleotide" in shown and aligner.molecule_of(a, b) == "nucleotide":
            raise InputError(
                f"{(a if molecule_of(a) else b).place} is DNA or RNA, but {self.label!r} is for "
                "proteins; use the scoring 'dna', or give the molecule as 'protein'"
            )
        return self.at(self.measure(a, b, aligner))

    def measure(self, a: Record, b: Record, aligner: Aligner) -> float:
        """The pair's PAM distance or per cent identity, in its optimal alignment under `pilot`.

        Parameters
        ----------
        a, b
            The two sequences.
        aligner
            Supplies the mode, end gaps, recursion, backend and memory budget.
        """
        pilot = _piloting(self.pilot, aligner).ensemble(a, b).optimal()
        # As in probA, X with X counts here, or a masked region would make a pair seem distant.
        same = sum(map(str.__eq__, *map(str.upper, pilot.rows)))
        identity = same / max(len(pilot.pairs), 1)
        return pam_of(1 - identity) if self.by == "distance" else round(100 * identity, 9)

    def at(self, measure: float) -> Matrix:
        """The matrix for a pair: the first whose bound is not exceeded.

        Parameters
        ----------
        measure
            The pair's PAM distance or per cent identity, as `by` says.

        Examples
        --------
        >>> import alignkit as ak
        >>> ak.Aligner(scoring="gonnet").scoring.at(90).label
        'gonnet80'
        """
        for bound, matrix in self.members:
            if measure <= bound:
                return matrix
        raise InputError(f"series {self.label!r} has no matrix for the {self.by} {measure:g}")


@functools.lru_cache(maxsize=16)
def _piloting(pilot: Matrix, user: Aligner) -> Aligner:
    """The aligner for the first alignment: the user's, with the pilot matrix and its gap costs."""
    return Aligner(
        scoring=pilot,
        end_gaps=user.end_gaps,
        mode=user.mode,
        recursion=user.recursion,
        backend=user.backend,
        memory=user.memory,
        band=user.band,
    )


@functools.cache
def pilot(*, positive: bool = False) -> Matrix:
    """The matrix of the first alignment: the thesis's "Gonnet init"."""
    if positive:
        return all_positive(gonnet(250), AffineGaps(6, 0.8))
    return attrs.evolve(gonnet(250), gaps=AffineGaps(14, 0.2))


_GONNET = {40: 60, 80: 100, 120: 140, 160: 205, 250: 275, 300: 325, 350: math.inf}
# The upper bound of each member, and its gap costs (thesis, table 2, after Vogt et al. 1995).
_MEMBERS: dict[str, dict[int, tuple[float, float, float]]] = {
    "pam": {20: (40, 7, 1), 60: (90, 7, 1), 120: (235, 6, 1.4), 350: (math.inf, 9, 2.4)},
    "blosum": {30: (40, 10, 1.5), 50: (56, 9.5, 1.2), 62: (70, 7.5, 0.9), 80: (math.inf, 7, 1.5)},
}


@functools.cache
def gonnet_series() -> MatrixSeries:
    members = tuple((bound, gonnet(distance)) for distance, bound in _GONNET.items())
    return MatrixSeries(name="gonnet", members=members, pilot=pilot())


@functools.cache
def _published_series(family: str, positive: bool) -> MatrixSeries:
    def member(name: str, gaps: AffineGaps) -> Matrix:
        return positive_variant(name) if positive else attrs.evolve(published(name), gaps=gaps)

    return MatrixSeries(
        name=family + "_p" * positive,
        members=tuple(
            (bound, member(f"{family}{number}", AffineGaps(*costs)))
            for number, (bound, *costs) in _MEMBERS[family].items()
        ),
        pilot=pilot(positive=positive),
        by="identity" if family == "blosum" else "distance",
    )


pam_series = functools.partial(_published_series, "pam", False)
pam_p_series = functools.partial(_published_series, "pam", True)
blosum_series = functools.partial(_published_series, "blosum", False)
blosum_p_series = functools.partial(_published_series, "blosum", True)
