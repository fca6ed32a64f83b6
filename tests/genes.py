"""Random coding sequences, their relatives and their mRNAs, made with Biopython's tables."""

from Bio.Data.CodonTable import unambiguous_dna_by_id
from Bio.Seq import reverse_complement


def bases(length, rng):
    return "".join(rng.choices("ACGT", k=length))


def gene(codons, rng, code=1):
    """From ATG, and without the stop."""
    sense = sorted(unambiguous_dna_by_id[code].forward_table)
    return "ATG" + "".join(rng.choices(sense, k=codons - 1))


def diverged(cds, share, rng, code=1):
    """This share of the codons is drawn anew; four in five of them for the same amino acid."""
    table = unambiguous_dna_by_id[code].forward_table

    def changed(codon):
        silent = rng.random() < 0.8
        return rng.choice([x for x in sorted(table) if not silent or table[x] == table[codon]])

    codons = (cds[at : at + 3] for at in range(3, len(cds), 3))
    return "ATG" + "".join(changed(x) if rng.random() < share else x for x in codons)


def mrna(cds, frame, rng, tail=90):
    """The gene between stops and UTRs, in this frame, and where its lowest base lies."""
    head = "CC"[: abs(frame) - 1] + bases(30, rng) + "TAA"
    dna = head + cds + "TAA" + bases(tail, rng)
    return (dna, len(head)) if frame > 0 else (reverse_complement(dna), tail + 3)
