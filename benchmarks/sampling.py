"""A million sampled alignments of the two globins, into Parquet, as a whole process.

    python benchmarks/sampling.py

Prints the time and peak memory of the command, the same for ten times the samples, and what
pyarrow, DuckDB and polars each find in the file.
"""

import argparse
import json
import os
import statistics
import subprocess
import sys
import tempfile
import time
from pathlib import Path

GLOBINS = Path(__file__).parents[1] / "examples" / "globins.fasta"


def run(count, path):
    """Wall seconds, CPU seconds and peak megabytes."""
    command = [sys.executable, "-m", "alignkit", "sample", GLOBINS, "--preset", "proba"]
    # An installed package has its bytecode; let the first run give a checkout the same.
    environment = os.environ | {"PYTHONDONTWRITEBYTECODE": ""}
    path.unlink(missing_ok=True)
    began = time.perf_counter()
    process = subprocess.Popen(
        [*command, "-n", str(count), "--seed", "3", "-o", path], env=environment
    )
    _, status, usage = os.wait4(process.pid, 0)
    wall = time.perf_counter() - began
    if status:
        sys.exit("alignkit failed")
    return wall, usage.ru_utime + usage.ru_stime, usage.ru_maxrss * 1024 / 1e6


def report(count, path, repeats):
    walls, cpus, peaks = zip(*(run(count, path) for _ in range(repeats)), strict=True)
    print(
        f"{count:>10,} samples: {statistics.median(walls):.2f} s "
        f"(median of {repeats}, {min(walls):.2f} to {max(walls):.2f}), "
        f"CPU {statistics.median(cpus):.2f} s, peak {max(peaks):.0f} MB, "
        f"file {path.stat().st_size / 1e6:.0f} MB"
    )


def inspect(path):
    # Imported only now: on Linux a child's peak memory starts from its parent's.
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
    print(f"backend {header['backend']}")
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
        run(1, path)
        report(arguments.count, path, arguments.repeats)
        report(10 * arguments.count, Path(folder, "more.parquet"), 1)
        inspect(path)


if __name__ == "__main__":
    main()
