"""Translated search on SCOP40, beside blastx, on one thread.

    python benchmarks/search_translated.py DATA

Needs Debian's ncbi-blast+. Each query is a domain that is translated back with random synonymous
codons, set between random flanks, and put on a random strand. A hit is true in the domain's
superfamily, and false in another fold. The domain itself is not counted.
"""

import argparse
import collections
import random
import tempfile
from pathlib import Path

from Bio.Data.CodonTable import standard_dna_table
from Bio.Seq import reverse_complement
from search import COMMANDS, choose_queries, judge, level, run, write_fasta

from alignkit import read_records

TOOLS = {
    "blastx": COMMANDS["blastp"].replace("blastp", "blastx"),
    "alignkit": COMMANDS["ensemble"] + " --translate",
}
LONGEST_FLANK = 150
FALSE_PER_QUERY = (0.1, 1)


def gene(protein, draw):
    codons = collections.defaultdict(list)
    for codon, amino_acid in sorted(standard_dna_table.forward_table.items()):
        codons[amino_acid].append(codon)
    left, right = ("".join(draw.choices("ACGT", k=draw.randint(0, LONGEST_FLANK))) for _ in "lr")
    dna = left + "".join(draw.choice(codons[x] or ["NNN"]) for x in protein.upper()) + right
    return dna if draw.random() < 0.5 else reverse_complement(dna)


def pooled(hits, queries, domains):
    """The E-values of all true hits, and of all false hits, in order."""
    by_name = {domain.name: domain for domain in domains}
    true, false = [], []
    for query in queries:
        for name, e_value in hits.get(query.name, {}).items():
            if level(by_name[name], 2) != level(query, 2):
                false.append(e_value)
            elif name != query.name and level(by_name[name], 3) == level(query, 3):
                true.append(e_value)
    return sorted(true), sorted(false)


def figures(result, queries, domains):
    shares, _ = judge(result["hits"], queries, domains)
    true, false = pooled(result["hits"], queries, domains)
    yield "sensitivity", f"{sum(shares) / len(shares):.3f}"
    for limit in 1e-10, 1e-5, 0.001, 1, 10:
        counts = (sum(e_value <= limit for e_value in found) for found in (true, false))
        yield f"true / false at E <= {limit}", "{} / {}".format(*counts)
    for rate in FALSE_PER_QUERY:
        limit = [*false, float("inf")][min(round(rate * len(queries)), len(false))]
        yield f"true at {rate} false a query", str(sum(e_value < limit for e_value in true))
    yield "CPU seconds", f"{result['cpu']:.0f}"


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("data", type=Path, help="the folder that holds sequences/scop40.fasta")
    parser.add_argument("--folds", choices=["report", "tune", "all"], default="report")
    parser.add_argument("--queries", type=int, default=200)
    given = parser.parse_args()
    domains = list(read_records(given.data / "sequences/scop40.fasta"))
    queries, draw = choose_queries(domains, given.folds, given.queries), random.Random(1)
    with tempfile.TemporaryDirectory() as name:
        genes = write_fasta(Path(name, "q.fa"), ((q.name, gene(q.residues, draw)) for q in queries))
        database = write_fasta(Path(name, "scop.fa"), ((d.name, d.residues) for d in domains))
        results = [run(tool, genes, database, TOOLS) for tool in TOOLS]
    columns = [dict(figures(result, queries, domains)) for result in results]
    print("| |", " | ".join(TOOLS), "|\n|---|---|---|")
    for heading in columns[0]:
        print(f"| {heading} |", " | ".join(column[heading] for column in columns), "|")


if __name__ == "__main__":
    main()
