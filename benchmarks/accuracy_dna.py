"""The nucleotide default on simulated evolution, and on reverse-translated proteins.

python benchmarks/accuracy_dna.py DATA [SCORING]
"""

import sys
from pathlib import Path

import numpy as np
from accuracy import calibration, strangers

import alignkit as ak
from alignkit.analysis import Reference, evaluate, read_families

LENGTH, PAIRS = 500, 200
TRANSITION_BIAS, INDELS_PER_SUBSTITUTION, ZIPF, LONGEST_INDEL = 3, 0.1, 1.7, 50


def spelt(bases):
    return ak.Record("".join("ACGT"[base] for base in bases))


def evolved(distance, name, rng):
    """An ancestor and its descendant: Kimura's two-parameter model, and power-law indels."""
    across = distance / (TRANSITION_BIAS + 2)
    slow, fast = np.exp(-4 * across), np.exp(-2 * (TRANSITION_BIAS + 1) * across)
    changes = np.array([1 + slow + 2 * fast, 1 - slow, 1 + slow - 2 * fast, 1 - slow]) / 4
    a = rng.integers(4, size=LENGTH)
    b = list(enumerate((a + rng.choice(4, LENGTH, p=changes)) % 4))  # with each base's origin
    odds = np.arange(1, LONGEST_INDEL + 1) ** -ZIPF
    for _ in range(rng.poisson(INDELS_PER_SUBSTITUTION * distance * LENGTH)):
        at, size = rng.integers(len(b) + 1), 1 + rng.choice(LONGEST_INDEL, p=odds / odds.sum())
        if rng.random() < 0.5:
            del b[at : at + size]
        else:
            b[at:at] = [(-1, base) for base in rng.integers(4, size=size)]
    pairs = np.array([(i, j) for j, (i, _) in enumerate(b) if i >= 0])
    return Reference(spelt(a), spelt(base for _, base in b), pairs, np.ones(LENGTH, bool), name)


def main(data, scoring="auto"):
    aligner, rng, rows = ak.Aligner(scoring=scoring), np.random.default_rng(0), {}
    for distance in 0.05, 0.2, 0.4, 0.6:
        found = evaluate([evolved(distance, str(n), rng) for n in range(PAIRS)], aligner)
        rows[f"Simulated, {100 * found.identities.mean():.0f} % identity"] = found
    families = read_families(Path(data, "references/balibase2-dna"))
    found = evaluate([pair for family in families for pair in family.references(3)], aligner)
    rows["balibase2-dna, 50 % and over"] = found.between(0.5, 1)
    rows["balibase2-dna, under 50 %"] = found.between(0, 0.5)
    calibration(rows)
    kinds = {
        f"Random, {share} % A and T": [
            [
                spelt(
                    rng.choice(
                        4, LENGTH, p=np.array([share, 100 - share, 100 - share, share]) / 200
                    )
                )
                for _ in "ab"
            ]
            for _ in range(PAIRS)
        ]
        for share in (50, 65, 80)
    }
    strangers(kinds, aligner)


if __name__ == "__main__":
    main(*sys.argv[1:])
