"""The ESM-2 heads beside the default on the test part, and their speed.

    python benchmarks/plm.py DATA WORK [--only distant|awkward|speed] [--scoring NAME]...

Prints the tables of docs/language-models.md. Embeddings are kept in WORK, as by plm_fit.py.
"""

import argparse
import time
from pathlib import Path

import attrs
from accuracy import interval, strangers, table
from plm_fit import CHECKPOINTS, embed
from plm_pairs import awkward_pairs, different_folds, distant_pairs

import alignkit as ak
from alignkit.analysis import evaluate
from alignkit_fitted.calibration import overconfidence_of
from alignkit_plm import with_head


def compared(work, name, kinds):
    """Print the head beside the default on each kind of pair, and return its scoring."""
    records = (y for own in kinds.values() for x in own for y in (x.a, x.b))
    embed(CHECKPOINTS[name], records, work / name)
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
                f"{overconfidence_of(ours):+.3f}",
            )
            figures = f"{theirs.q:.3f}", f"{ours.q:.3f}", interval(lead, "+"), *errors
            rows.append([f"{kind}, {mode}", len(references), *figures])
    errors = "Default error", "Calibration error", "Confidence - precision"
    table([name, "Pairs", "Default Q", "Q", "Lead", *errors], *rows)
    return scoring


def distant(data, work, name):
    kinds = distant_pairs(data)
    scoring = compared(work, name, kinds)
    pairs = different_folds(data, [x.a for x in kinds["TM-align"]])
    for label, own in (name, scoring), ("default", "auto"):
        for mode in "global", "local":
            strangers(
                {f"Different folds: {label}, {mode}": pairs}, ak.Aligner(scoring=own, mode=mode)
            )


def awkward(data, work, name):
    compared(work, name, awkward_pairs(data))


def speed(data, work, name):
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


TABLES = {"distant": distant, "awkward": awkward, "speed": speed}

if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("data", type=Path)
    parser.add_argument("work", type=Path)
    parser.add_argument("--only", choices=TABLES)
    parser.add_argument("--scoring", action="append", choices=CHECKPOINTS)
    given = parser.parse_args()
    for name in given.scoring or CHECKPOINTS:
        for kind in [given.only] if given.only else TABLES:
            TABLES[kind](given.data, given.work, name)
