"""The held-out pairs, and what other aligners make of them."""

import csv
import hashlib
import subprocess
import tempfile
from pathlib import Path

import numpy as np

from alignkit import Record
from alignkit.analysis.evaluation import Family, read_families

SETS = ("sabre", "balibase3", "oxbench")  # balibase3 supersedes balibase2
PAIRS_PER_FAMILY = 10
PEERS = {
    "MUSCLE 5": "muscle -align pair.fa -output /dev/stdout -threads 1 -quiet",
    "ProbCons": "probcons pair.fa",
    "Probalign": "probalign -prot pair.fa",
}


def split():
    """The rows of the split: each a family, its group and its part."""
    with Path(__file__).with_name("accuracy_split.tsv").open() as stream:
        return list(csv.DictReader(stream, delimiter="\t"))


def held_out(data, part="test"):
    """The pairs of a part, by reference set. `family` is the group, which the bootstrap draws."""
    sets = {}
    for row in split():
        name = row["family"].partition("/")[0]
        if row["part"] == part and name in SETS:
            (family,) = read_families(data / "references" / row["family"])
            references = Family(row["group"], family.rows).references(PAIRS_PER_FAMILY)
            sets.setdefault(name, []).extend(references)
    return sets


def peer_pairs(peer, reference, cache):
    """The (p, 2) pairs that a peer aligns. Its output is kept in the folder `cache`."""
    text = f">a\n{reference.a.residues}\n>b\n{reference.b.residues}\n"
    kept = cache / hashlib.sha256((PEERS[peer] + text).encode()).hexdigest()
    if not kept.exists():
        with tempfile.TemporaryDirectory() as folder:
            Path(folder, "pair.fa").write_text(text)
            done = subprocess.run(PEERS[peer].split(), cwd=folder, capture_output=True, check=True)
        kept.write_bytes(done.stdout)
    entries = sorted(entry.split() for entry in kept.read_text().split(">")[1:])
    family = Family(peer, [Record("".join(lines), name) for name, *lines in entries])
    if list(map(len, family.sequences)) != [len(reference.a), len(reference.b)]:
        raise RuntimeError(f"{peer} changed the sequences: see {kept}")
    return family.aligned(0, 1)


def peer_outcomes(peer, references, cache):
    """As `Evaluation.of` takes them. Peers state no confidence."""
    for reference in references:
        pairs = peer_pairs(peer, reference, cache)
        yield reference, pairs, np.ones(len(pairs))
