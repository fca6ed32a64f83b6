"""A million sampled alignments of the two globins, into Parquet, as a whole process.

    python benchmarks/sampling.py

Prints the time and peak memory of the command, the same for ten times the samples, and what
pyarrow, DuckDB and polars each find in the file. Then it reads the samples back, times
`pair_frequencies` and `gaps`, and compares them with the exact probabilities. It does the same for
samples of the default model.
"""

import argparse
import json
import statistics
import tempfile
import timeit
from pathlib import Path

from processes import ALIGNKIT, median_cost, run

GLOBINS = Path(__file__).parents[1] / "examples" / "globins.fasta"


def command(count, path):
    return [*ALIGNKIT, "sample", GLOBINS, "--preset", "proba", "-n", count, "--seed", 3, "-o", path]


def inspect(path):
    import duckdb
    import polars as pl
    import pyarrow.parquet as pq

    header = json.loads(pq.read_metadata(path).metadata[b"alignkit"])
    least = header["optimal_score"] - header["model"]["k"] * header["model"]["temperature"]
    columns = {
        "pyarrow": pq.read_table(path)["score"].to_numpy(),
        "DuckDB": duckdb.read_parquet(str(path)).fetchnumpy()["score"],
        "polars": pl.read_parquet(path)["score"].to_numpy(),
    }
    print(f"{path.stat().st_size / 1e6:.0f} MB, from backend {header['backend']}")
    for reader, scores in columns.items():
        near = (scores >= least).mean()
        print(f"{reader:8} {len(scores):,} rows, {near:.3%} within one kT of the optimum")


def median_seconds(function, repeats):
    return statistics.median(timeit.repeat(function, number=1, repeat=repeats))


def summarise(samples, repeats):
    import numpy as np

    ensemble, pairs, gaps = samples.ensemble, samples.pair_frequencies(), samples.gaps()
    observed = np.zeros((len(ensemble.a), len(ensemble.b)))
    observed[pairs["i"], pairs["j"]] = pairs["frequency"]
    pair_error = abs(observed - ensemble.match_probabilities()).max()
    gap_error = 0
    for name, exact in zip("ab", ensemble.unpaired_probabilities(), strict=True):
        own, size = gaps.filter(sequence=name), len(exact) + 1
        opened = np.bincount(own["start"], minlength=size)
        closed = np.bincount(own["start"] + own["length"], minlength=size)
        gap_error = max(
            gap_error, abs((opened - closed).cumsum()[:-1] / len(samples) - exact).max()
        )
    print(f"{ensemble!r}: standard errors are at most {0.5 / len(samples) ** 0.5:.4f}")
    for method, table, error in (
        (samples.pair_frequencies, pairs, pair_error),
        (samples.gaps, gaps, gap_error),
    ):
        print(
            f"{method.__name__:>18} {median_seconds(method, repeats):5.2f} s, {len(table):,} rows, "
            f"{table.estimated_size() / 1e6:.1f} MB, largest error {error:.4f}"
        )


def summarise_both(path, repeats):
    import alignkit as ak

    print(f"read_ensemble {median_seconds(lambda: ak.read_ensemble(path), repeats):.2f} s")
    stored = ak.read_ensemble(path)
    summarise(stored, repeats)
    summarise(ak.ensemble(*ak.read_records(GLOBINS)).sample(len(stored), seed=3), repeats)


def main():
    parser = argparse.ArgumentParser(description=__doc__.partition("\n")[0])
    parser.add_argument("--count", type=int, default=1_000_000)
    parser.add_argument("--repeats", type=int, default=7)
    arguments = parser.parse_args()
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "e.parquet")
        count = arguments.count
        print(f"{count:>10,} samples", median_cost(command(count, path), arguments.repeats))
        print(f"{10 * count:>10,} samples", run(command(10 * count, Path(folder, "more.parquet"))))
        inspect(path)
        summarise_both(path, arguments.repeats)


if __name__ == "__main__":
    main()
