"""Scorings for DNA and RNA."""

import functools
import math

import numpy as np

from alignkit import AffineGaps, Matrix
from alignkit.plugin import OptionError, positive

_TRANSITIONS = np.roll(np.eye(4, dtype=bool), 2, axis=0)  # A and G, C and T


@functools.cache
def unitary() -> Matrix:
    """1 for the same base, else 0 (thesis, section 3.3.4)."""
    return Matrix("ACGT", np.eye(4), name="unitary", gaps=AffineGaps(3, 1))


@functools.lru_cache(maxsize=64)
def dna(identity: float = 0.75, bias: float = 3.0) -> Matrix:
    """Natural log-odds for equally frequent bases, of which the share `identity` is unchanged.

    A transition is `bias` times as likely as each transversion. Gaps get cheaper as `identity`
    falls, in step with the number of substitutions.
    """
    share, bias = positive("scoring", identity), positive("scoring", bias)
    share = share / 100 if share > 1 else share
    if not 0.25 < share < 1:
        raise OptionError("scoring", f"'dna' needs an identity between 0.25 and 1, not {identity}")
    other = (1 - share) / (bias + 2)
    chances = np.where(np.eye(4), share, np.where(_TRANSITIONS, bias * other, other))
    gaps = AffineGaps(round(5 - math.log(4 * (1 - share)), 3), 0.35)
    name = "dna" if (share, bias) == (0.75, 3) else f"dna:{share:g},{bias:g}"
    return Matrix("ACGT", np.log(4 * chances).round(3), name=name, gaps=gaps)
