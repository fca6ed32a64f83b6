"""Refit the four lowest rungs of the nucleotide ladders, for long and for short pairs.

    python benchmarks/ladder_fit.py DATA

Each rung is fitted to the pairs that the survey sends to it, from Rfam's training families and
from simulated DNA with other seeds and ancestors than everyday.py has. The loss is the Brier
score of the match probabilities. Prints the rows of `LONG` and `SHORT`; takes three minutes.
"""

import collections
import sys
from pathlib import Path

import numpy as np
from accuracy_rna import rfam_families, rfam_references
from scipy.optimize import minimize

import alignkit as ak
from alignkit_ladder.nucleotides import kind_of, ladder_of, rung_of

sys.path.append(str(Path(__file__).parents[1] / "tests"))
import evolution

# The weight and the number of pairs of each source: Rfam, then the simulation.
SOURCES = {"long": [(0.1, 40), (0.9, 110)], "short": [(0.8, 400), (0.2, 60)]}
STARTS = {
    "long": {
        55: (0.53, 1.8, 4.5, 0.3, 40),
        68: (0.6, 2.0, 4.6, 0.3, 15),
        80: (0.7, 2.0, 5.0, 0.3, 4),
        90: (0.84, 2.0, 5.6, 0.3, 2),
    },
    "short": {
        55: (0.48, 1.5, 4.0, 1.0, 5.4, 0.2),
        68: (0.5, 1.5, 4.0, 1.0, 5.4, 0.2),
        80: (0.54, 1.5, 4.1, 1.0, 5.8, 0.2),
        90: (0.7, 1.6, 4.4, 1.0, 6.5, 0.2),
    },
}
# On a log scale, as the search is. A step of 0 keeps a number as it starts.
FIRST_STEPS = {
    "long": (0.06, 0.3, -0.08, 0.25, 0),
    "short": (0.06, 0.2, -0.08, 0, 0.08, 0.25),
}


def related(rng):
    """Evolved DNA. One pair in eight is also a noisy read."""
    a = evolution.DNA.random(rng.integers(*[(60, 190), (210, 400)][rng.integers(2)]), rng)
    if rng.random() < 1 / 8:
        return evolution.sequenced(a, rng.uniform(0.03, 0.2), rng)
    return evolution.evolved(evolution.DNA, a, rng.uniform(0.5, 0.93), rng)


def by_rung(references):
    """Shuffled, and keyed by ladder and rung."""
    aligner, found = ak.Aligner(scoring="nucleotide1"), collections.defaultdict(list)
    for at in np.random.default_rng(0).permutation(len(references)):
        pair = references[at]
        rung = aligner.model(pair.a, pair.b).scoring.label.partition(":")[2]
        found[kind_of(*sorted([len(pair.a), len(pair.b)]), "global"), rung].append(pair)
    return found


def brier(aligner, reference):
    """For each residue of the shorter sequence, less a constant."""
    ensemble = aligner.ensemble(reference.a, reference.b)
    _, probabilities = ensemble.probable_pairs(0.01)
    found = ak.Alignment(ensemble, reference.pairs).confidence.sum()
    return (probabilities @ probabilities - 2 * found) / min(ensemble.problem.shape)


def fitted(kind, identity, sources):
    start, steps = STARTS[kind][identity], np.array(FIRST_STEPS[kind])

    def loss(logs):
        aligner = ak.Aligner(scoring=ladder_of([rung_of(identity, np.exp(logs).tolist(), kind)]))
        means = (np.mean([brier(aligner, pair) for pair in pairs]) for _, pairs in sources)
        return np.dot([weight for weight, _ in sources], list(means))

    def whole(free):
        logs = np.log(start)
        logs[steps != 0] = free
        return logs

    first = np.log(start)[steps != 0]
    options = {"initial_simplex": [first, *(first + np.diag(steps[steps != 0]))], "maxfev": 80}
    best = minimize(lambda free: loss(whole(free)), first, method="Nelder-Mead", options=options)
    return tuple(np.exp(whole(best.x)).round(2).tolist())


def main(data):
    rfam = rfam_references(rfam_families(data, "train"), longest=400)
    pools = by_rung(rfam), by_rung(evolution.draw(related, 900, "ladder"))
    for kind, rows in STARTS.items():
        for identity in rows:
            sources = [
                (weight, pool[kind, str(identity)][:count])
                for pool, (weight, count) in zip(pools, SOURCES[kind], strict=True)
            ]
            print(kind, identity, fitted(kind, identity, sources), flush=True)


if __name__ == "__main__":
    main(Path(sys.argv[1]))
