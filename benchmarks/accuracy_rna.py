"""Accuracy and calibration on Rfam families that the fit never saw, beside other aligners.

    python benchmarks/accuracy_rna.py DATA [--cache FOLDER] [--part PART] [--scoring NAME]

Needs Debian's `mafft`, `muscle` and `probcons-extra`.
"""

import argparse
import hashlib
import re
import tarfile
import tempfile
from pathlib import Path

import attrs
import numpy as np
from accuracy import calibration, interval, table
from accuracy_peers import PEERS, peer_outcomes

import alignkit as ak
from alignkit.analysis import Evaluation, Family, evaluate

RNA_PEERS = {
    "MUSCLE 5": PEERS["MUSCLE 5"],
    "MAFFT": "mafft --localpair --maxiterate 1000 --nuc --quiet pair.fa",  # L-INS-i
    "ProbCons-RNA": "probcons-RNA pair.fa",
}
IDENTITY_BINS = {
    "All": (0, 1),
    "Under 60 %": (0, 0.6),
    "60 to 70 %": (0.6, 0.7),
    "70 to 80 %": (0.7, 0.8),
    "80 % and over": (0.8, 1),
}
PAIRS = 600
PERCENTILES = {"train": range(70), "validation": range(70, 85), "test": range(85, 100)}
NEARLY_IDENTICAL = 0.95
CANDIDATES = 40  # pairs drawn from a family, among which the more distant are preferred


def rfam_families(data, part):
    """The seed alignments of a part, each named by its clan or, without one, its accession.

    The name decides the part, and is what the bootstrap draws. `rfam_references` gives pairs.
    """
    families = []
    with tarfile.open(Path(data, "rfam-seeds.tar.xz")) as archive:
        for member in filter(tarfile.TarInfo.isfile, archive):
            text = archive.extractfile(member).read().decode("latin-1")
            fields = dict(re.findall(r"^#=GF (AC|CL) +(\S+)", text, re.MULTILINE))
            group = fields.get("CL", fields["AC"])
            if int(hashlib.sha256(group.encode()).hexdigest(), 16) % 100 in PERCENTILES[part]:
                rows = {}
                for name, row in re.findall(r"^([^#\s]\S*) +(\S+)", text, re.MULTILINE):
                    rows[name] = rows.get(name, "") + row.upper()
                if len(rows) > 1:
                    families.append(Family(group, map(ak.Record, rows.values(), rows)))
    return families


def rfam_references(families, per_family=3, longest=600):
    """A few pairs of each family: those under 95 % identity first, and otherwise at random."""
    references = []
    for family in families:
        drawn = family.references(max(CANDIDATES, per_family))
        np.random.default_rng(0).shuffle(drawn)
        short = [r for r in drawn if max(len(r.a), len(r.b)) <= longest]
        references += sorted(short, key=lambda r: r.identity >= NEARLY_IDENTICAL)[:per_family]
    return references


def lead(ours, theirs):
    """The difference in Q on the same pairs, with its bootstrap interval."""
    return interval(attrs.evolve(ours, found=ours.found - theirs.found).summary()["q"], "+")


def main(data, part, scoring, cache):
    references = rfam_references(rfam_families(data, part), per_family=2)
    references = [references[at] for at in np.random.default_rng(0).permutation(len(references))]
    references = references[:PAIRS]
    with tempfile.TemporaryDirectory() as scratch:
        (cache := cache or Path(scratch)).mkdir(exist_ok=True)
        tools = {
            peer: Evaluation.of(peer_outcomes(command, references, cache))
            for peer, command in RNA_PEERS.items()
        }
    tools["alignkit"] = evaluate(references, ak.Aligner(scoring=scoring))
    binned = {
        name: [found.between(*edges) for edges in IDENTITY_BINS.values()]
        for name, found in tools.items()
    }
    ours = binned["alignkit"]
    table(
        ["Q", *IDENTITY_BINS],
        ["Pairs", *(len(found.found) for found in ours)],
        *([name, *(f"{found.q:.3f}" for found in row)] for name, row in binned.items()),
        *([f"Lead over {peer}", *map(lead, ours, binned[peer])] for peer in RNA_PEERS),
    )
    local = evaluate(references, ak.Aligner(scoring=scoring, mode="local"))
    calibration(dict(zip(IDENTITY_BINS, ours, strict=True)) | {"Local mode": local})


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("data", type=Path)
    parser.add_argument("--part", choices=["test", "validation"], default="test")
    parser.add_argument("--scoring", default="auto")
    parser.add_argument("--cache", type=Path, help="keep the other aligners' output here")
    main(**vars(parser.parse_args()))
