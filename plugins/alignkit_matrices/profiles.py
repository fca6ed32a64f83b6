"""A profile from a multiple alignment, after Altschul et al. (1997)."""

import os

import numpy as np

from alignkit import Aligner, Matrix, Profile
from alignkit.plugin import AMINO_ACIDS, Floats, InputError, OptionError, positive
from alignkit_matrices.columns import GAPS, Rows, alphabet_of, indicators, letters_of
from alignkit_matrices.evolution import background
from alignkit_matrices.scale import plain_letters, scores_among


def build_profile(
    rows: Rows, scoring: str | os.PathLike[str] | Matrix | None = None, *, prior: float = 10
) -> Profile:
    """A profile (PSSM) with a position for each residue of the first row.

    Rows are weighted so that near copies count less. Each column's counts are mixed with what a
    substitution matrix expects of its letters, so a single row gives that matrix back.

    Parameters
    ----------
    rows
        The gapped rows of one alignment, as strings or records.
    scoring
        That matrix, or its name or file: by default BLOSUM62, or `dna`. The profile takes its k and
        gap costs.
    prior
        How many sequences the matrix's expectation counts as.

    Returns
    -------
    Profile
        A scoring for which `a` must be the first row, without its gaps.

    Examples
    --------
    >>> import alignkit as ak
    >>> from alignkit_matrices import build_profile
    >>> profile = build_profile(["MKVLAAGWCH", "MKILSAGWCH", "MRVL-AGFCH"])
    >>> ak.align("MKVLAAGWCH", "MRILAGFCH", scoring=profile).rows
    ('MKVLAAGWCH', 'MRIL-AGFCH')
    """
    letters = letters_of(rows)
    letters = letters[:, ~np.isin(letters[0], list(GAPS))]
    if not letters.size:
        raise InputError("the first row of the alignment has no residues")
    usual = "blosum62" if alphabet_of([letters]) == AMINO_ACIDS else "dna"
    if not isinstance(matrix := Aligner(scoring=scoring or usual).scoring, Matrix):
        raise OptionError("scoring", f"must be one matrix of known k, not {matrix.label!r}")
    alphabet, prior = plain_letters(matrix), positive("prior", prior)

    seen = indicators(letters, alphabet).astype(float)
    shares = np.einsum("r,rcl->cl", _weights(seen), seen)
    known = shares.any(axis=1)
    shares[known] /= shares[known].sum(axis=1, keepdims=True)
    evidence = np.count_nonzero(shares[known]) / max(known.sum(), 1) - 1
    expected = shares @ np.exp(scores_among(matrix, alphabet) / matrix.k)
    odds = (evidence * shares / background(alphabet) + prior * expected) / (evidence + prior)
    with np.errstate(divide="ignore"):
        scores = matrix.k * np.log(np.where(known[:, None], odds, 1))
    return Profile(
        alphabet,
        scores,
        residues=letters[0].tobytes().decode(),
        name="profile",
        k=matrix.k,
        gaps=matrix.gaps,
    )


def _weights(seen: Floats) -> Floats:
    """The weight of each row (Henikoff and Henikoff 1994).

    Each column splits a weight of 1 evenly among its letters, and each letter's part among its
    rows.
    """
    counts = seen.sum(axis=0)
    votes = 1 / np.maximum(counts * np.count_nonzero(counts, axis=1, keepdims=True), 1)
    weights: Floats = np.einsum("rcl,cl->r", seen, votes)
    return weights
