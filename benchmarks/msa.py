"""Multiple alignment beside other aligners, on families that no fit saw.

    python benchmarks/msa.py DATA [SET...] [--cache FOLDER] [--part PART]

Needs Debian's `muscle`, `mafft` and `clustalo`, and `pyfamsa`. Every tool runs on one thread, and
times are CPU seconds. Those of alignkit leave out starting Python, except at 10,000 sequences,
where the command is run.
"""

import argparse
import time
import warnings
from pathlib import Path

import msa_sets
import numpy as np
from accuracy import interval, table
from processes import ALIGNKIT

import alignkit as ak
import alignkit_msa
from alignkit.analysis import Evaluation, Family

SMALL = ("MUSCLE 5", "L-INS-i", "Clustal Omega")
LARGE = ("Clustal Omega", "MAFFT", "FAMSA")
SETS = {
    "small": (lambda data, part: msa_sets.proteins(data, part, 3, 25, 120), SMALL),
    "fifty": (lambda data, part: msa_sets.proteins(data, part, 40, 65), SMALL[1:2]),
    "fifty-short": (lambda data, part: short(msa_sets.proteins(data, part, 40, 65)), SMALL[:2]),
    "rfam": (lambda data, part: msa_sets.rfam(data, part, 40), SMALL[:2]),
    "thousand": (lambda data, part: msa_sets.balifam(data, 1000, part), LARGE),
    "super5": (lambda data, part: msa_sets.balifam(data, 1000, part)[:3], ("Super5",)),
    "ten-thousand": (lambda data, part: msa_sets.balifam(data, 10000, part)[:1], ()),
}
COUPLES = 20  # of each family, for the calibration


def short(cases):
    """MUSCLE 5 takes minutes for each of the others."""
    return [case for case in cases if sum(map(len, case.sequences)) <= 20_000]


def ours(case, judged):
    """Align, and add some of the pairs to `judged`, as `Evaluation.of` takes them."""
    began = time.process_time()
    family = alignkit_msa.align(case.sequences)
    rows, seconds = family.rows[: len(case.reference.rows)], time.process_time() - began
    reference = Family(case.group, case.reference.rows)
    for x, y in reference.couples(COUPLES):
        judged.append((reference.reference(x, y), family.pairs(x, y), family.pair_confidence(x, y)))
    return msa_sets.Outcome(rows, seconds, 0)


def scores(cases, outcomes):
    aligned = (Family("tool", map(ak.Record, outcome.rows)) for outcome in outcomes)
    return np.array([x.reference.scores(y) for x, y in zip(cases, aligned, strict=True)])


def lead(cases, differences):
    """The mean, with its 95 % interval from drawing groups of related families."""
    _, group = np.unique([case.group for case in cases], return_inverse=True)
    sums, sizes = np.bincount(group, differences), np.bincount(group)
    draws = np.random.default_rng(0).integers(len(sums), size=(2000, len(sums)))
    low, high = np.quantile(sums[draws].sum(axis=1) / sizes[draws].sum(axis=1), [0.025, 0.975])
    return f"{differences.mean():+.3f} [{low:+.3f}, {high:+.3f}]"


def compare(name, cases, peers, cache):
    judged = []
    outcomes = {"alignkit": [ours(case, judged) for case in cases]}
    for peer in peers:
        outcomes[peer] = [msa_sets.run(msa_sets.COMMANDS[peer], case, cache) for case in cases]
    found = {tool: scores(cases, own) for tool, own in outcomes.items()}
    rows = [
        [tool, *(f"{x:.3f}" for x in found[tool].mean(axis=0))]
        + [lead(cases, x) * (tool in peers) for x in (found["alignkit"] - found[tool]).T]
        + [f"{sum(outcome.cpu_seconds for outcome in own):.0f}"]
        for tool, own in outcomes.items()
    ]
    title = f"{name}: {len(cases)} families in {len({case.group for case in cases})} groups"
    table([title, "SP", "TC", "Lead in SP", "Lead in TC", "CPU s"], *rows)
    error = Evaluation.of(judged).summary()["calibration_error"]
    print(f"Calibration error of pairs: {interval(error)}\n", flush=True)


def at_scale(case, cache):
    tools = {
        "alignkit": ([*ALIGNKIT, "msa", "in.fa"], None),
        "FAMSA": (msa_sets.COMMANDS["FAMSA"], cache),
    }
    rows = []
    for tool, (command, folder) in tools.items():
        outcome = msa_sets.run(command, case, folder)
        sp, tc = scores([case], [outcome])[0]
        rows.append(
            [
                tool,
                f"{sp:.3f}",
                f"{tc:.3f}",
                f"{outcome.cpu_seconds:.0f}",
                f"{outcome.megabytes:.0f}",
            ]
        )
    table([case.name, "SP", "TC", "CPU s", "Peak MB"], *rows)


def main(data, sets, part, cache):
    warnings.simplefilter("ignore", ak.AlignkitWarning)
    for name in sets or SETS:
        draw, peers = SETS[name]
        if peers:
            compare(name, draw(data, part), peers, cache)
        else:
            at_scale(*draw(data, part), cache)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("data", type=Path)
    parser.add_argument("sets", nargs="*", metavar="SET", help=", ".join(SETS))
    parser.add_argument("--part", choices=["test", "validation", "train"], default="test")
    parser.add_argument("--cache", type=Path, help="keep the other aligners' output here")
    main(**vars(parser.parse_args()))
