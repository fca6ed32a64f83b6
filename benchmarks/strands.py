"""Strands and circles: how often they are found, and what finding them costs.

python benchmarks/strands.py DATA [--pairs N]
"""

import argparse
import sys
import time
from pathlib import Path

import numpy as np
from Bio.Seq import reverse_complement

import alignkit as ak

sys.path.append(str(Path(__file__).parents[1] / "tests"))
from evolution import DNA, evolved

# The lengths of `a` and of `b`, and their identity. None stands for unrelated sequences.
KINDS = [
    (3000, 20, 0.95),
    (3000, 20, None),
    (3000, 150, 0.99),
    (100, 100, 0.7),
    (500, 500, 0.95),
    (500, 500, 0.8),
    (500, 500, 0.6),
    (500, 500, None),
]


def seconds(function, *arguments, **options):
    """The least processor time of three runs."""
    times = []
    for _ in range(3):
        start = time.process_time()
        function(*arguments, **options)
        times.append(time.process_time() - start)
    return min(times)


def align_each(pairs, **options):
    return [ak.align(a, b, molecule="dna", **options) for a, b in pairs]


def simulated(genome, m, n, identity, rng):
    """A stretch of the genome, and a relative of a part of it."""
    start, offset = rng.integers(len(genome) - m), rng.integers(m - n + 1)
    a = genome[start : start + m]
    if identity is None:
        return a, "".join(rng.permutation(list(a[offset : offset + n])))
    return a, evolved(DNA, a[offset : offset + n], identity, rng).b.residues


def strands(genome, count):
    print("| a | b | Identity | Turned | In doubt | Wrong | Time |\n" + "|---" * 7 + "|")
    for m, n, identity in KINDS:
        rng = np.random.default_rng(1)
        pairs = [simulated(genome, m, n, identity, rng) for _ in range(count)]
        turned = [(a, reverse_complement(b)) for a, b in pairs]
        found = [x.ensemble for x in align_each(turned, strand="both")]
        minus = np.mean([x.strand == "-" for x in found])
        doubt = np.mean([x.strand_in_doubt for x in found])
        wrong = 1 - doubt - (minus if identity else 0)
        ratio = seconds(align_each, turned, strand="both") / seconds(
            align_each, pairs, strand="plus"
        )
        kind = f"{identity:.0%}" if identity else "shuffled"
        print(
            f"| {m} | {n} | {kind} | {minus:.1%} | {doubt:.1%} | {abs(wrong):.1%} | {ratio:.2f} |"
        )


def circles(human, orang):
    """The share of the unrotated records' pairs that is found again: as lines, and as a circle."""
    m, n = len(human), len(orang)
    print(
        "\n| Rotated and reversed | By | Pairs | Of the linear | Of the circular | Time |\n"
        + "|---" * 6
        + "|"
    )
    plain = {*map(tuple, ak.align(human, orang).pairs.tolist())}
    circular = {*map(tuple, ak.align(human, orang, circular=True).pairs.tolist())}
    unit = seconds(ak.align, human, orang)
    for which, by in [("b", 1000), ("b", 8000), ("b", 16300), ("a", 5000)]:
        a = reverse_complement(human[by:] + human[:by]) if which == "a" else human
        b = reverse_complement(orang[by:] + orang[:by]) if which == "b" else orang
        i, j = ak.align(a, b, circular=True, strand="both").pairs.T
        i, j = ((m - 1 - i + by) % m, n - 1 - j) if which == "a" else (i, (j + by) % n)
        found = set(zip(i.tolist(), j.tolist(), strict=True))
        kept = [len(found & known) / len(known) for known in (plain, circular)]
        ratio = seconds(ak.align, a, b, circular=True, strand="both") / unit
        print(f"| {which} | {by} | {len(found)} | {kept[0]:.2%} | {kept[1]:.2%} | {ratio:.2f} |")
    print(f"Unrotated: {len(plain)} pairs as lines, in {unit:.2f} s; {len(circular)} as a circle.")


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("data", type=Path)
    parser.add_argument("--pairs", type=int, default=200)
    arguments = parser.parse_args()
    human, orang = (
        next(iter(ak.read_records(arguments.data / "sequences" / name))).residues.upper()
        for name in ("MT-human.fa", "MT-orang.fa")
    )
    strands(human, arguments.pairs)
    circles(human, orang)


if __name__ == "__main__":
    main()
