"""Time per cell as proteins grow, on one thread.

    python benchmarks/lengths.py

log Z and the MEA alignment of seeded pairs at 45 % identity, under BLOSUM62. Past about 1,900
residues the first sweep is checkpointed, and so runs twice.
"""

import os
import statistics
import time

import numpy as np
from test_pair import PLAIN, related

from alignkit_native import _kernel


def main():
    for isa in ("avx2", "avx512"):
        os.environ["ALIGNKIT_ISA"] = isa
        if _kernel.instruction_set() != isa:
            continue
        for length, repeats in ((300, 201), (1000, 51), (3000, 21), (30_000, 3)):
            a, b = related(length, 0.45, np.random.default_rng(length))
            seconds = []
            for _ in range(repeats):
                began = time.perf_counter()
                PLAIN.align(a, b)
                seconds.append(time.perf_counter() - began)
            per_cell = statistics.median(seconds) / len(a) / len(b)
            print(f"{isa:8}{length:7} residues {per_cell * 1e9:6.2f} ns a cell")


if __name__ == "__main__":
    main()
