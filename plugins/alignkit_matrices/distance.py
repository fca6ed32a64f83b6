"""Evolutionary distance, from the share of paired residues that differ."""

import math

import numpy as np

_KIMURA_LIMIT = 0.75
_DAYHOFF = {750: 195, 751: 196, 762: 206, 791: 236, 821: 276, 848: 326, 930: 988}
"""Points of Dayhoff's curve: PAM by differences per thousand."""


def pam_of(difference: float) -> float:
    """Substitutions per 100 residues: Kimura's formula (thesis, eq. 19), then Dayhoff's table.

    Infinite once the sequences differ as much as unrelated ones do.
    """
    if difference <= _KIMURA_LIMIT:
        return 0.0 - 100 * math.log(1 - difference - difference**2 / 5)
    per_thousand = math.floor(1000 * difference + 1e-9)
    curve = np.interp(per_thousand, list(_DAYHOFF), list(_DAYHOFF.values()), right=math.inf)
    return float(np.round(curve))
