"""The ESM-2 heads beside the default, on test pairs under 30 % identity, and their speed.

    python benchmarks/plm.py DATA WORK [--only accuracy|speed] [--scoring NAME]...

Prints the tables of docs/language-models.md. Embeddings are kept in WORK, as by plm_fit.py.
"""

import argparse
import time
from pathlib import Path

import attrs
import numpy as np
from accuracy import interval, strangers, table
from plm_fit import RECIPES, embed
from plm_pairs import tests

import alignkit as ak
from alignkit.analysis import evaluate
from alignkit_plm import with_head

SHORT, DOMAINS = 110, "structural/domains.fasta.gz"


def accuracy(data, work, name):
    """A head that saw only short proteins is measured on the short TM-align pairs."""
    recipe, kinds = RECIPES[name], tests(data)
    kinds[f"TM-align, at most {SHORT} residues"] = short = [
        x for x in kinds["TM-align"] if max(len(x.a), len(x.b)) <= SHORT
    ]
    if recipe.longest <= SHORT:
        kinds = {kind: own for kind, own in kinds.items() if own is short}
    records = (y for own in kinds.values() for x in own for y in (x.a, x.b))
    embed(recipe.checkpoint, records, work / name)
    scoring, rows = with_head(name, embeddings=work / name), []
    for mode in "global", "local":
        for kind, references in kinds.items():
            ours, theirs = (
                evaluate(references, ak.Aligner(scoring=x, mode=mode)) for x in (scoring, "auto")
            )
            lead = attrs.evolve(ours, found=ours.found - theirs.found).summary()["q"]
            errors = (
                f"{theirs.calibration_error:.3f}",
                interval(ours.summary()["calibration_error"]),
            )
            figures = f"{theirs.q:.3f}", f"{ours.q:.3f}", interval(lead, "+"), *errors
            rows.append([f"{kind}, {mode}", len(references), *figures])
    table([name, "Pairs", "Default Q", "Q", "Lead", "Default error", "Calibration error"], *rows)

    domains = [x.a for x in next(iter(kinds.values()))]
    drawn = np.random.default_rng(0).integers(len(domains), size=(300, 2))
    folds = {x.name: x.description.split(".")[:2] for x in ak.read_records(data / DOMAINS)}
    pairs = [(domains[i], domains[j]) for i, j in drawn]
    pairs = [(a, b) for a, b in pairs if folds[a.name] != folds[b.name]]
    for label, own in (name, scoring), ("default", "auto"):
        for mode in "global", "local":
            strangers(
                {f"Different folds: {label}, {mode}": pairs}, ak.Aligner(scoring=own, mode=mode)
            )


def speed(data, name):
    """The least CPU time for three pairs of new proteins of 300 residues, on one thread."""
    import torch

    torch.set_num_threads(1)
    proteins = ak.read_records(data / "sequences/uniprot_500.fasta")
    texts = list(dict.fromkeys(x.residues[:300] for x in proteins if len(x) >= 300))
    aligner, times = ak.Aligner(scoring=f"{name}:20"), []
    aligner.align(texts[0][:40], texts[1][:40])
    for pair in zip(texts[2:8:2], texts[3:8:2], strict=True):
        start = time.process_time()
        aligner.align(*pair)
        times.append(time.process_time() - start)
    start = time.process_time()
    aligner.align(texts[2], texts[5])
    print(f"{name}: {min(times):.2f} s; already embedded, {time.process_time() - start:.4f} s")


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("data", type=Path)
    parser.add_argument("work", type=Path)
    parser.add_argument("--only", choices=["accuracy", "speed"])
    parser.add_argument("--scoring", action="append", choices=RECIPES)
    given = parser.parse_args()
    for name in given.scoring or RECIPES:
        if given.only != "speed":
            accuracy(given.data, given.work, name)
        if given.only != "accuracy":
            speed(given.data, name)
