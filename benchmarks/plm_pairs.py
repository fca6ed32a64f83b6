"""The pairs on which the ESM-2 heads are fitted and measured, from the default model's split."""

import collections
import sys
from pathlib import Path

import attrs
import numpy as np
from accuracy_peers import SETS, held_out, held_out_structural, split, structural_families

from alignkit import Record, read_records
from alignkit.analysis.evaluation import Family, Reference, read_families

sys.path.append(str(Path(__file__).parents[1] / "tests"))
import evolution

DISTANT = 0.3
ROWS, LONGEST = 5, 400  # of a reference family, so many sequences of at most this length are used


def structural(data, part, most):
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
        for _ in range(min(most, len(partners))):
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


def distant_pairs(data):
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


def different_folds(data, domains):
    """Pairs of these domains, which are unrelated by their SCOP folds."""
    known = read_records(data / "structural/domains.fasta.gz")
    folds = {x.name: x.description.split(".")[:2] for x in known}
    drawn = np.random.default_rng(0).integers(len(domains), size=(300, 2))
    pairs = [(domains[i], domains[j]) for i, j in drawn]
    return [(a, b) for a, b in pairs if folds[a.name] != folds[b.name]]


def awkward_pairs(data):
    """Test pairs that are not two whole, distant, natural domains, by kind."""
    pairs, rng = held_out_structural(data), np.random.default_rng(0)
    pairs = [pairs[at] for at in rng.permutation(len(pairs))]
    distant = [x for x in pairs if x.identity < DISTANT]
    small = [x for x in distant if max(len(x.a), len(x.b)) <= 200]
    kinds = {"TM-align, 30 % or more": [x for x in pairs if x.identity >= DISTANT]}
    for identity in 70, 50, 40, 30:
        kinds[f"Mutated to {identity} %"] = [
            attrs.evolve(
                evolution.evolved(evolution.PROTEIN, x.a.residues, identity / 100, rng),
                family=x.family,
            )
            for x in small[:80]
        ]
    for length in 25, 60:
        kinds[f"A fragment of {length}"] = [fragment(x, length, rng) for x in distant[:200]]
    flanks = evolution.stretches_of([x.a.residues for x in distant])
    kinds["Between unrelated flanks"] = [evolution.flanked(x, flanks, rng) for x in small[:80]]
    return kinds


def fragment(pair, length, rng):
    """The pair with `a` cut down to the residues around a trusted one."""
    start = max(min(rng.choice(pair.pairs[:, 0]) - length // 2, len(pair.a) - length), 0)
    cut, moved = slice(start, start + length), pair.pairs - (start, 0)
    kept = moved[(moved[:, 0] >= 0) & (moved[:, 0] < length)]
    return Reference(Record(pair.a.residues[cut]), pair.b, kept, pair.trusted[cut], pair.family)
