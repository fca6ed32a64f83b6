"""Markov models of substitution, and the matrices that they give at any distance."""

import functools
import math
from numbers import Real
from pathlib import Path
from typing import Any

import numpy as np

from alignkit import AffineGaps, Matrix
from alignkit.plugin import AMINO_ACIDS, Floats, InputError, OptionError, score_table
from alignkit_matrices.catalogue import DECIBANS
from alignkit_matrices.units import from_odds

_FARTHEST = 1000


def _distance(option: str, value: Any) -> float:
    if not isinstance(value, Real) or not 0.01 <= float(value) <= _FARTHEST:
        raise OptionError(option, f"needs a distance of 0.01 to {_FARTHEST} PAM, not {value!r}")
    return float(value)


def _rates(name: str) -> tuple[Floats, Floats]:
    """The rate matrix and the frequencies in one of our data files."""
    lines = (Path(__file__).parent / "data" / f"{name}.txt").read_text().splitlines()
    numbers = np.array(" ".join(line for line in lines if line[:1] != "#").split(), float)
    size = len(AMINO_ACIDS)
    exchange, frequencies = np.zeros((size, size)), numbers[-size:] / numbers[-size:].sum()
    exchange[np.tril_indices(size, -1)] = numbers[:-size]
    rates = (exchange + exchange.T) * frequencies
    return rates - np.diag(rates.sum(axis=1)), frequencies


def background(alphabet: str) -> Floats:
    """How often each letter occurs by chance: as in Gonnet's proteins, or else all equally."""
    if set(alphabet) == set(AMINO_ACIDS):
        return _rates("gonnet")[1][[AMINO_ACIDS.index(letter) for letter in alphabet]]
    return np.full(len(alphabet), 1 / len(alphabet))


@functools.lru_cache(maxsize=64)
def gonnet(distance: float) -> Matrix:
    """Gonnet, Cohen and Benner (1992) at any distance in PAM, with their gap costs for it."""
    distance = _distance("scoring", distance)
    rates, frequencies = _rates("gonnet")
    root = np.sqrt(frequencies)
    values, vectors = np.linalg.eigh(rates * root[:, None] / root)
    odds = (vectors * np.exp(distance * values)) @ vectors.T / np.outer(root, root)
    gaps = AffineGaps(round(37.64 - 7.434 * math.log10(distance), 3), 1.396)
    scores = np.round(10 * np.log10(odds), 1) + 0.0
    return Matrix(AMINO_ACIDS, scores, name=f"gonnet{distance:g}", k=DECIBANS, gaps=gaps)


def pam_matrix(mutations: Any, distance: float, alphabet: str | None = None) -> Matrix:
    """The log-odds after `distance` steps of a mutation matrix (Dayhoff et al. 1978).

    Parameters
    ----------
    mutations
        A square table. Entry [x, y] is the probability that letter x becomes y in one step, so each
        row sums to 1. `mutation_matrix` counts one from alignments.
    distance
        The number of steps, from 0.01 to 1000. It need not be whole.
    alphabet
        The letters of the rows. By default ARNDCQEGHILKMFPSTWYV, or ACGT if there are four.

    Returns
    -------
    Matrix
        In decibans, with gap costs to suit.

    Examples
    --------
    >>> import numpy as np
    >>> from alignkit_matrices import pam_matrix
    >>> one_pam = np.where(np.eye(4), 0.99, 0.01 / 3)
    >>> matrix = pam_matrix(one_pam, 50)
    >>> round(matrix.score("A", "A"), 1), round(matrix.score("A", "C"), 1)
    (4.0, -3.1)
    """
    distance, step = _distance("distance", distance), score_table(mutations)
    alphabet = alphabet or ("ACGT" if len(step) == 4 else AMINO_ACIDS)
    if step.shape != (size := len(alphabet), size):
        raise InputError(f"{size} letters need {size} x {size} chances, not {step.shape}")
    if step.min() < 0 or not np.allclose(step.sum(axis=1), 1, atol=1e-3):
        raise InputError("each row of a mutation matrix must hold chances that sum to 1")
    step = step / step.sum(axis=1, keepdims=True)
    if not (np.linalg.matrix_power((step > 0) + np.eye(size), size) > 0).all():
        raise InputError("the mutation matrix must let every letter reach every other in time")
    values, vectors = np.linalg.eig(step.astype(complex))
    inverse = np.linalg.inv(vectors)
    frequencies = inverse[values.real.argmax()]
    chances = ((vectors * values**distance) @ inverse).real
    chances[chances < 1e-13] = 0  # rounding error, where no path leads from x to y
    odds = chances / (frequencies / frequencies.sum()).real
    return from_odds(alphabet, odds, f"pam{distance:g}")


def dayhoff_step() -> Floats:
    """Dayhoff's mutation matrix for one PAM."""
    rates, frequencies = _rates("dayhoff")
    step: Floats = np.eye(len(rates)) + 0.01 * rates / -(frequencies @ rates.diagonal())
    return step


@functools.lru_cache(maxsize=64)
def dayhoff(distance: float) -> Matrix:
    """Dayhoff's PAM at any distance."""
    return pam_matrix(dayhoff_step(), _distance("scoring", distance))
