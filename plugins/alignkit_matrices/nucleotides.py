"""Scorings for DNA and RNA."""

import functools

import numpy as np

from alignkit import AffineGaps, Matrix

_TRANSITIONS = np.roll(np.eye(4, dtype=bool), 2, axis=0)  # A and G, C and T


@functools.cache
def unitary() -> Matrix:
    """1 for the same base, else 0 (thesis, section 3.3.4)."""
    return Matrix("ACGT", np.eye(4), name="unitary", gaps=AffineGaps(3, 1))


@functools.lru_cache(maxsize=64)
def dna(identity: float = 0.75, bias: float = 3.0) -> Matrix:
    """Natural log-odds for equally frequent bases, of which the share `identity` is unchanged."""
    other = (1 - identity) / (bias + 2)
    chances = np.where(np.eye(4), identity, np.where(_TRANSITIONS, bias * other, other))
    return Matrix("ACGT", np.log(4 * chances).round(3), name="dna", gaps=AffineGaps(5, 0.35))
