"""Accuracy and calibration on Rfam families that the fit never saw."""

import hashlib
import re
import tarfile
from pathlib import Path

import numpy as np

import alignkit as ak
from alignkit.analysis import Family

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
