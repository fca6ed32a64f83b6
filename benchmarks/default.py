"""What the default costs on real proteins, beside `fitted1`, BLOSUM62 and parasail.

    python benchmarks/default.py DATA

Every pair is new to the process, so no cache has met it. The tools take each pair in turn, on one
thread; a figure is the median time for `ak.align` with its `confidence`.
"""

import sys
import time
from pathlib import Path

import numpy as np
import parasail
from accuracy import table

import alignkit as ak

sys.path.append(str(Path(__file__).parents[1] / "tests"))
import evolution

PAIRS = 300
IDENTITIES = None, 0.25, 0.35, 0.45, 0.7, 0.95  # None: unrelated


def with_confidence(**options):
    return lambda a, b: ak.align(a, b, **options).confidence


TOOLS = {
    "parasail": lambda a, b: parasail.sg_trace_scan_16(a, b, 12, 1, parasail.blosum62).cigar.decode,
    "BLOSUM62": with_confidence(scoring="blosum62"),
    "`fitted1`": with_confidence(scoring="fitted1"),
    "The default": with_confidence(),
}


def new_pair(source, identity, rng):
    if identity is None:
        return [source(length, rng) for length in rng.integers(250, 501, 2)]
    pair = evolution.evolved(evolution.PROTEIN, source(rng.integers(250, 501), rng), identity, rng)
    return pair.a.residues, pair.b.residues


def microseconds(source, identity, rng):
    times = np.empty((PAIRS, len(TOOLS)))
    for row in times:
        a, b = new_pair(source, identity, rng)
        for at in rng.permutation(len(TOOLS)):
            tool, began = list(TOOLS.values())[at], time.perf_counter()
            tool(a, b)
            row[at] = time.perf_counter() - began
    return 1e6 * np.median(times, axis=0)


def main(data):
    records = ak.read_records(data / "sequences/uniprot_500.fasta")
    source = evolution.stretches_of([x.residues for x in records if "X" not in x.residues])
    rng = np.random.default_rng(0)
    medians = np.transpose([microseconds(source, identity, rng) for identity in IDENTITIES])
    table(
        ["µs a pair, by identity", *(f"{100 * x:.0f} %" if x else "unrelated" for x in IDENTITIES)],
        *([name, *(f"{x:.0f}" for x in row)] for name, row in zip(TOOLS, medians, strict=True)),
        [
            "The default's share of parasail's speed",
            *(f"{x:.2f}" for x in medians[0] / medians[-1]),
        ],
    )


if __name__ == "__main__":
    main(Path(sys.argv[1]))
