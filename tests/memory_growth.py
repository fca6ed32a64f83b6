"""Print the objects and resident bytes that many calls on one backend leave behind.

It runs as a program, since in a test's process the remains of other tests would count too.
"""

import gc
import sys

import numpy as np
import psutil

import alignkit as ak


def held_after(calls, aligner, pair):
    for call in range(calls):
        found = aligner.ensemble(*pair)
        found.match_probabilities()
        if call % 50 == 0:
            next(iter(found.sample(3, seed=call)))
            next(ak.analysis.optimal_alignments(found))
    gc.collect()
    return sys.getallocatedblocks(), psutil.Process().memory_info().rss


def main(backend):
    repeats, calls = (40, 20_000) if backend == "native" else (1, 300)
    matrix = ak.Matrix("ACGT", np.where(np.eye(4), 2, -3), k=1)
    aligner = ak.Aligner(scoring=matrix, backend=backend)
    pair = "ACGTA" * repeats, "CGTAC" * 2
    before, after = held_after(300, aligner, pair), held_after(calls, aligner, pair)
    print(after[0] - before[0], after[1] - before[1])


if __name__ == "__main__":
    main(sys.argv[1])
