"""Evolutionary distance, from the share of paired residues that differ."""

import math

import numpy as np

from alignkit import Alignment
from alignkit.plugin import detect_molecule

_KIMURA_LIMIT = 0.75
_DAYHOFF = {
    750: 195, 751: 196, 762: 206, 780: 223, 790: 234, 791: 236, 800: 246, 810: 260, 820: 274,
    821: 276, 830: 291, 840: 309, 848: 326, 860: 354, 870: 383, 880: 418, 890: 461, 900: 517,
    910: 595, 915: 649, 920: 719, 925: 819, 930: 988,
}  # fmt: skip
"""Points of Dayhoff's curve, PAM by differences per thousand, as probA and ClustalW have it."""


def pam_of(difference: float) -> float:
    """Substitutions per 100 residues: Kimura's formula (thesis, eq. 19), then Dayhoff's table.

    Infinite once the sequences differ as much as unrelated ones do.
    """
    if difference <= _KIMURA_LIMIT:
        return 0.0 - 100 * math.log(1 - difference - difference**2 / 5)
    per_thousand = math.floor(1000 * difference + 1e-9)
    curve = np.interp(per_thousand, list(_DAYHOFF), list(_DAYHOFF.values()), right=math.inf)
    return float(np.round(curve))


def _jukes_cantor(difference: float) -> float:
    """Substitutions per 100 bases (Jukes and Cantor 1969); infinite from a difference of 3/4."""
    return 0.0 - 75 * math.log(1 - difference / 0.75) if difference < 0.75 else math.inf


def evolutionary_distance(alignment: Alignment) -> float:
    """Substitutions per 100 residues (PAM), from the identity of an alignment's pairs.

    Proteins are corrected for repeated substitutions by Kimura's formula or, past a difference of
    75 %, by Dayhoff's table. DNA and RNA are corrected by the formula of Jukes and Cantor.

    Parameters
    ----------
    alignment
        An alignment of the two sequences. Its gaps and unknown residues do not count.

    Returns
    -------
    float
        Infinite where the sequences differ as much as unrelated ones do.

    Examples
    --------
    >>> import alignkit as ak
    >>> from alignkit_matrices import evolutionary_distance
    >>> alignment = ak.align("MKWVTFISLL", "MRWVTFLSLL")
    >>> alignment.identity, round(evolutionary_distance(alignment), 1)
    (0.8, 23.3)
    """
    molecule = alignment.ensemble.model.scoring.molecule or detect_molecule(
        alignment.a, alignment.b
    )
    skipped = set("-X" if molecule == "protein" else "-NXI")
    known = sum(map(skipped.isdisjoint, zip(*map(str.upper, alignment.rows), strict=True)))
    identity = alignment.digits.count("1") / max(known, 1)
    return (pam_of if molecule == "protein" else _jukes_cantor)(1 - identity)
