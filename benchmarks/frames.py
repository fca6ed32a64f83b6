"""How often `translate=True` picks the right frames, and how often it warns of a frameshift.

    python benchmarks/frames.py PROTEINS.fasta [--count 200] [--seed 1]

Real proteins are reverse-translated at 30 to 70 % GC in third positions, given UTRs or cut, turned
at random, and evolved codon by codon with dN/dS from 0.05 to 1.
"""

import argparse
import itertools
import random
import time
import warnings

from Bio.Data.CodonTable import standard_dna_table
from Bio.Seq import reverse_complement

import alignkit as ak

MEANING = standard_dna_table.forward_table
SYNONYMS = {x: [c for c in MEANING if MEANING[c] == x] for x in set(MEANING.values())}
TRANSITION = dict(zip("ACGT", "GTAC", strict=True))


def bases(length, gc, rng):
    return "".join(rng.choices("ACGT", [1 - gc, gc, gc, 1 - gc], k=length))


def coded(protein, gc, rng):
    def codon(x):
        return rng.choices(SYNONYMS[x], [gc if c[2] in "GC" else 1 - gc for c in SYNONYMS[x]])[0]

    return "".join(map(codon, protein))


def evolved(dna, distance, rng, omega=None):
    """`distance` mutations to a base are proposed. With `omega`, selection sifts them."""
    dna = list(dna)
    for _ in range(round(distance * len(dna))):
        at = rng.randrange(len(dna))
        old, start = dna[at], at - at % 3
        before = MEANING.get("".join(dna[start : start + 3]))
        dna[at] = TRANSITION[old] if rng.random() < 0.5 else rng.choice("ACGT".replace(old, ""))
        after = MEANING.get("".join(dna[start : start + 3]))
        if omega and after != before and (not after or rng.random() > omega):
            dna[at] = old
    if not omega:  # a UTR also has indels of any length
        for _ in range(round(distance * len(dna) / 10)):
            at = rng.randrange(len(dna))
            del dna[at : at + rng.randint(1, 4)]
    return "".join(dna)


def gene_pair(protein, shape, distance, rng):
    """Two related sequences, each as (5' UTR, codons, 3' UTR)."""
    gc = rng.uniform(0.3, 0.7)
    if shape != "mRNA":
        size = int(shape.split()[0]) if shape[0].isdigit() else len(protein) - 1
        start = rng.randint(1, len(protein) - size)
        protein = protein[start - 1 : start + size]
    cds, utrs = coded(protein[1:], gc, rng), (rng.randint(20, 200), rng.randint(50, 900))
    both = cds, evolved(cds, distance, rng, rng.choice([0.05, 0.1, 0.2, 0.4, 1]))
    if shape == "CDS":
        return [("", "ATG" + x, "TAA") for x in both]
    if shape != "mRNA":
        return [
            (bases(rng.randrange(3), gc, rng), x, bases(rng.randrange(3), gc, rng)) for x in both
        ]
    head, tail = (bases(length, gc, rng) for length in utrs)
    return [
        (evolved(head, d, rng), "ATG" + x, rng.choice(["TAA", "TGA"]) + evolved(tail, d, rng))
        for x, d in zip(both, (0, distance), strict=True)
    ]


def turned(parts, rng):
    """The sequence on a random strand, and its true frame."""
    frame, dna = len(parts[0]) % 3 + 1, "".join(parts)
    return (dna, frame) if rng.random() < 0.5 else (reverse_complement(dna), -frame)


def trial(protein, shape, distance, against, rng, shift=False):
    first, second = gene_pair(protein, shape, distance, rng)
    if shift:
        at = rng.randint(len(second[1]) // 5, len(second[1]) * 4 // 5)
        second = second[0], second[1][:at] + second[1][at + rng.choice([1, 2]) :], second[2]
    (a, frame_a), (b, frame_b) = turned(first, rng), turned(second, rng)
    if against == "protein":
        a, frame_a = "".join(MEANING[first[1][i : i + 3]] for i in range(0, len(first[1]), 3)), None
    views = ak.ensemble(a, b, translate=True).views
    right = [getattr(view, "frame", None) for view in views] == [frame_a, frame_b]
    notes = " ".join(getattr(view, "note", "") for view in views)
    return right, views[1].in_doubt, "is suspected" in notes, "stop codon" in notes


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("proteins")
    parser.add_argument("--count", type=int, default=200)
    parser.add_argument("--seed", type=int, default=1)
    given = parser.parse_args()
    rng, records = random.Random(given.seed), ak.read_records(given.proteins)
    proteins = [x.residues for x in records if 80 < len(x) < 600 and {*x.residues} <= {*SYNONYMS}]
    warnings.simplefilter("ignore", ak.AlignkitWarning)
    print(
        "against  input      distance  right  in doubt  wrong, unflagged  false shift"
        "  stops  shift seen  ms"
    )
    shapes = ("CDS", "mRNA", "60 codons", "20 codons")
    for against, shape, distance in itertools.product(("protein", "DNA"), shapes, (0, 0.1, 0.6)):
        began, chosen = time.process_time(), rng.choices(proteins, k=given.count)
        plain = [trial(x, shape, distance, against, rng) for x in chosen]
        spent = 1000 * (time.process_time() - began) / len(plain)
        some = chosen[: len(chosen) // 4]
        shifted = [trial(x, shape, distance, against, rng, shift=True)[2] for x in some]
        right, doubt, shift, stops = map(sum, zip(*plain, strict=True))
        silent = sum(not x[0] and not x[1] for x in plain)
        print(
            f"{against:8} {shape:10} {distance:8} {right:6} {doubt:9} {silent:17} {shift:12}"
            f" {stops:6} {sum(shifted):7}/{len(some):<3} {spent:3.0f}"
        )


if __name__ == "__main__":
    main()
