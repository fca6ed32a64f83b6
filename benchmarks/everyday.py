"""Accuracy on what people align every day, from 100 % down to 50 % identity.

    python benchmarks/everyday.py DATA [--scoring NAME] [--pairs N] [--only KIND] [--cache FOLDER]

Needs Debian's `mafft` and `minimap2`. The pairs are those of tests/evolution.py, with ancestors
cut from real sequences.
"""

import argparse
import re
import subprocess
import sys
import tempfile
from collections.abc import Callable
from functools import partial
from pathlib import Path

import attrs
import numpy as np
from accuracy import calibration, interval, strangers, table
from accuracy_peers import peer_outcomes
from accuracy_rna import RNA_PEERS, lead

import alignkit as ak
from alignkit.analysis import Evaluation, evaluate

sys.path.append(str(Path(__file__).parents[1] / "tests"))
import evolution
from evolution import DNA, PROTEIN, draw

IDENTITY_BINS = (0.9, 1), (0.8, 0.9), (0.7, 0.8), (0.6, 0.7), (0.5, 0.6)
MAFFT = {DNA: RNA_PEERS["MAFFT"], PROTEIN: RNA_PEERS["MAFFT"].replace("--nuc", "--amino")}
REAL = {PROTEIN: ["uniprot_500.fasta"], DNA: ["MT-human.fa", "NC_045512.fa"]}


@attrs.frozen
class Kind:
    molecule: evolution.Molecule
    simulate: Callable
    calibration_factor: int  # calibration needs more pairs than the peers have time for
    minimap2_preset: str | None = None


KINDS = {
    "peptides": Kind(PROTEIN, evolution.peptide, 40),
    "proteins": Kind(PROTEIN, evolution.protein, 8),
    "amplicons": Kind(DNA, evolution.amplicon, 8, "sr"),
    "transcripts": Kind(DNA, evolution.transcript, 4, "splice"),
    "reads": Kind(DNA, evolution.long_read, 2, "map-ont"),
}


def real_source(data, molecule):
    """A source of ancestors: stretches of real sequences, without ambiguous letters."""
    letters = "".join(molecule.letters)
    stretches = [
        stretch
        for name in REAL[molecule]
        for record in ak.read_records(data / "sequences" / name)
        for stretch in re.findall(f"[{letters}]+", record.residues.upper())
    ]
    return evolution.stretches_of(stretches)


def minimap2_pairs(preset, pair):
    """The pairs of minimap2's primary alignments on the plus strand; none if it finds none."""
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "a.fa").write_text(f">a\n{pair.a.residues}\n")
        Path(folder, "b.fa").write_text(f">b\n{pair.b.residues}\n")
        command = f"minimap2 -x {preset} -c -t 1 --for-only --secondary=no a.fa b.fa".split()
        done = subprocess.run(command, cwd=folder, capture_output=True, check=True, text=True)
    partners = {}
    for line in done.stdout.splitlines():
        fields = line.split("\t")
        i, j = int(fields[7]), int(fields[2])
        for digits, operation in re.findall(r"(\d+)([MIDN])", re.search(r"cg:Z:\S+", line)[0]):
            size = int(digits)
            if operation == "M":
                for step in range(size):
                    partners.setdefault(j + step, i + step)  # the better alignment comes first
            i, j = i + size * (operation != "I"), j + size * (operation in "MI")
    return np.array([(i, j) for j, i in partners.items()], int).reshape(-1, 2)


def judged(find_pairs, pairs):
    """The evaluation of a tool that states no confidence."""
    traces = zip(pairs, map(find_pairs, pairs), strict=True)
    return Evaluation.of((pair, trace, np.ones(len(trace))) for pair, trace in traces)


def deletions(kinds, sources, aligner, count):
    """The share of cut copies in which some residue is not paired with its own letter."""
    cases = [
        ("proteins", "Real proteins, 1 to 25 deleted", evolution.cut_protein, sources[PROTEIN], 50),
        ("peptides", "Real peptides, 1 deleted", evolution.cut_peptide, sources[PROTEIN], 50),
        (
            "amplicons",
            "Real amplicons, 1 to 3,000 deleted",
            evolution.cut_amplicon,
            sources[DNA],
            10,
        ),
        ("amplicons", "Random amplicons, the same", evolution.cut_amplicon, DNA.random, 10),
        ("transcripts", "Real DNA, four exons joined", evolution.spliced_gene, sources[DNA], 5),
        ("transcripts", "Random DNA, the same", evolution.spliced_gene, DNA.random, 5),
    ]
    rows = []
    for kind, name, simulate, source, factor in cases:
        if kind in kinds:
            pairs = draw(partial(simulate, source), factor * count, name)
            tools = lambda p: aligner.align(p.a, p.b).pairs, KINDS[kind].molecule.biopython_pairs
            wrong = (np.mean([not evolution.is_right(p, find(p)) for p in pairs]) for find in tools)
            rows.append([name, len(pairs), *(f"{100 * share:.1f} %" for share in wrong)])
    table(["Wrong", "Pairs", "alignkit", "Biopython"], *rows)


def divergence(name, source, aligner, count, cache):
    """Q / precision of every tool in each identity bin, and alignkit's calibration error."""
    kind, rows = KINDS[name], []
    for low, high in IDENTITY_BINS:
        label = f"{100 * low:.0f} to {100 * high:.0f} %"
        simulate = evolution.within(low, high, kind.simulate, source)
        many = draw(simulate, kind.calibration_factor * count, f"{name}, {label}")
        pairs = many[:count]
        peers = {
            "Biopython": judged(kind.molecule.biopython_pairs, pairs),
            "MAFFT": Evaluation.of(peer_outcomes(MAFFT[kind.molecule], pairs, cache)),
        }
        if kind.minimap2_preset:
            peers["minimap2"] = judged(partial(minimap2_pairs, kind.minimap2_preset), pairs)
        ours, best = evaluate(pairs, aligner), max(peers.values(), key=lambda found: found.q)
        scores = [f"{found.q:.3f} / {found.precision:.3f}" for found in (ours, *peers.values())]
        error = evaluate(many, aligner).summary()["calibration_error"]
        rows.append([label, *scores, lead(ours, best), interval(error)])
    last = "Lead in Q over the best peer", f"Calibration error, {len(many)} pairs"
    table([f"{name.capitalize()}: Q / precision, {count} pairs", "alignkit", *peers, *last], *rows)


def honesty(molecule, source, aligner, local, count):
    """Calibration where it is hardest: in repeats, across unequal domains, and in local mode."""
    name, distant = ("DNA", 0.65) if molecule is DNA else ("Proteins", 0.35)

    def measure(simulate, seed, aligner=aligner):
        return evaluate(draw(simulate, 10 * count, f"{name}, {seed}"), aligner)

    domains = partial(evolution.two_domains, molecule, source, distant)
    rows = {
        "within a tandem repeat": measure(partial(evolution.tandem_repeat, source), "repeat"),
        "domain at 99 % beside a distant one": measure(partial(domains, "close"), "domains"),
        f"domain at {100 * distant:.0f} % beside a close one": measure(
            partial(domains, "distant"), "domains"
        ),
    }
    for identity in 0.95, distant + 0.15, distant:
        simulate = partial(evolution.shared_domain, molecule, source, identity)
        rows[f"local mode, {100 * identity:.0f} %"] = measure(simulate, identity, local)
    calibration({f"{name}, {label}": found for label, found in rows.items()})


def unrelated_dna(aligner, count):
    kinds = {}
    for length in 200, 500:
        for share in 50, 65, 80:
            name = f"{length} random bases, {share} % A and T"
            pairs = draw(partial(evolution.random_dna, length, share / 100), 5 * count, name)
            kinds[name] = [(pair.a, pair.b) for pair in pairs]
    strangers(kinds, aligner)


def main(data, scoring, pairs, only, tables, cache):
    kinds, aligner = only or list(KINDS), ak.Aligner(scoring=scoring)
    sources = {molecule: real_source(data, molecule) for molecule in REAL}
    if tables in ("all", "deletions"):
        deletions(kinds, sources, aligner, pairs)
    if tables in ("all", "divergence"):
        with tempfile.TemporaryDirectory() as scratch:
            (cache := cache or Path(scratch)).mkdir(exist_ok=True)
            for name in kinds:
                divergence(name, sources[KINDS[name].molecule], aligner, pairs, cache)
    if tables in ("all", "honesty"):
        local = ak.Aligner(scoring=scoring, mode="local")
        for molecule in dict.fromkeys(KINDS[name].molecule for name in kinds):
            honesty(molecule, sources[molecule], aligner, local, pairs)
            if molecule is DNA:
                unrelated_dna(aligner, pairs)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("data", type=Path)
    parser.add_argument("--scoring", default="auto")
    parser.add_argument(
        "--pairs", type=int, default=20, help="to an identity bin; the other counts are multiples"
    )
    parser.add_argument("--only", action="append", choices=KINDS, help="may be repeated")
    parser.add_argument(
        "--tables", choices=["all", "deletions", "divergence", "honesty"], default="all"
    )
    parser.add_argument("--cache", type=Path, help="keep MAFFT's output here")
    main(**vars(parser.parse_args()))
