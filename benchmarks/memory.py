"""Each command's peak memory, at its usual input and at ten times that, under one `--memory`.

    python benchmarks/memory.py [WORD ...]

Start-up is the peak of the same command on a tiny input: Python and the libraries that it loads.
`--memory` bounds the rest, and the exit status is 1 if any run passes it. With words, only the
commands that hold one of them are run.
"""

import os
import random
import subprocess
import sys
import tempfile
from pathlib import Path
from typing import NamedTuple

from processes import ALIGNKIT

MEGABYTES = 100
RESIDUES = "ACDEFGHIKLMNPQRSTVWY"
USUAL_LENGTH = 350


class Case(NamedTuple):
    """A command in which {} stands for its size, and its tiny and usual sizes."""

    line: str
    unit: str
    tiny: int
    usual: int


CASES = [
    Case("align pair{}.fa", "residues", 10, USUAL_LENGTH),
    Case("align pair{}.fa -o out.parquet", "residues", 10, USUAL_LENGTH),
    Case("align pair{}.fa -o out.html", "residues", 10, USUAL_LENGTH),
    Case("align genome{0}.fa genome{0}.fa", "bases", 10, 1500),
    Case("subopt pair{}.fa", "residues", 10, USUAL_LENGTH),
    Case("subopt pair{}.fa --method best", "residues", 10, 100),
    Case("subopt pair{}.fa -o out.json", "residues", 10, 100),
    Case("reliability pair{}.fa", "residues", 10, USUAL_LENGTH),
    Case("plot pair{}.fa -o out.png", "residues", 10, USUAL_LENGTH),
    Case("distance pair{}.fa", "residues", 10, USUAL_LENGTH),
    Case("sample pair350.fa -n {} -o out.parquet", "samples", 1, 20_000),
    Case("sample pair350.fa -n {} -o out.tsv", "samples", 1, 20_000),
    Case("sample pair350.fa -n {} --collapse -o out.tsv", "samples", 1, 2000),
    Case("sample pair350.fa -n {} -o out.json", "samples", 1, 100),
    Case("sample pair350.fa -n {} --format parquet:columns -o out.pq", "samples", 1, 100),
    Case("batch set{}.fa set20.fa --threads 2 -o out.tsv", "against 20", 1, 20),
    Case("batch pair{0}.fa pair{0}.fa --threads 2 -o out.tsv", "residues", 10, USUAL_LENGTH),
    Case("batch genome20000.fa reads{}.fa -o out.sam", "reads", 1, 500),
    Case("search pair350.fa set{}.fa", "targets", 1, 2000),
    Case("msa related{}.fa --threads 2 -o out.sto", "proteins of 60", 3, 300),
    Case("evaluate families{}", "families", 1, 10),
    Case("fit families{} --start fitted2 --holdout 0 --steps 2 -o out.json", "families", 1, 10),
]


def protein(length, rng):
    return "".join(rng.choices(RESIDUES, k=length))


def genome(length):
    """Shorter ones are the start of longer ones."""
    return "".join(random.Random(0).choices("ACGT", k=length))


def relatives(length, rng):
    """The aligned rows of two proteins of about 50 % identity."""
    columns = []
    for residue in protein(length, rng):
        other = residue if rng.random() < 0.5 else rng.choice(RESIDUES)
        columns += rng.choices([[(residue, other)], [(residue, "-"), ("-", other)]], [97, 3])[0]
    return ["".join(row) for row in zip(*columns, strict=True)]


def write_fasta(path, sequences):
    with path.open("w") as stream:
        stream.writelines(f">s{at}\n{residues}\n" for at, residues in enumerate(sequences))


def make_input(word, folder):
    """Write the file or folder that a word of a command names, if it names one."""
    path, rng = folder / word, random.Random(word)
    kind = path.stem.rstrip("0123456789")
    if kind not in ("pair", "set", "related", "genome", "reads", "families") or path.exists():
        return
    size = int(path.stem.removeprefix(kind))
    if kind == "pair":
        write_fasta(path, (row.replace("-", "") for row in relatives(size, rng)))
    elif kind == "set":
        write_fasta(path, (protein(USUAL_LENGTH, rng) for _ in range(size)))
    elif kind == "related":
        root = protein(60, rng)
        changed = ([rng.choice([x, rng.choice(RESIDUES)]) for x in root] for _ in range(size))
        write_fasta(path, map("".join, changed))
    elif kind == "genome":
        write_fasta(path, [genome(size)])
    elif kind == "reads":
        whole = genome(20_000)
        write_fasta(path, (whole[at : at + 150] for at in rng.choices(range(19_850), k=size)))
    else:
        path.mkdir()
        for at in range(size):
            write_fasta(path / f"{at}.fa", relatives(USUAL_LENGTH if size > 1 else 20, rng))


def peak(line, folder):
    """The megabytes that a command took, and whether it refused for want of more."""
    for word in line.split():
        make_input(word, folder)
    words = [*ALIGNKIT, *line.split(), "--memory", f"{MEGABYTES}MB"]
    process = subprocess.Popen(words, cwd=folder, stdout=subprocess.DEVNULL, stderr=subprocess.PIPE)
    said = process.stderr.read().decode()
    _, status, usage = os.wait4(process.pid, 0)
    if status and "--memory" not in said:
        sys.exit(f"failed: {line}: {said}")
    return usage.ru_maxrss * 1024 / 1e6, bool(status)


def main(words):
    print("| `alignkit` | Usual N | Start-up, MB | Beyond it at N | At 10 N |")
    print("|---|---|--:|--:|--:|")
    held = True
    with tempfile.TemporaryDirectory() as folder:
        for case in CASES:
            if words and not any(word in case.line for word in words):
                continue
            sizes = case.tiny, case.usual, 10 * case.usual
            (start, _), *runs = (peak(case.line.format(size), Path(folder)) for size in sizes)
            held &= all(taken - start <= MEGABYTES for taken, _ in runs)
            cells = (f"{max(x - start, 0):.0f}" + ", refused" * refused for x, refused in runs)
            shown, usual = case.line.format("N"), f"{case.usual:,} {case.unit}"
            print(f"| `{shown}` | {usual} | {start:.0f} | {' | '.join(cells)} |", flush=True)
    return 0 if held else 1


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
