"""Miyazawa's test on every pair of distant structures in a folder.

python benchmarks/accuracy_structures.py /usr/share/doc/theseus/examples/ldh
"""

import itertools
import sys
from pathlib import Path

import numpy as np
from accuracy import GONNET, table

import alignkit as ak
from alignkit.analysis import superpose
from alignkit.analysis.evaluation.structures import is_structure, read_chain

CHAINS = 30


def measured(a, b, aligner):
    """The number of pairs and their RMSD: all of them, then those above 0.5 and above 0.9."""
    found = aligner.align(a.record, b.record)
    for least in 0, 0.5, 0.9:
        i, j = found.pairs[found.confidence > least].T
        yield len(i), superpose(a.coordinates[i], b.coordinates[j])


def main(folder):
    paths = sorted(filter(is_structure, folder.iterdir()))
    chains = list(map(read_chain, paths[:: -(-len(paths) // CHAINS)]))
    aligners = {"MEA, Gonnet 250": ak.Aligner(**GONNET), "alignkit": ak.Aligner()}
    pairs = itertools.combinations(chains, 2)
    pairs = [(a, b) for a, b in pairs if ak.align(a.record, b.record, **GONNET).identity < 0.3]
    rows = []
    for name, aligner in aligners.items():
        found = np.array([list(measured(a, b, aligner)) for a, b in pairs], float)
        rows.append([name, *(f"{rmsd:.2f} ({n:.0f})" for n, rmsd in np.nanmean(found, axis=0))])
    table([f"{len(pairs)} pairs of chains", "All pairs", "Above 0.5", "Above 0.9"], *rows)


if __name__ == "__main__":
    main(Path(sys.argv[1]))
