"""Refit the default protein model from the data folder, with `alignkit fit`.

    python benchmarks/accuracy_fit.py DATA WORK

There are three fits. The first learns from the training families. Each fit then aligns SCOP's
superfamilies, every pair with the help of its relatives, and the next learns from those
model-labelled pairs too. The second is calibrated on the validation families; the third,
WORK/fitted.json, keeps its calibration and learns from them as well. Nothing that is linked to a
test family is ever read. Stages that are already in WORK are not repeated.
"""

import collections
import itertools
import json
import shutil
import subprocess
import sys
from pathlib import Path

import numpy as np
from accuracy_peers import SETS, split

import alignkit as ak
from alignkit.plugin import DensePosterior

RELATIVES = 16
LENGTHS = range(30, 451)
TRUSTED, LEAST_COVER = 0.15, 0.3
CREDIT = (
    "Fitted on BAliBASE (Bahr et al. 2001; Thompson et al. 2005), SABmark (Van Walle et al. 2005) "
    "and OXBench (Raghava et al. 2003) as collected by R. C. Edgar, and on model-labelled "
    "alignments of ASTRAL SCOP 1.75 (Chandonia, Brenner, Murzin et al.), starting from PFASUM43 "
    "(Keul et al. 2017)."
)


def lay_out(data, work):
    """Copy the families to the folders train, validation and both."""
    for row in split():
        if row["part"] != "test" and not row["family"].startswith("scop/"):
            measured = row["part"] == "train" or row["family"].startswith(SETS)
            for folder in [work / "both", work / row["part"]][: 1 + measured]:
                folder.mkdir(parents=True, exist_ok=True)
                copy = folder / row["family"].replace("/", "_")
                shutil.copyfile(data / "references" / row["family"], copy)


def relatives(data, parts):
    """Small sets of domains of one superfamily, those of one family together."""
    barred = {row["family"] for row in split() if row["part"] not in parts}
    superfamilies = collections.defaultdict(list)
    for record in ak.read_records(data / "sequences/scop40.fasta"):
        superfamily = "scop/" + record.description.split()[0].rpartition(".")[0]
        if superfamily not in barred and len(record) in LENGTHS:
            superfamilies[superfamily].append(record)
    for members in superfamilies.values():
        members.sort(key=lambda record: record.description.split()[0])
        for part in np.array_split(range(len(members)), -(-len(members) // RELATIVES)):
            yield [members[at] for at in part]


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


def label(data, parts, model, folder):
    """Write each pair that is mostly clear as a reference, its probable pairs trusted."""
    if folder.exists():
        return
    aligner = ak.Aligner(scoring=model)
    (draft := folder.with_suffix(".part")).mkdir(exist_ok=True)
    for records in relatives(data, parts):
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
                (draft / f"{a.name}_{b.name}").write_text(
                    f">{a.name}\n{top}\n>{b.name}\n{bottom}\n"
                )
    draft.rename(folder)


def fit(work, output, arguments):
    if not (work / output).exists():
        command = [sys.executable, "-m", "alignkit", "fit", *arguments.split(), "-o", output]
        subprocess.run(command, cwd=work, check=True)
    return work / output


def main(data, work):
    lay_out(data, work)
    first = fit(work, "first.json", "train --holdout validation --steps 600")
    label(data, ["train"], first, work / "scop1")
    second = fit(work, "second.json", "train scop1 --holdout validation --steps 2000")
    label(data, ["train", "validation"], second, work / "scop2")
    final = fit(work, "third.json", "both scop2 --holdout 0 --start second.json --steps 5000")
    credited = final.read_text().replace('"about": {', f'"about": {{"credit":{json.dumps(CREDIT)},')
    (work / "fitted.json").write_text(credited)


if __name__ == "__main__":
    main(*map(Path, sys.argv[1:]))
