"""Database search on SCOP40, beside BLAST, FASTA and HMMER, on one thread.

    python benchmarks/search.py DATA

Needs Debian's ncbi-blast+, fasta3 and hmmer. Half the folds are for tuning; the queries come from
the other half. Sensitivity is the share of a query's superfamily that is ranked before its first
hit from another fold. Times are for the whole command, without `makeblastdb`.
"""

import argparse
import collections
import hashlib
import json
import random
import resource
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np

from alignkit import read_records

OURS = f"{sys.executable} -m alignkit search {{q}} {{d}} --format blast6 -o {{o}} --threads 1"
OURS += " --strategy"
COMMANDS = {
    "blastp": "blastp -query {q} -db {d} -evalue 10 -outfmt 6 -num_threads 1 -out {o}",
    "phmmer": "phmmer --cpu 0 -E 10 --noali -o /dev/null --tblout {o} {q} {d}",
    "fasta36": "fasta36 -q -p -T 1 -E 10 -m 8 {q} {d}",
    "ssearch36": "ssearch36 -q -p -T 1 -E 10 -m 8 {q} {d}",
    "ensemble": f"{OURS} ensemble",
    "blast": f"{OURS} blast",
    "fasta": f"{OURS} fasta",
}
STRATEGIES = ("ensemble", "blast", "fasta")
LEVELS = (0.01, 0.1, 1, 10)


def level(record, depth):
    """A domain's fold (2) or superfamily (3)."""
    return ".".join(record.description.split()[0].split(".")[:depth])


def choose_queries(domains, folds, count):
    """Random domains that have a relative, from the folds for tuning, for reporting, or all."""
    sizes = collections.Counter(level(domain, 3) for domain in domains)

    def half(domain):
        return ("tune", "report")[hashlib.sha256(level(domain, 2).encode()).digest()[0] % 2]

    eligible = [d for d in domains if sizes[level(d, 3)] > 1 and folds in ("all", half(d))]
    random.Random(1).shuffle(eligible)
    return eligible[:count]


def write_fasta(path, entries):
    path.write_text("".join(f">{name}\n{residues.upper()}\n" for name, residues in entries))
    return path


def run(tool, queries, database, commands=COMMANDS):
    """The tool's E-value for each target of each query, best first, and its times."""
    output = queries.with_name("hits.txt")
    command = commands[tool].format(q=queries, d=database, o=output).split()
    if tool in ("blastp", "blastx"):
        index = ["makeblastdb", "-dbtype", "prot", "-in", database]
        subprocess.run(index, check=True, stdout=subprocess.DEVNULL)
    before, began = resource.getrusage(resource.RUSAGE_CHILDREN), time.perf_counter()
    printed = subprocess.run(command, check=True, stdout=subprocess.PIPE, text=True).stdout
    after, wall = resource.getrusage(resource.RUSAGE_CHILDREN), time.perf_counter() - began
    hits = collections.defaultdict(dict)
    for line in (printed or output.read_text()).splitlines():
        if (words := line.split()) and not line.startswith("#"):
            query, target, e_value = (2, 0, 4) if tool == "phmmer" else (0, 1, 10)
            hits[words[query]].setdefault(words[target], float(words[e_value]))
    cpu = after.ru_utime + after.ru_stime - before.ru_utime - before.ru_stime
    return {"hits": hits, "cpu": cpu, "wall": wall}


def judge(hits, queries, domains):
    """Each query's sensitivity, and the mean number of hits from other folds at E <= 1."""
    by_name = {domain.name: domain for domain in domains}
    sizes = collections.Counter(level(domain, 3) for domain in domains)
    shares, false = [], 0
    for query in queries:
        found, clean = 0, True
        for name, e_value in sorted(hits.get(query.name, {}).items(), key=lambda hit: hit[1]):
            if level(by_name[name], 2) != level(query, 2):
                clean, false = False, false + (e_value <= 1)
            elif clean and name != query.name:
                found += level(by_name[name], 3) == level(query, 3)
        shares.append(found / (sizes[level(query, 3)] - 1))
    return shares, false / len(queries)


def compare(tools, queries, domains, folder, cache):
    query_file = write_fasta(folder / "queries.fa", ((q.name, q.residues) for q in queries))
    database = write_fasta(folder / "scop.fa", ((d.name, d.residues) for d in domains))
    digest = hashlib.sha256(query_file.read_bytes()).hexdigest()[:12]
    print(
        "| | sensitivity | other folds at E <= 1 | CPU seconds | seconds |\n|---|---|---|---|---|"
    )
    found = {}
    for tool in tools:
        kept = cache / f"{tool}-{digest}.json"
        if tool in STRATEGIES or not kept.exists():
            kept.write_text(json.dumps(run(tool, query_file, database)))
        result = json.loads(kept.read_text())
        shares, false = judge(result["hits"], queries, domains)
        times = f"{result['cpu']:.1f} | {result['wall']:.1f}"
        print(f"| {tool} | {sum(shares) / len(shares):.3f} | {false:.2f} | {times} |", flush=True)
        found[tool] = shares
    if found.keys() >= {"ensemble", "ssearch36"}:
        print_gain(found["ensemble"], found["ssearch36"])


def print_gain(ours, theirs):
    """The ratio of sensitivities, with its bootstrap interval over queries."""
    ours, theirs = np.array(ours), np.array(theirs)
    draws = np.random.default_rng(0).integers(len(ours), size=(2000, len(ours)))
    low, high = np.quantile(ours[draws].mean(axis=1) / theirs[draws].mean(axis=1), [0.025, 0.975])
    print(f"\nensemble / ssearch36: {ours.mean() / theirs.mean():.3f} ({low:.2f} to {high:.2f})")


def count_chance_hits(strategies, queries, domains, folder, shuffles):
    """Hits per query in databases whose every sequence is shuffled."""
    query_file = write_fasta(folder / "queries.fa", ((q.name, q.residues) for q in queries))
    print("\n| |", " | ".join(f"E <= {x}" for x in LEVELS), "|\n|---|---|---|---|---|")
    for strategy in strategies:
        e_values = []
        for seed in range(shuffles):
            draw = random.Random(seed).sample
            entries = ((d.name, "".join(draw(d.residues, len(d)))) for d in domains)
            hits = run(strategy, query_file, write_fasta(folder / "shuffled.fa", entries))["hits"]
            e_values += [e_value for found in hits.values() for e_value in found.values()]
        rates = (sum(e <= x for e in e_values) / (shuffles * len(queries)) for x in LEVELS)
        print(f"| {strategy} |", " | ".join(f"{rate:.3g}" for rate in rates), "|", flush=True)


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("data", type=Path, help="the folder that holds sequences/scop40.fasta")
    parser.add_argument("--folds", choices=["report", "tune", "all"], default="report")
    parser.add_argument("--queries", type=int, default=200)
    parser.add_argument("--tools", nargs="+", choices=COMMANDS, default=list(COMMANDS))
    parser.add_argument("--shuffles", type=int, default=5, help="shuffled databases to search")
    parser.add_argument("--cache", type=Path, help="a folder that keeps the peers' results")
    given = parser.parse_args()
    domains = list(read_records(given.data / "sequences/scop40.fasta"))
    queries = choose_queries(domains, given.folds, given.queries)
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        compare(given.tools, queries, domains, folder, given.cache or folder)
        if given.shuffles:
            ours = [tool for tool in given.tools if tool in STRATEGIES]
            count_chance_hits(ours, queries, domains, folder, given.shuffles)


if __name__ == "__main__":
    main()
