"""Simulated reads placed by alignkit and by minimap2: how many rightly, how fast, and how honestly.

    python benchmarks/reads.py GENOME.fa

GENOME.fa holds one sequence; docs/reads.md used the human mitochondrion. minimap2 must be
installed. A read is placed rightly if it is on its own strand and, clips included, starts within
10 bases of where it came from.
"""

import argparse
import re
import resource
import statistics
import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np

import alignkit as ak
from alignkit.plugin import reverse_complement

PROGRAMS = {
    "alignkit": [sys.executable, "-m", "alignkit", "batch", "--format", "sam"],
    "minimap2": ["minimap2", "-a", "-x", "sr", "-t", "1"],
}
BINS = range(4), range(4, 10), range(10, 20), range(20, 30), range(30, 61)


def mutated(text, rate, rng):
    """Eight changes in ten are substitutions, one an insertion and one a deletion."""
    letters = list(text)
    for at in np.flatnonzero(rng.random(len(text)) < rate):
        other = rng.choice([base for base in "ACGT" if base != text[at]])
        letters[at] = rng.choice([other, text[at] + other, ""], p=[0.8, 0.1, 0.1])
    return "".join(letters)


def simulate(folder, genome, count, length, rate, rng):
    """Write the reference, and reads that are named by their start and strand."""
    quality = chr(33 + round(-10 * np.log10(rate)))
    (folder / "genome.fa").write_text(f">genome\n{genome}\n")
    with (folder / "reads.fq").open("w") as file:
        for number in range(count):
            start, strand = rng.integers(len(genome) - length + 1), rng.choice(["+", "-"])
            read = mutated(genome[start : start + length], rate, rng)
            read = read if strand == "+" else reverse_complement(read)
            file.write(f"@{number}_{start}_{strand}\n{read}\n+\n{quality * len(read)}\n")


def run(program, folder):
    """CPU seconds, and the MAPQ of each mapped read with whether it is placed rightly."""
    command = [*PROGRAMS[program], folder / "genome.fa", folder / "reads.fq"]
    before = sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2])
    sam = subprocess.run(command, capture_output=True, text=True, check=True).stdout
    seconds = sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2]) - before
    placed = []
    for line in sam.splitlines():
        name, flag, *fields = line.split("\t")
        if not line.startswith("@") and flag in ("0", "16"):
            _, start, strand = name.split("_")
            clip = re.match(r"(\d+)S", fields[3])
            found = int(fields[1]) - 1 - int(clip[1] if clip else 0)
            right = abs(found - int(start)) <= 10 and (strand == "-") == (flag == "16")
            placed.append((int(fields[2]), right))
    return seconds, placed


def with_repeats(genome, rng):
    """Ten copies of one stretch, each changed by 0.5 %: five in tandem, and five apart."""
    copies = [mutated(genome[:400], 0.005, rng) for _ in range(10)]
    turned = [reverse_complement(x) if n % 2 else x for n, x in enumerate(copies[5:])]
    apart = (genome[400 * n : 400 * n + 300] + x for n, x in enumerate(turned, 1))
    return "".join([*copies[:5], *apart])


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("genome")
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--repeat-reads", type=int, default=5000)
    arguments = parser.parse_args()
    genome = next(ak.read_records(arguments.genome)).residues.upper()
    rng = np.random.default_rng(arguments.seed)
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        print("reads", "program", "placed rightly", "CPU seconds, median of 3", sep="\t")
        for count, length, rate in (1000, 150, 0.01), (1000, 150, 0.1), (100, 2000, 0.05):
            simulate(folder, genome, count, length, rate, rng)
            for program in PROGRAMS:
                times, placed = zip(*(run(program, folder) for _ in range(3)), strict=True)
                share = sum(right for _, right in placed[0]) / count
                kind = f"{count} of {length} bases, {rate:.0%} errors"
                print(kind, program, f"{share:.1%}", f"{statistics.median(times):.2f}", sep="\t")

        print("\nprogram", "MAPQ", "reads", "wrong", "wrong as foretold", sep="\t")
        simulate(folder, with_repeats(genome, rng), arguments.repeat_reads, 150, 0.01, rng)
        for program in PROGRAMS:
            _, placed = run(program, folder)
            for qualities in BINS:
                within = [(quality, right) for quality, right in placed if quality in qualities]
                wrong = sum(not right for _, right in within)
                foretold = sum(10 ** (-quality / 10) for quality, _ in within)
                label = f"{qualities[0]}-{qualities[-1]}"
                print(program, label, len(within), wrong, f"{foretold:.1f}", sep="\t")


if __name__ == "__main__":
    main()
