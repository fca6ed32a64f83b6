"""A million sampled alignments of the two globins, into Parquet, as a whole process.

    python benchmarks/sampling.py

Prints the time and peak memory of the command, the same for ten times the samples, and what
pyarrow, DuckDB and polars each find in the file.
"""

import argparse
import json
import tempfile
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


if __name__ == "__main__":
    main()
