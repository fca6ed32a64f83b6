"""The held-out pairs, and what other aligners make of them."""

import collections
import csv
import gzip
import hashlib
import re
import subprocess
import tempfile
from pathlib import Path

import numpy as np

from alignkit import Record, read_records
from alignkit.analysis.evaluation import Family, read_families

SETS = ("sabre", "balibase3", "oxbench")  # balibase3 supersedes balibase2
PAIRS_PER_FAMILY = 10
PEERS = {
    "MUSCLE 5": "muscle -align pair.fa -output aligned.fa -threads 1 -quiet",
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


def superfamily(domain):
    """As the split names it."""
    return "scop/" + domain.description.split()[0].rpartition(".")[0]


def parts_of(domains):
    """Each superfamily's part. Of those that the split does not link, one in ten is validation."""
    lots = {name: hashlib.sha256(name.encode()).hexdigest() for name in map(superfamily, domains)}
    drawn = {name: "validation" if int(x, 16) % 10 == 8 else "train" for name, x in lots.items()}
    return drawn | {row["family"]: row["part"] for row in split()}


def structural_families(data, part):
    """The TM-align pairs with both domains in a part, as `Family`s named after a superfamily."""
    domains = {x.name: x for x in read_records(data / "structural/domains.fasta.gz")}
    parts = parts_of(domains.values())
    with gzip.open(data / "structural/pairs.tsv.gz", "rt") as stream:
        for row in csv.DictReader(stream, delimiter="\t"):
            a, b = domains[row["a"]], domains[row["b"]]
            if parts[superfamily(a)] == parts[superfamily(b)] == part:
                path = "".join(int(n) * step for n, step in re.findall(r"(\d+)(\D)", row["path"]))
                yield Family(superfamily(a), [gapped(a, path, "I"), gapped(b, path, "D")])


def gapped(domain, path, gap):
    """A domain's row. Only the residues of step P, which superpose closely, are trusted."""
    residues = iter(domain.residues.lower())
    row = (
        "-" if x == gap else next(residues).upper() if x == "P" else next(residues) for x in path
    )
    return Record("".join(row), domain.name)


def held_out_structural(data, part="test"):
    """The structural pairs of a part as references, at most PAIRS_PER_FAMILY to a superfamily."""
    return [family.reference(0, 1) for family in thinned(structural_families(data, part))]


def thinned(families):
    """A random PAIRS_PER_FAMILY of those with the same name."""
    by_name, rng = collections.defaultdict(list), np.random.default_rng(0)
    for family in families:
        by_name[family.name].append(family)
    for same in by_name.values():
        yield from (same[at] for at in rng.permutation(len(same))[:PAIRS_PER_FAMILY])


def peer_pairs(command, reference, cache):
    """The (p, 2) pairs that a peer's command aligns. Its output is kept in the folder `cache`."""
    text = f">a\n{reference.a.residues}\n>b\n{reference.b.residues}\n"
    kept = cache / hashlib.sha256((command + text).encode()).hexdigest()
    if not kept.exists():
        with tempfile.TemporaryDirectory() as folder:
            Path(folder, "pair.fa").write_text(text)
            done = subprocess.run(command.split(), cwd=folder, capture_output=True, check=True)
            written = Path(folder, "aligned.fa")
            kept.write_bytes(written.read_bytes() if written.exists() else done.stdout)
    entries = sorted(entry.split() for entry in kept.read_text().split(">")[1:])
    family = Family(command, [Record("".join(lines), name) for name, *lines in entries])
    if list(map(len, family.sequences)) != [len(reference.a), len(reference.b)]:
        raise RuntimeError(f"{command!r} changed the sequences: see {kept}")
    return family.aligned(0, 1)


def peer_outcomes(command, references, cache):
    """As `Evaluation.of` takes them. Peers state no confidence."""
    for reference in references:
        pairs = peer_pairs(command, reference, cache)
        yield reference, pairs, np.ones(len(pairs))
