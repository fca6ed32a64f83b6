"""The families that multiple aligners are measured on, and running the other aligners on them."""

import hashlib
import json
import os
import subprocess
import sys
import tarfile
import tempfile
from pathlib import Path
from typing import NamedTuple

import numpy as np
from accuracy_peers import SETS, split
from accuracy_rna import rfam_families

from alignkit import Record
from alignkit.analysis import Family, read_families

_FAMSA = (
    "import pyfamsa, sys; "
    "entries = [x.split() for x in open('in.fa', 'rb').read().split(b'>')[1:]];"
    "rows = pyfamsa.Aligner(threads=1).align([pyfamsa.Sequence(*x) for x in entries]);"
    "sys.stdout.buffer.writelines(b'>%s\\n%s\\n' % (x.id, x.sequence) for x in rows)"
)
_LINES = {
    "MUSCLE 5": "muscle -align in.fa -output out.fa -threads 1 -quiet",
    "Super5": "muscle -super5 in.fa -output out.fa -threads 1 -quiet",
    "L-INS-i": "mafft --localpair --maxiterate 1000 --anysymbol --quiet in.fa",
    "MAFFT": "mafft --anysymbol --quiet in.fa",
    "Clustal Omega": "clustalo -i in.fa --threads 1",
}
COMMANDS = {name: line.split() for name, line in _LINES.items()}
COMMANDS["FAMSA"] = [sys.executable, "-c", _FAMSA]


class Case(NamedTuple):
    """Sequences to align. The first of them are those of `reference`, in its order."""

    name: str
    group: str
    reference: Family
    sequences: list[str]


class Outcome(NamedTuple):
    rows: list[str]
    cpu_seconds: float
    megabytes: float


def _case(name, group, reference, others=()):
    return Case(name, group, reference, [x.residues for x in reference.sequences] + list(others))


def _drawn(items, count):
    return [items[at] for at in sorted(np.random.default_rng(0).permutation(len(items))[:count])]


def proteins(data, part, fewest, most, count=None):
    """A seeded draw of the part's reference families with so many sequences."""
    cases = []
    for row in split():
        if row["part"] == part and row["family"].partition("/")[0] in SETS:
            path = data / "references" / row["family"]
            if fewest <= path.read_text().count(">") <= most:
                cases.append((row["family"], row["group"], path))
    return [_case(name, group, *read_families(path)) for name, group, path in _drawn(cases, count)]


def rfam(data, part, count, most=20, longest=400):
    """A seeded draw of seed alignments with five rows or more, each cut to `most` rows."""
    families = [
        family
        for family in rfam_families(data, part)
        if len(family.rows) >= 5 and max(map(len, family.sequences)) <= longest
    ]
    cut = [Family(family.name, _drawn(family.rows, most)) for family in _drawn(families, count)]
    return [_case(f"{family.name}/{family.rows[0].name}", family.name, family) for family in cut]


def balifam(data, size, part):
    """The families whose BAliBASE 3 sequences all lie in the part, shortest first."""
    known = [
        (row, (data / "references" / row["family"]).read_text().upper().translate(_NO_GAPS))
        for row in split()
        if row["family"].startswith("balibase3/")
    ]
    with tarfile.open(data / "balifam.tar.xz") as archive:
        files = {
            Path(member.name).parts[-2:]: _entries(archive.extractfile(member).read().decode())
            for member in archive
            if member.isfile() and member.name.endswith(f".{size}")
        }
    cases = []
    for name in sorted(name for folder, name in files if folder == "ref"):
        rows = files["ref", name]
        reference = Family(name, map(Record, rows.values(), rows))
        middles = [x.residues[len(x) // 2 - 8 :][:16] for x in reference.sequences]
        sources = [row for row, text in known if any(middle in text for middle in middles)]
        if {row["part"] for row in sources} == {part}:
            others = [x.upper() for label, x in files["in", name].items() if label not in rows]
            cases.append(_case(name, sources[0]["group"], reference, others))
    return sorted(cases, key=lambda case: sum(map(len, case.sequences)))


_NO_GAPS = str.maketrans("", "", "-.\n")


def _entries(text):
    entries = (entry.splitlines() for entry in text.split(">")[1:])
    return {header.split()[0]: "".join(lines) for header, *lines in entries}


def run(command, case, cache=None):
    """A command's alignment of the sequences, which it gets shuffled, and what that cost.

    With a folder as `cache`, it runs only once.
    """
    order = np.random.default_rng(0).permutation(len(case.sequences))
    text = "".join(f">s{at}\n{case.sequences[at]}\n" for at in order)
    kept = cache and cache / hashlib.sha256(repr((command[1:], text)).encode()).hexdigest()
    if kept and kept.exists():
        return Outcome(*json.loads(kept.read_text()))
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "in.fa").write_text(text)
        with Path(folder, "printed").open("wb") as printed:
            process = subprocess.Popen(command, cwd=folder, stdout=printed)
            _, status, usage = os.wait4(process.pid, 0)
        if status:
            sys.exit(f"{command[0]} failed on {case.name}")
        written = Path(folder, "out.fa")
        entries = _entries((written if written.exists() else Path(folder, "printed")).read_text())
    rows = [entries[f"s{at}"].upper() for at in range(len(case.reference.rows))]
    outcome = Outcome(rows, usage.ru_utime + usage.ru_stime, usage.ru_maxrss * 1024 / 1e6)
    if kept:
        cache.mkdir(exist_ok=True)
        kept.write_text(json.dumps(outcome))
    return outcome
