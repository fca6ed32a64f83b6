"""`alignkit align --band auto` on long DNA, beside minimap2 and the exact result.

    python benchmarks/band.py DATA [--lengths N ...] [--genomes A.fasta B.fasta]

First simulated pairs at 97 % identity with a 5 kb deletion, as whole processes. Then two
coronavirus genomes within one process, to leave start-up aside. `--genomes` times a pair instead.
"""

import argparse
import contextlib
import io
import re
import subprocess
import sys
import tempfile
import time
from pathlib import Path

from processes import ALIGNKIT, run

sys.path.insert(0, str(Path(__file__).parents[1] / "tests"))
MINIMAP2 = ["minimap2", "-c", "-x", "asm10", "-t", "1"]


def simulate(length, folder):
    """Runs in a process of its own, since a child's peak memory starts at ours."""
    import numpy as np

    from genomes import mutated, random_dna

    rng, middle = np.random.default_rng(1), length // 2
    a = random_dna(length, rng)
    b, truth = mutated(a, 0.03, rng, slice(middle, middle + 5000))
    (folder / "a.fa").write_text(f">a\n{a}\n")
    (folder / "b.fa").write_text(f">b\n{b}\n")
    np.save(folder / "truth.npy", truth)


def true_pairs_found(folder, paf):
    import numpy as np

    from genomes import share_found

    pairs = []
    for line in paf.splitlines():
        fields = line.split("\t")
        i, j = int(fields[7]), int(fields[2])
        for size, kind in re.findall(r"(\d+)(\D)", re.search(r"cg:Z:(\w+)", line)[1]):
            if kind == "M":
                pairs.append(np.arange(int(size))[:, None] + [i, j])
            i, j = i + int(size) * (kind != "I"), j + int(size) * (kind != "D")
    return share_found(np.load(folder / "truth.npy"), np.vstack(pairs))


def commands_for(a, b):
    ours = [*ALIGNKIT, "align", a, b, "--band", "auto"]
    return {"alignkit": (ours, ["--format", "paf"]), "minimap2": ([*MINIMAP2, a, b], [])}


def simulated(lengths, scratch):
    timed = []
    for length in lengths:
        (folder := scratch / str(length)).mkdir()
        code = f"import band, pathlib; band.simulate({length}, pathlib.Path({str(folder)!r}))"
        subprocess.run([sys.executable, "-c", code], cwd=Path(__file__).parent, check=True)
        for name, (command, as_paf) in commands_for(folder / "a.fa", folder / "b.fa").items():
            timed.append((f"{length:>10,} {name} {run(command)}", folder, command + as_paf))
    for line, folder, command in timed:
        paf = subprocess.run(command, capture_output=True, text=True, check=True).stdout
        print(f"{line}, true pairs {true_pairs_found(folder, paf):.2%}")


def best_seconds(*calls, repeats=3):
    """The least CPU time of each, taken in turn."""

    def seconds(call):
        began = time.process_time()
        call()
        return time.process_time() - began

    return map(min, zip(*([seconds(call) for call in calls] for _ in range(repeats)), strict=True))


def coronaviruses(files):
    import alignkit as ak
    from alignkit.cli.main import main as command
    from alignkit.io import read_records
    from genomes import share_found

    def quietly(*flags):
        with contextlib.redirect_stderr(io.StringIO()), contextlib.suppress(SystemExit):
            command(["align", *map(str, files), *flags])

    a, b = (next(iter(read_records(file))) for file in files)
    exact, banded = ak.align(a, b), ak.align(a, b, band="auto")
    confident = exact.pairs[exact.confidence >= 0.9]
    print(f"coronaviruses: {share_found(confident, banded.pairs):.3%} of the confident pairs")
    with tempfile.TemporaryDirectory() as folder:
        output = "-o", f"{folder}/out.txt"
        races = {
            "the command": (lambda: quietly(*output), lambda: quietly(*output, "--band", "auto")),
            "ak.align": (lambda: ak.align(a, b), lambda: ak.align(a, b, band="auto")),
        }
        for name, calls in races.items():
            slow, fast = best_seconds(*calls)
            print(f"{name:12} exact {slow:.2f} s, in a band {fast:.3f} s: {slow / fast:.1f} times")


def main():
    parser = argparse.ArgumentParser(description=__doc__.partition("\n")[0])
    parser.add_argument("data", type=Path, help="a folder that holds sequences/")
    parser.add_argument("--lengths", type=int, nargs="*", default=[1_000_000, 4_000_000])
    parser.add_argument("--genomes", type=Path, nargs=2)
    arguments = parser.parse_args()
    if arguments.genomes:
        for name, (command, _) in commands_for(*arguments.genomes).items():
            print(name, run(command))
        return
    with tempfile.TemporaryDirectory() as scratch:
        simulated(arguments.lengths, Path(scratch))
    coronaviruses([arguments.data / "sequences" / x for x in ("NC_045512.fa", "AY274119.fa")])


if __name__ == "__main__":
    main()
