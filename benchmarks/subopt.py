"""SubOpt's time and memory, and how they grow with length, on one thread.

    python benchmarks/subopt.py [LENGTH ...]

Each row is a fresh process on a seeded pair of random proteins, about 35 % identical, with a few
gaps. Times are CPU seconds; memory is the peak of the whole process. The growth is the power of
the length that leads from the row before.
"""

import argparse
import math
import multiprocessing
import resource
import sys
import time

import numpy as np

import alignkit as ak
from alignkit.plugin import AMINO_ACIDS

SERIES = [("blosum62", None), ("auto", None), ("auto", 50)]


def related_pair(length: int) -> tuple[str, str]:
    rng = np.random.default_rng(length)
    a, other = rng.choice(list(AMINO_ACIDS), (2, length))
    b = np.where(rng.random(length) < 0.32, a, other)
    for _ in range(length // 100):  # a deletion, and an insertion to make up for it
        cut, paste = rng.integers(length - 4, size=2)
        b = np.insert(np.delete(b, range(cut, cut + 4)), paste, other[:4])
    return "".join(a), "".join(b)


def measure(length: int, scoring: str, limit: int | None) -> tuple[str, int, float, float, float]:
    ensemble = ak.ensemble(*related_pair(length), scoring=scoring, backend="native")
    analysis, start = ak.analysis, time.process_time()
    found = ensemble.k_optimal(max_distance=limit)
    middle = time.process_time()
    analysis.log_z_by_distance(ensemble, max_distance=limit)
    end = time.process_time()
    unit = 1 if sys.platform == "darwin" else 1024
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * unit / 1e6
    return ensemble.model.scoring.label, len(found), middle - start, end - middle, peak


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("lengths", nargs="*", type=int, default=[100, 200, 400, 800])
    lengths = sorted(set(parser.parse_args().lengths))
    print(
        "| scoring | largest distance | length | alignments | `k_optimal`, s | growth "
        "| Z_k, s | peak, MB |"
    )
    print("|---|---|" + "--:|" * 6)
    with multiprocessing.get_context("spawn").Pool(1, maxtasksperchild=1) as pool:
        for scoring, limit in SERIES:
            before = None
            for length in lengths:
                name, count, best, summed, peak = pool.apply(measure, (length, scoring, limit))
                growth = f"{math.log(best / before[1], length / before[0]):.1f}" if before else ""
                print(
                    f"| {name} | {limit or 'none'} | {length} | {count} | {best:.2f} | {growth} "
                    f"| {summed:.2f} | {peak:.0f} |",
                    flush=True,
                )
                before = length, best


if __name__ == "__main__":
    main()
