"""Start-up and sampling, as whole processes, beside an earlier version.

    mkdir EARLIER && git archive 9933333 | tar -x -C EARLIER
    (cd EARLIER && python setup.py build_ext --build-lib plugins)
    python benchmarks/earlier.py EARLIER

The two versions take turns, and each figure is a median.
"""

import argparse
import os
import statistics
import sys
import tempfile
from pathlib import Path

from processes import Cost, run

ROOT = Path(__file__).parents[1]
GLOBINS = ROOT / "examples" / "globins.fasta"
ALIGNKIT = [sys.executable, "-P", "-m", "alignkit"]  # -P keeps the current folder off the path


def compare(name, arguments, earlier, repeats):
    paths = [f"{root}{os.pathsep}{root / 'plugins'}" for root in (earlier, ROOT)]
    command = [*ALIGNKIT, *arguments]
    rounds = [[run(command, PYTHONPATH=path) for path in paths] for _ in range(repeats + 1)][1:]
    then, now = (
        Cost(*map(statistics.median, zip(*costs, strict=True)))
        for costs in zip(*rounds, strict=True)
    )
    shares = f"{now.seconds / then.seconds:.2f}, CPU {now.cpu_seconds / then.cpu_seconds:.2f}"
    print(f"{name}\n  earlier {then}\n  now     {now}\n  share of the time {shares}")


def main():
    parser = argparse.ArgumentParser(description=__doc__.partition("\n")[0])
    parser.add_argument("earlier", type=Path, help="a checkout, with its kernels built in place")
    parser.add_argument("--repeats", type=int, default=5)
    arguments = parser.parse_args()
    earlier, repeats = arguments.earlier.resolve(), arguments.repeats
    compare("--help", ["--help"], earlier, 4 * repeats)
    compare("align", ["align", GLOBINS], earlier, 2 * repeats)
    compare("ten samples as text", ["sample", GLOBINS], earlier, repeats)
    with tempfile.TemporaryDirectory() as folder:
        sample = ["sample", GLOBINS, "-n", 10**6, "--seed", 3, "-o", Path(folder, "e.parquet")]
        compare("a million samples, proba", [*sample, "--preset", "proba"], earlier, repeats)
        compare("a million samples, default", sample, earlier, repeats)


if __name__ == "__main__":
    main()
