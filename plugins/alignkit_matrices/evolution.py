"""Markov models of substitution, and the matrices that they give at any distance."""

import functools
import math
from pathlib import Path

import numpy as np

from alignkit import AffineGaps, Matrix
from alignkit.plugin import AMINO_ACIDS, Floats, OptionError
from alignkit_matrices.units import DECIBANS

FARTHEST = 1000


def pam_distance(option: str, value: float | str) -> float:
    if isinstance(value, str) or not 0.01 <= value <= FARTHEST:
        raise OptionError(option, f"needs a distance of 0.01 to {FARTHEST} PAM, not {value!r}")
    return value


def _rates(name: str) -> tuple[Floats, Floats]:
    """The rate matrix and the frequencies in one of our data files."""
    lines = (Path(__file__).parent / "data" / f"{name}.txt").read_text().splitlines()
    numbers = np.array(" ".join(line for line in lines if line[:1] != "#").split(), float)
    size = len(AMINO_ACIDS)
    exchange, frequencies = np.zeros((size, size)), numbers[-size:] / numbers[-size:].sum()
    exchange[np.tril_indices(size, -1)] = numbers[:-size]
    rates = (exchange + exchange.T) * frequencies
    return rates - np.diag(rates.sum(axis=1)), frequencies


@functools.lru_cache(maxsize=64)
def gonnet(distance: float) -> Matrix:
    """Gonnet, Cohen and Benner (1992) at any distance in PAM, with their gap costs for it."""
    distance = pam_distance("scoring", distance)
    rates, frequencies = _rates("gonnet")
    root = np.sqrt(frequencies)
    values, vectors = np.linalg.eigh(rates * root[:, None] / root)
    odds = (vectors * np.exp(distance * values)) @ vectors.T / np.outer(root, root)
    gaps = AffineGaps(round(37.64 - 7.434 * math.log10(distance), 3), 1.396)
    scores = np.round(10 * np.log10(odds), 1) + 0.0
    return Matrix(AMINO_ACIDS, scores, name=f"gonnet{distance:g}", k=DECIBANS, gaps=gaps)
