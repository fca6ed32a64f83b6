"""Accuracy and calibration on families that the fit never saw, beside other aligners.

    python benchmarks/accuracy.py DATA [--cache FOLDER] [--plot FILE] [--scoring NAME]

Needs Debian's `muscle`, `probcons` and `probalign`. Prints the tables of docs/accuracy.md.
"""

import argparse
import sys
import tempfile
from pathlib import Path

import attrs
import numpy as np
from accuracy_peers import PEERS, held_out, held_out_structural, peer_outcomes

import alignkit as ak
from alignkit.analysis import Evaluation, Reference, evaluate

sys.path.append(str(Path(__file__).parents[1] / "tests"))
import evolution

DISTANT, CLOSE = (0, 0.3), (0.3, 1)
GONNET = {"scoring": "gonnet250", "gap_open": 19.814, "gap_extend": 1.396}
FITTED1 = ak.Aligner(scoring="fitted1")


def table(*rows):
    lines = ["| " + " | ".join(map(str, row)) + " |" for row in rows]
    print("", lines[0], "|---" * len(rows[0]) + "|", *lines[1:], sep="\n", flush=True)


def interval(estimate, sign=""):
    return "{value:{0}.3f} [{low:{0}.3f}, {high:{0}.3f}]".format(sign, **estimate)


def accuracy(sets, aligner, cache):
    """Q of every tool; returns our own evaluation."""
    references = [reference for listed in sets.values() for reference in listed]
    optimum = ak.Aligner(scoring="blosum62")
    traces = ((r, optimum.ensemble(r.a, r.b).optimal().pairs) for r in references)
    tools = {
        "Optimal alignment, BLOSUM62": Evaluation.of((r, t, np.ones(len(t))) for r, t in traces),
        **{
            peer: Evaluation.of(peer_outcomes(command, references, cache))
            for peer, command in PEERS.items()
        },
        "MEA, Gonnet 250": evaluate(references, ak.Aligner(**GONNET)),
        "`fitted1`": evaluate(references, FITTED1),
        "alignkit": (ours := evaluate(references, aligner)),
    }
    distant, origin = (
        ours.identities < DISTANT[1],
        np.repeat(list(sets), list(map(len, sets.values()))),
    )
    columns = {
        "Under 30 %": distant,
        **{f"of which {name}": distant & (origin == name) for name in sets},
        "30 % and over": ~distant,
        "of which 50 % and over": ours.identities >= 0.5,
    }

    def leads(rivals):
        for kept in columns.values():
            best = max((tools[name].found for name in rivals), key=lambda found: found[kept].mean())
            lead = attrs.evolve(ours, found=ours.found - best, identities=1.0 * ~kept)
            yield interval(lead.between(0, 0.5).summary()["q"], "+")

    table(
        ["Q", *columns],
        ["Pairs", *(kept.sum() for kept in columns.values())],
        *(
            [name, *(f"{e.found[k].mean():.3f}" for k in columns.values())]
            for name, e in tools.items()
        ),
        ["Lead over the best peer", *leads(PEERS)],
        ["Lead over `fitted1`", *leads(["`fitted1`"])],
    )
    return ours


def structural(references, aligner):
    """Q on the TM-align pairs, beside `fitted1`; returns our own evaluation."""
    ours, theirs = evaluate(references, aligner), evaluate(references, FITTED1)
    lead = interval(attrs.evolve(ours, found=ours.found - theirs.found).summary()["q"], "+")
    table(
        ["Q", "Pairs", "`fitted1`", "alignkit", "Lead"],
        ["TM-align, under 30 %", len(references), f"{theirs.q:.3f}", f"{ours.q:.3f}", lead],
    )
    return ours


def embedded(reference, proteins, rng):
    """`b` as a domain at a random place among 800 residues of other proteins."""
    flanks = "".join(proteins[at] for at in rng.integers(len(proteins), size=20))[:800]
    at = rng.integers(len(flanks) + 1)
    b = ak.Record(flanks[:at] + reference.b.residues + flanks[at:])
    return Reference(
        reference.a, b, reference.pairs + np.array([0, at]), reference.trusted, reference.family
    )


def calibration(rows):
    def cells(found):
        summary, (count, promised, correct) = found.summary(), found.bins.sum(axis=(0, 2))
        error = interval(summary["calibration_error"])
        return (
            summary["references"],
            f"{found.q:.3f}",
            f"{promised / count:.3f}",
            f"{correct / count:.3f}",
            error,
        )

    heading = ["", "Pairs", "Q", "Mean confidence", "Precision", "Calibration error"]
    table(heading, *([name, *cells(found)] for name, found in rows.items()))


def strangers(kinds, aligner):
    """For each kind: confident pairs to a residue of the shorter sequence, and the flag."""

    def cells(pairs):
        found = []
        for ensemble in (aligner.ensemble(*pair) for pair in pairs):
            confidence, size = ensemble.mea().confidence, min(ensemble.problem.shape)
            flag = ensemble.looks_unrelated
            found.append([(confidence > 0.5).sum() / size, (confidence > 0.8).sum() / size, flag])
        return len(pairs), *(f"{100 * share:.1f} %" for share in np.mean(found, axis=0))

    heading = ["", "Pairs", "Above 0.5", "Above 0.8", "Said to look unrelated"]
    table(heading, *([name, *cells(pairs)] for name, pairs in kinds.items()))


def main(data, part, scoring, cache, plot):
    aligner, rng, sets = ak.Aligner(scoring=scoring), np.random.default_rng(0), held_out(data, part)
    references = [reference for listed in sets.values() for reference in listed]
    domains = list(ak.read_records(data / "sequences/scop40.fasta"))
    proteins = [record.residues for record in ak.read_records(data / "sequences/uniprot_500.fasta")]
    with tempfile.TemporaryDirectory() as scratch:
        (cache := cache or Path(scratch)).mkdir(exist_ok=True)
        ours = accuracy(sets, aligner, cache)
    if plot:
        ours.diagram().savefig(plot)
    inside = evaluate([embedded(reference, proteins, rng) for reference in references], aligner)
    in_local_mode = ak.Aligner(scoring=scoring, mode="local")
    local = evaluate(references, in_local_mode)
    source = evolution.stretches_of(proteins)
    flanked = evaluate([evolution.flanked(r, source, rng) for r in references], in_local_mode)
    superposed = [r for r in held_out_structural(data, part) if r.identity < DISTANT[1]]
    calibration(
        {
            "All": ours,
            "Under 30 %": ours.between(*DISTANT),
            "30 % and over": ours.between(*CLOSE),
            "TM-align, under 30 %": structural(superposed, aligner),
            "Domain in a long protein": inside,
            "The same, under 30 %": inside.between(*DISTANT),
            "Local mode": local,
            "Local mode, under 30 %": local.between(*DISTANT),
            "Local mode, unrelated flanks on both": flanked,
            "Local mode, the same, under 30 %": flanked.between(*DISTANT),
        }
    )
    drawn = [(domains[i], domains[j]) for i, j in rng.integers(len(domains), size=(1000, 2))]
    kinds = {
        "Different SCOP folds": [
            p for p in drawn if len({tuple(x.description.split(".")[:2]) for x in p}) > 1
        ],
        "Related, under 30 %": [(r.a, r.b) for r in references if r.identity < DISTANT[1]],
        "Related, 30 % and over": [(r.a, r.b) for r in references if r.identity >= DISTANT[1]],
    }
    strangers(kinds, aligner)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("data", type=Path)
    parser.add_argument("--part", choices=["test", "validation"], default="test")
    parser.add_argument("--scoring", default="auto")
    parser.add_argument("--cache", type=Path, help="keep the other aligners' output here")
    parser.add_argument("--plot", type=Path, help="draw the reliability diagram")
    main(**vars(parser.parse_args()))
