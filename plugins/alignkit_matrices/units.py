"""The units that scores come in. Each is a `k`: a score is k times a natural log-odds."""

import math

from alignkit import AffineGaps

BITS = 1 / math.log(2)
DECIBANS = 10 / math.log(10)


def standard_gaps(k: float) -> AffineGaps:
    """Six bits to open and half a bit to extend: BLAST's costs for BLOSUM62, in any unit."""
    return AffineGaps(round(6 * k / BITS, 1), round(0.5 * k / BITS, 2))
