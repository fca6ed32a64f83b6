"""Split the reference families into train, validation and test, by similarity.

    python benchmarks/accuracy_split.py DATA > benchmarks/accuracy_split.tsv

Two families are in one group if BLAST links their sequences, or links both to one SCOP
superfamily. A group goes whole to one part, and so do the superfamilies that it links to. Needs
`blastp` and `makeblastdb`; takes some minutes.
"""

import collections
import hashlib
import re
import subprocess
import sys
import tempfile
from pathlib import Path

from alignkit.io import read_alignment, read_records

SETS = ("sabre", "oxbench", "balibase3", "balibase2")
QUERIES_PER_FAMILY = 4
E_VALUE = "1e-5"
PARTS = ["train"] * 11 + ["validation"] * 4 + ["test"] * 5


def trusted_spans(path):
    """Some rows from their first trusted residue to their last: other domains do not link."""
    rows = [re.sub(r"[-.]", "", row.residues) for row in read_alignment(path)]
    spans = [found[0] for row in rows if (found := re.search(r"[A-Z].*[A-Z]", row))]
    return spans[:: max(1, len(spans) // QUERIES_PER_FAMILY)][:QUERIES_PER_FAMILY]


def links(data, families):
    """Pairs of a family and a similar family or superfamily."""
    queries = [
        (name, span) for name in families for span in trusted_spans(data / "references" / name)
    ]
    scop = [
        ("scop/" + record.description.split()[0].rpartition(".")[0], record.residues)
        for record in read_records(data / "sequences/scop40.fasta")
    ]
    entries = queries + scop
    with tempfile.TemporaryDirectory() as folder:
        for name, listed in (("queries", queries), ("all", entries)):
            text = "".join(f">s{n}\n{residues.upper()}\n" for n, (_, residues) in enumerate(listed))
            Path(folder, name).write_text(text)
        commands = (
            "makeblastdb -in all -dbtype prot",
            f"blastp -query queries -db all -evalue {E_VALUE} -threshold 13 -seg yes -outfmt 6",
        )
        for command in commands:
            done = subprocess.run(command.split(), cwd=folder, capture_output=True, check=True)
    for line in done.stdout.decode().splitlines():
        query, hit = (int(word[1:]) for word in line.split()[:2])
        yield entries[query][0], entries[hit][0]


def main(data):
    families = [
        f"{name}/{path.name}"
        for name in SETS
        for path in sorted((data / "references" / name).iterdir())
    ]
    groups = collections.defaultdict(set, {name: {name} for name in families})
    for one, other in sorted(set(links(data, families))):
        merged = groups[one] | groups[other] | {one, other}
        groups.update(dict.fromkeys(merged, merged))
    print("family\tgroup\tpart")
    for name in families + sorted(groups.keys() - set(families)):
        group = min(groups[name].intersection(families))
        share = len(groups[name].intersection(families)) / len(families)
        # A group that chains many families together would swamp the part that it is measured in.
        lot = 0 if share > 0.03 else int(hashlib.sha256(group.encode()).hexdigest(), 16)
        print(name, group, PARTS[lot % len(PARTS)], sep="\t")


if __name__ == "__main__":
    main(Path(sys.argv[1]))
