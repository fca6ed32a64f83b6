"""The names of the published matrices, and the units that scores come in.

A unit is a `k`: a score is k times a natural log-odds. Every command imports this module.
"""

import math

BITS = 1 / math.log(2)
DECIBANS = 10 / math.log(10)


def _family(name: str, numbers_by_unit: dict[int, list[int]]) -> dict[str, float]:
    """The k of each matrix of a family. Key 2 lists those in half bits, 3 in third bits, etc."""
    return {f"{name}{n}": parts * BITS for parts, ns in numbers_by_unit.items() for n in ns}


def _tens(first: int, last: int) -> list[int]:
    return list(range(first, last + 1, 10))


SCALES = {
    **_family(
        "blosum", {2: [60, 62, 65, 70, 75, 85, 90], 3: [45, 50, 55, 80, 100], 4: [35, 40], 5: [30]}
    ),
    **_family(
        "pam",
        {
            2: [1, *_tens(10, 160)],
            3: _tens(170, 260),
            4: _tens(270, 340),
            5: _tens(350, 400),
            6: _tens(410, 460),
            7: _tens(470, 500),
        },
    ),
    **_family("pfasum", {2: [78], 3: [43, 45, 51, 59, 60, 67], 4: [31]}),
    **_family("vtml", {2: [10, 20, 40, 80, 120], 3: [160]}),
    **dict.fromkeys(["benner6", "benner22", "benner74", "dayhoff", "gonnet_rounded"], DECIBANS),
    **dict.fromkeys(["blosumn", "3di"], 2 * BITS),
    # Match 5 and mismatch -4 state no unit; at this k their odds average 1 over equal bases.
    **dict.fromkeys(["ednafull", "nuc.4.4"], 5.2211),
}

POSITIVE_GAPS = {
    "pam20": (12.5, 3.25),
    "pam60": (14, 1.5),
    "pam120": (12.5, 1),
    "pam350": (12.5, 0.4),
    "blosum30": (9, 1),
    "blosum50": (9.5, 0.6),
    "blosum62": (10, 0.6),
    "blosum80": (15.5, 0.04),
}
"""The gap costs of the all-positive variants (thesis, table 2, after Vogt et al. 1995)."""
