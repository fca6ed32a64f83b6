"""Matrices from the substitutions seen in trusted alignments."""

from collections.abc import Iterable, Iterator

import numpy as np

from alignkit import Matrix
from alignkit.plugin import Floats, InputError, OptionError, cost
from alignkit_matrices.catalogue import BITS
from alignkit_matrices.columns import GAPS, Rows, alphabet_of, indicators, letters_of
from alignkit_matrices.units import from_odds


def log_odds_matrix(alignments: Iterable[Rows], *, pseudocount: float = 1) -> Matrix:
    """Log-odds that two letters share a column, against their frequencies, from all pairs of rows.

    Parameters
    ----------
    alignments
        Trusted alignments, each a list of gapped rows as strings or records. Where one mixes the
        cases, only upper case is counted. Gaps and ambiguity codes never are.
    pseudocount
        Added to the count of each ordered pair of letters, so that a pair that was never seen is
        rare and not forbidden.

    Returns
    -------
    Matrix
        In decibans, with gap costs to suit.

    Examples
    --------
    >>> from alignkit_matrices import log_odds_matrix
    >>> family = ["ACGTACGTAC", "ACGTACGCAC", "ACATACGTAT", "GCGTTCGTAC"]
    >>> matrix = log_odds_matrix([family])
    >>> round(matrix.score("A", "A"), 1), round(matrix.score("A", "C"), 1)
    (4.1, -10.2)
    """
    alphabet, tables = _trusted(alignments, gapless=False)
    pairs, letters = np.zeros((len(alphabet),) * 2), np.zeros(len(alphabet))
    for table in tables:
        pairs += _pairs_between(table)
        letters += table.sum(axis=(0, 1), dtype=float)
    letters += cost("pseudocount", pseudocount) * len(alphabet)
    return _log_odds(alphabet, _shares(alphabet, pairs, pseudocount), letters, "log-odds")


def blosum_matrix(
    blocks: Iterable[Rows], identity: float = 62, *, pseudocount: float = 1
) -> Matrix:
    """Log-odds in half bits, after Henikoff and Henikoff (1992).

    The gapless columns of each alignment are a block. Its similar rows are clustered, and each
    cluster counts as one sequence.

    Parameters
    ----------
    blocks
        Trusted alignments, each a list of gapped rows as strings or records. Where one mixes the
        cases, only upper case is counted. Gaps and ambiguity codes never are.
    identity
        Rows that are at least this per cent identical join one cluster.
    pseudocount
        Added to the count of each ordered pair of letters, so that a pair that was never seen is
        rare and not forbidden.

    Returns
    -------
    Matrix
        With gap costs to suit. Its scores are not rounded.

    Examples
    --------
    >>> from alignkit_matrices import blosum_matrix
    >>> family = ["ACGTACGTAC", "ACGTACGCAC", "ACATACGTAT", "GCGTTCGTAC"]
    >>> matrix = blosum_matrix([family], identity=90)
    >>> round(matrix.score("A", "A"), 1), round(matrix.score("A", "C"), 1)
    (2.1, -4.9)
    """
    if not 1 < (identity := cost("identity", identity)) <= 100:
        raise OptionError("identity", f"is a percentage above 1, up to 100, not {identity:g}")
    alphabet, tables = _trusted(blocks, gapless=True)
    pairs = np.zeros((len(alphabet),) * 2)
    for table in tables:
        pairs += _pairs_between(_clusters(table, identity))
    shares = _shares(alphabet, pairs, pseudocount, f" in rows less than {identity:g} % alike")
    return _log_odds(alphabet, shares, shares.sum(axis=1), f"blocks{identity:g}", k=2 * BITS)


def mutation_matrix(alignments: Iterable[Rows], *, pseudocount: float = 1) -> Floats:
    """The probability that each letter becomes each other in one PAM, for `pam_matrix`.

    The substitutions that were seen are scaled to one in a hundred residues (Dayhoff et al. 1978).
    The rows should be close relatives, so that few sites changed twice.

    Parameters
    ----------
    alignments
        Trusted alignments, each a list of gapped rows as strings or records. Where one mixes the
        cases, only upper case is counted. Gaps and ambiguity codes never are.
    pseudocount
        Added to the count of each ordered pair of letters, so that a pair that was never seen is
        rare and not forbidden.

    Returns
    -------
    numpy.ndarray
        Entry [x, y] is the probability that x becomes y, so each row sums to 1. The letters are
        ARNDCQEGHILKMFPSTWYV, or ACGT.

    Examples
    --------
    >>> from alignkit_matrices import mutation_matrix
    >>> family = ["ACGTACGTAC", "ACGTACGCAC", "ACATACGTAT", "GCGTTCGTAC"]
    >>> mutation_matrix([family])[0].round(4).tolist()  # from A to A, C, G and T
    [0.9895, 0.0009, 0.0061, 0.0035]
    """
    alphabet, tables = _trusted(alignments, gapless=False)
    pairs = sum(map(_pairs_between, tables), np.zeros((len(alphabet),) * 2))
    shares, unchanged = _shares(alphabet, pairs, pseudocount), np.eye(len(alphabet))
    if (changed := shares.sum(where=unchanged == 0)) == 0:
        raise InputError("the alignments show no substitution")
    step: Floats = unchanged + 0.01 / changed * (
        shares / shares.sum(axis=1, keepdims=True) - unchanged
    )
    if step.min() < 0:
        raise InputError("the alignments show too few substitutions to scale up to one PAM")
    return step


def _trusted(alignments: Iterable[Rows], *, gapless: bool) -> tuple[str, Iterator[Floats]]:
    """The alphabet, and the `indicators` of each alignment's trusted residues."""
    found = []
    for letters in map(letters_of, alignments):
        if not letters.tobytes().islower():
            letters = np.where((letters >= ord("a")) & (letters <= ord("z")), GAPS[0], letters)
        whole = ~np.isin(letters, list(GAPS)).any(axis=0)
        found.append(letters[:, whole] if gapless else letters)
    alphabet = alphabet_of(found)
    return alphabet, (indicators(letters, alphabet) for letters in found)


def _pairs_between(rows: Floats) -> Floats:
    """How often each ordered pair of letters shares a column, in two different rows."""
    columns = rows.sum(axis=0, dtype=float)
    cells = rows.reshape(-1, rows.shape[2]).astype(float)
    pairs: Floats = (columns.T @ columns - cells.T @ cells).round(9)
    return pairs


def _clusters(rows: Floats, identity: float) -> Floats:
    """Cluster the rows by single linkage, and return the mean of each cluster."""
    flat = rows.reshape(len(rows), -1)
    alike = 100 * (flat @ flat.T).astype(float) >= identity * rows.shape[1]
    labels = np.arange(len(rows))
    for row, linked in enumerate(alike):
        labels[np.isin(labels, labels[linked])] = labels[row]
    return np.array([rows[labels == label].mean(axis=0, dtype=float) for label in set(labels)])


def _shares(alphabet: str, pairs: Floats, pseudocount: float, where: str = "") -> Floats:
    """The frequency of each ordered pair of letters, with the pseudocount added."""
    if not pairs.any():
        raise InputError(f"the alignments hold no trusted pair of residues{where}")
    pairs = pairs + cost("pseudocount", pseudocount)
    if not (seen := pairs.any(axis=1)).all():
        raise OptionError("pseudocount", f"must be above 0: no pair has {alphabet[seen.argmin()]}")
    shares: Floats = pairs / pairs.sum()
    return shares


def _log_odds(alphabet: str, shares: Floats, letters: Floats, name: str, **unit: float) -> Matrix:
    frequencies = letters / letters.sum()
    return from_odds(alphabet, shares / np.outer(frequencies, frequencies), name, **unit)
