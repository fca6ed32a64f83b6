"""Many pairs of SCOP40 domains: speed beside nwgrad, memory, resuming, and a cluster's costs.

    python benchmarks/batch.py DATA [speed] [strangers] [memory] [resume] [cluster]

ALIGNKIT_ISA=avx2 holds both programs to that instruction set. The scoring is BLOSUM62 with gaps
of 12 and 1, unless a line says otherwise.
"""

import argparse
import collections
import itertools
import logging
import math
import operator
import os
import random
import statistics
import subprocess
import tempfile
import time
from pathlib import Path

from processes import ALIGNKIT, run

import alignkit as ak

BLOSUM = {"scoring": "blosum62", "gap_open": 12, "gap_extend": 1}
COMMAND = [*ALIGNKIT, "batch"]
COMMAND += [f"--{name.replace('_', '-')}={value}" for name, value in BLOSUM.items()]


def random_pairs(domains, count):
    rng = random.Random(1)
    return ((rng.choice(domains), rng.choice(domains)) for _ in range(count))


def write_fasta(path, records):
    with path.open("w") as file:
        file.writelines(f">{record.name}\n{record.residues}\n" for record in records)
    return path


def all_against_all(domains, pairs, folder):
    """A file of as many random domains as make about that many pairs."""
    chosen = random.Random(1).sample(domains, math.isqrt(2 * pairs) + 1)
    return write_fasta(folder / f"all-{pairs}.fasta", chosen)


def nwgrad_batch(pairs, guide, threads):
    import nwgrad
    from nwgrad.matrices import BLOSUM62

    costs = {"gap_open_a": 11, "gap_open_b": 11, "gap_extend_a": 1, "gap_extend_b": 1}
    in_nats = math.log(2) / 2 * nwgrad.AlignParams(BLOSUM62, **costs)
    firsts, seconds = map(list, zip(*pairs, strict=True))
    batch = nwgrad.SeqPairBatch(firsts, seconds, in_nats, grad_mode="soft", n_threads=threads)
    batch.soft_guide = guide
    batch.score_and_grad()


def speed(domains, folder, rounds=5):
    """Each round has domains that no earlier one had, so nothing about them is cached."""
    import nwgrad

    if isa := os.environ.get("ALIGNKIT_ISA"):
        nwgrad.set_isa_level("sse2" if isa == "baseline" else isa)
    blosum, default = ak.Aligner(**BLOSUM), ak.Aligner()
    contenders = {
        "BLOSUM62": blosum.batch,
        "default": default.batch,
        "nwgrad": lambda pairs, threads: nwgrad_batch(pairs, "eager", threads),
        "nwgrad, no guide": lambda pairs, threads: nwgrad_batch(pairs, "lazy", threads),
    }
    for contender in contenders.values():
        contender([("MKWVTFISLLFLFSSAYSRGVFRRDAHKSEVAHRFKDLGEE",) * 2], 2)
    texts = [domain.residues.upper() for domain in domains]
    random.Random(1).shuffle(texts)
    fresh = iter(texts)
    walls, cpus = collections.defaultdict(list), collections.defaultdict(list)
    for _ in range(rounds):  # in turn, so that all meet the same noise
        chosen = list(itertools.islice(fresh, 200))
        for (name, contender), threads in itertools.product(contenders.items(), (1, 2)):
            # One more letter makes them new to the second run too.
            pairs = list(itertools.combinations([x + "AG"[threads - 1] for x in chosen], 2))
            pairs = pairs[::10] if name.startswith("nwgrad") else pairs
            began, cpu = time.perf_counter(), time.process_time()
            contender(pairs, threads)
            walls[name, threads].append((time.perf_counter() - began) / len(pairs) * 1e6)
            cpus[name, threads].append((time.process_time() - cpu) / len(pairs) * 1e6)

    def ratio(times, over, under):
        return statistics.median(map(operator.truediv, times[over], times[under]))

    print(f"200 domains all against all, {nwgrad.get_isa_level()}; medians of {rounds} rounds")
    print(
        f"{'':17}{'us a pair':>10}{'CPU':>7}{'/ BLOSUM62':>12}{'CPU':>7}{'2 threads':>11}{'CPU':>7}"
    )
    for name in contenders:
        one, two, base = (name, 1), (name, 2), ("BLOSUM62", 1)
        print(
            f"{name:17}{statistics.median(walls[one]):10.1f}{statistics.median(cpus[one]):7.1f}"
            f"{ratio(walls, one, base):12.2f}{ratio(cpus, one, base):7.2f}"
            f"{ratio(walls, one, two):11.2f}{ratio(cpus, two, one):7.2f}"
        )
    print("The last two: the speed on two threads, and their CPU time, over that on one.")


def strangers(domains, folder):
    """Pairs in which each domain comes only once, so that no work on a sequence is shared."""
    texts = [domain.residues.upper() for domain in domains]
    random.Random(1).shuffle(texts)
    for name, aligner in ("BLOSUM62", ak.Aligner(**BLOSUM)), ("default", ak.Aligner()):
        aligner.batch([(texts[0], texts[1])])
        best = {1: math.inf, 2: math.inf}
        for threads, letter in zip(itertools.cycle(best), "ACDEFG"):
            pairs = [(texts[k] + letter, texts[k + 1] + letter) for k in range(0, 8000, 2)]
            began = time.perf_counter()
            aligner.batch(pairs, threads)
            best[threads] = min((time.perf_counter() - began) / len(pairs), best[threads])
        print(
            f"{len(pairs):,} pairs of new domains, {name}: at best {best[1] * 1e6:.0f} us a pair, "
            f"and {best[1] / best[2]:.2f} times as fast on two threads"
        )


def memory(domains, folder):
    for count in (50_000, 500_000):
        records = (record for pair in random_pairs(domains, count) for record in pair)
        inputs = {
            "all against all": [all_against_all(domains, count, folder)],
            "--paired": [write_fasta(folder / "paired.fasta", records), "--paired"],
        }
        for name, arguments in inputs.items():
            shards = folder / f"{name}-{count}"
            wall, _, peak = run([*COMMAND, *arguments, "--threads=2", "-o", shards])
            print(f"{name:16} {count:7,} pairs, 2 threads: {wall:5.1f} s, peak {peak:.0f} MB")


def resume(domains, folder):
    import polars as pl

    arguments = [all_against_all(domains, 100_000, folder), "--threads=2", "--shard-size=1000"]
    wall, _, _ = run([*COMMAND, *arguments, "-o", folder / "whole"])
    rng, kills = random.Random(1), 0
    while True:
        try:  # at the timeout, subprocess sends SIGKILL
            subprocess.run(
                [*COMMAND, *arguments, "-o", folder / "killed"],
                timeout=rng.uniform(0, wall / 4 + kills / 50),
                capture_output=True,
                check=True,
            )
            break
        except subprocess.TimeoutExpired:
            kills += 1
    whole, killed = (pl.read_parquet(folder / name) for name in ("whole", "killed"))
    print(f"{whole.height:,} rows; after {kills} kills, equal to an uninterrupted run:", end=" ")
    print(killed.equals(whole))


def cluster(domains, folder):
    """The cost of one more pair is the difference between a large batch and a small one."""
    import polars as pl
    from distributed import Client, LocalCluster

    local = LocalCluster(
        n_workers=2,
        threads_per_worker=1,
        host="127.0.0.1",
        dashboard_address=None,
        scheduler_kwargs={"dashboard": False, "dashboard_address": "127.0.0.1:0"},
        silence_logs=logging.ERROR,
    )
    with local, Client(local) as client:

        def costs(count):
            path, shards = all_against_all(domains, count, folder), folder / f"cluster-{count}"

            def spent():
                return sum(client.run(time.process_time).values()), time.process_time()

            before = spent()
            address = f"--scheduler={local.scheduler_address}"
            wall, command, _ = run([*COMMAND, path, address, "--shard-size=100000", "-o", shards])
            workers, scheduler = (now - then for now, then in zip(spent(), before, strict=True))
            rows = pl.scan_parquet(shards).select(pl.len()).collect().item()
            size = sum(shard.stat().st_size for shard in shards.iterdir())
            return rows, wall, workers, scheduler, command, size

        costs(10_000)
        small, large = costs(200_000), costs(1_200_000)
    rows, *seconds, size = (more - less for more, less in zip(large, small, strict=True))
    names = ("wall, 2 workers", "CPU of the workers", "CPU of the scheduler", "CPU of the command")
    for name, spent in zip(names, seconds, strict=True):
        each = spent / rows
        print(f"{name:21} {each * 1e6:5.2f} us a pair, {each * 1e9 / 3600:5.2f} hours a billion")
    print(f"Parquet               {size / rows:.0f} bytes a pair")


def main():
    # Memory comes first: on Linux a child's peak starts from its parent's.
    parts = {part.__name__: part for part in (memory, speed, strangers, resume, cluster)}
    parser = argparse.ArgumentParser(description=__doc__.partition("\n")[0])
    parser.add_argument("data", type=Path, help="the folder that holds sequences/scop40.fasta")
    parser.add_argument("parts", nargs="*", help=f"of {', '.join(parts)}; by default all")
    arguments = parser.parse_args()
    if unknown := set(arguments.parts) - parts.keys():
        parser.error(f"there is no part {min(unknown)!r}")
    domains = list(ak.read_records(arguments.data / "sequences" / "scop40.fasta"))
    for name, part in parts.items():
        if name in (arguments.parts or parts):
            with tempfile.TemporaryDirectory() as folder:
                part(domains, Path(folder))


if __name__ == "__main__":
    main()
