"""The pairs on which the ESM-2 heads are fitted and measured, from the default model's split."""

import collections

import numpy as np
from accuracy_peers import SETS, held_out, held_out_structural, split, structural_families

from alignkit.analysis.evaluation import Family, read_families

DISTANT = 0.3
ROWS, LONGEST = 5, 400  # of a reference family, so many sequences of at most this length are used


def structural(data, part, most=None):
    """The TM-align pairs of a part, among at most `most` domains of each superfamily.

    Domains are chosen one by one, each for the pairs that it adds per residue to embed.
    """
    by_name = collections.defaultdict(list)
    for family in structural_families(data, part):
        by_name[family.name].append(family)
    for same in by_name.values():
        partners = collections.defaultdict(set)
        for a, b in (family.sequences for family in same):
            partners[a.residues].add(b.residues)
            partners[b.residues].add(a.residues)
        kept = set()
        for _ in range(min(most or len(partners), len(partners))):
            gains = {
                x: (len(own & kept) + len(own) / 100) / len(x)
                for x, own in partners.items()
                if x not in kept
            }
            kept.add(max(gains, key=gains.get))
        yield from (x for x in same if kept.issuperset(y.residues for y in x.sequences))


def curated(data, part):
    """A few rows of one reference family from each group of a part."""
    rng, taken = np.random.default_rng(0), set()
    for row in split():
        if row["part"] == part and row["family"].startswith(SETS):
            (family,) = read_families(data / "references" / row["family"])
            short = [at for at, x in enumerate(family.sequences) if len(x) <= LONGEST]
            if len(short) >= 2 and row["group"] not in taken:
                taken.add(row["group"])
                yield Family(row["group"], [family.rows[x] for x in rng.permutation(short)[:ROWS]])


def tests(data):
    """Seeded samples of the test pairs under 30 % identity, by kind of reference."""
    sets, rng = held_out(data), np.random.default_rng(0)
    kinds = {
        "TM-align": held_out_structural(data),
        "BAliBASE and SABRE": sets["balibase3"] + sets["sabre"],
    }
    distant = ([x for x in own if x.identity < DISTANT] for own in kinds.values())
    return {
        name: [own[at] for at in rng.permutation(len(own))[:count]]
        for name, own, count in zip(kinds, distant, (None, 150), strict=True)
    }
