"""Refit `fitted2` from the data folder, with `alignkit fit`.

    python benchmarks/accuracy_fit.py DATA WORK

It learns from reference families, from TM-align pairs, and from model-labelled pairs: `fitted1`
aligns SCOP's superfamilies, every pair with the help of its relatives. There are two fits. The
first goes on from `fitted1` with the training part, and is calibrated on the validation part. The
second keeps that calibration and learns from both parts; WORK/fitted2.json is the result. Nothing
that is linked to a test family is used. Stages that are already in WORK are not repeated.
"""

import collections
import itertools
import json
import re
import shutil
import subprocess
import sys
from pathlib import Path

import numpy as np
from accuracy_peers import SETS, parts_of, split, structural_families, superfamily, thinned

import alignkit as ak
from alignkit.plugin import DensePosterior

PARTS = ("train", "validation")
RELATIVES = 12
LENGTHS = range(30, 451)
TRUSTED, LEAST_COVER = 0.15, 0.3
SOURCES = ("references", "structural", "structural", "labelled")  # each is drawn from as often
CREDIT = (
    "Fitted on BAliBASE (Bahr et al. 2001; Thompson et al. 2005), SABmark (Van Walle et al. 2005) "
    "and OXBench (Raghava et al. 2003) as collected by R. C. Edgar; on pairs of SCOP domains "
    "aligned by TM-align (Zhang and Skolnick 2005) for Foldseek (van Kempen et al. 2024); and on "
    "model-labelled alignments of ASTRAL SCOP 1.75 (Chandonia, Brenner, Murzin et al.). It goes on "
    "from fitted1, which started from PFASUM43 (Keul et al. 2017)."
)


def lay_out(data, work):
    """Write the folders references and structural, each by part, and the folder held."""
    if (held := work / "held").exists():
        return
    (draft := held.with_suffix(".part")).mkdir(parents=True, exist_ok=True)
    for row in split():
        name, part = row["family"], row["part"]
        if part != "test" and not name.startswith("scop/"):
            measured = part == "validation" and name.startswith(SETS)
            for folder in [work / "references" / part, draft][: 1 + measured]:
                folder.mkdir(parents=True, exist_ok=True)
                shutil.copyfile(data / "references" / name, folder / name.replace("/", "_"))
    for part in PARTS:
        (folder := work / "structural" / part).mkdir(parents=True, exist_ok=True)
        for family in structural_families(data, part):
            write_pair(folder, *family.rows)
    for family in thinned(structural_families(data, "validation")):
        write_pair(draft, *family.rows)
    draft.rename(held)


def write_pair(folder, a, b):
    (folder / f"{a.name}_{b.name}").write_text(
        f">{a.name}\n{a.residues}\n>{b.name}\n{b.residues}\n"
    )


def relatives(data, part):
    """Small sets of domains of one superfamily, those of one family together."""
    domains = list(ak.read_records(data / "sequences/scop40.fasta"))
    parts, superfamilies = parts_of(domains), collections.defaultdict(list)
    for record in domains:
        if parts[superfamily(record)] == part and len(record) in LENGTHS:
            superfamilies[superfamily(record)].append(record)
    for members in superfamilies.values():
        members.sort(key=lambda record: record.description.split()[0])
        for some in np.array_split(range(len(members)), -(-len(members) // RELATIVES)):
            yield [members[at] for at in some]


def consistent(records, aligner):
    """Each pair's match probabilities, averaged over routes through a third (Do et al. 2005)."""
    tables, weights = {}, {}
    couples = list(itertools.combinations(range(len(records)), 2))
    for i, j in couples:
        table = aligner.ensemble(records[i], records[j]).match_probabilities()
        tables[i, j], tables[j, i] = table, table.T
        weights[i, j] = weights[j, i] = float(table.max(axis=1).sum()) / min(table.shape)
    for i, j in couples:
        table, total = weights[i, j] * tables[i, j], weights[i, j]
        for k in set(range(len(records))) - {i, j}:
            table += (weight := weights[i, k] * weights[k, j]) * (tables[i, k] @ tables[k, j])
            total += weight
        yield records[i], records[j], table / total


def label(data, part, model, folder):
    """Write each pair that is mostly clear as a reference, its probable pairs trusted."""
    if folder.exists():
        return
    aligner = ak.Aligner(scoring=model)
    (draft := folder.with_suffix(".part")).mkdir(parents=True, exist_ok=True)
    for records in relatives(data, part):
        for a, b, table in consistent(records, aligner):
            pairs = DensePosterior(0, table).mea(0)
            pairs = pairs[table[tuple(pairs.T)] > TRUSTED]
            if len(pairs) >= max(15, LEAST_COVER * min(table.shape)):
                rows = aligner.ensemble(a, b).alignment(pairs).rows
                columns = [
                    (x + y).lower() if "-" in x + y else (x + y).upper()
                    for x, y in zip(*rows, strict=True)
                ]
                top, bottom = map("".join, zip(*columns, strict=True))
                write_pair(draft, ak.Record(top, a.name), ak.Record(bottom, b.name))
    draft.rename(folder)


def fit(work, output, arguments):
    if not (work / output).exists():
        command = [sys.executable, "-m", "alignkit", "fit", *arguments.split(), "-o", output]
        subprocess.run(command, cwd=work, check=True)
    return work / output


def main(data, work):
    lay_out(data, work)
    for part in PARTS:
        label(data, part, "fitted1", work / "labelled" / part)
    training = " ".join(f"{source}/train" for source in SOURCES)
    # As fitted1 has seen the validation part, that may not choose the step: it would take step 0.
    fit(work, "first.json", f"{training} --holdout 0 --start fitted1 --steps 2500")
    fit(work, "calibrated.json", "references/train --holdout held --start first.json --steps 1")
    both = " ".join(SOURCES)
    second = fit(work, "second.json", f"{both} --holdout 0 --start calibrated.json --steps 7000")
    text = second.read_text().replace('"about": {', f'"about": {{"credit":{json.dumps(CREDIT)},')
    # Close proteins have models of their own, so this one need not look for them.
    (work / "fitted2.json").write_text(re.sub(r'"close_bonus":[\d.]+', '"close_bonus":0', text))


if __name__ == "__main__":
    main(*map(Path, sys.argv[1:]))
