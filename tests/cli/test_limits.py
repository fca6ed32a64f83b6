"""Refusals come before the work and their advice works; `subopt` is brief; long work says so."""

import itertools
import json
import re
import tracemalloc
import types
from pathlib import Path

import numpy as np
import polars as pl
import pytest

import alignkit as ak
from alignkit.cli import progress
from alignkit.ensembles import distance, sampling
from alignkit.plugin import report_progress
from alignkit.support import memory
from alignkit.support.allowance import Allowance
from alignkit_formats import tables


def advice(complaint):
    """The flags that a refusal advises, each with its value."""
    return re.findall(r"(?:--[a-z-]+|-n) [0-9][0-9.]*(?:[kMGT]B)?", complaint)


@pytest.mark.parametrize(
    ("line", "ways"),
    [
        ("subopt globins.fasta --format cigar --memory 5MB", 2),
        ("subopt globins.fasta --memory 500kB", 1),
        ("subopt globins.fasta --distance 60 --memory 2MB", 2),
        ("subopt globins.fasta --method best -n 40 --memory 2MB", 2),
        ("subopt globins.fasta --method best --memory 500kB", 1),
        ("subopt globins.fasta --margin 50 -n all --memory 2MB", 1),
        ("subopt short.fa --scoring blosum62 --backend numpy --format cigar --memory 250kB", 2),
        ("sample globins.fasta -n 2000 --format cigar --memory 300kB", 1),
        ("sample globins.fasta -n 2000 --collapse --reference mea --format cigar --memory 1MB", 1),
        ("reliability globins.fasta --memory 1MB", 1),
        ("plot globins.fasta --kind density -o out.svg --memory 1200kB", 2),
        ("plot short.fa --kind confidence --dpi 310 -o out.svg --memory 1MB", 1),
        ("fit family.afa --start fitted2 --holdout 0 --steps 1 -o out.json --memory 1MB", 1),
    ],
)
def test_each_way_out_of_a_refusal_works(command, line, ways):
    Path("family.afa").write_text(">a\nMKTWLEHRDYFVNP\n>b\nMKSWL--RDYFINP\n")
    found = advice(command(line, fails=True))
    assert len(found) == ways
    for flag in found:
        command(f"{line} {flag}")


def test_more_memory_is_not_advised_where_there_is_none(command, monkeypatch):
    monkeypatch.setattr(memory, "allowance", lambda: Allowance(8 * 10**6, "ulimit -v"))
    for flags in "", "--memory 2MB", "--memory 1GB":
        complaint = command(line := f"subopt globins.fasta --format cigar {flags}", fails=True)
        assert "ulimit -v allows, 8 MB; give --max-distance" in complaint
        command(f"{line} {advice(complaint)[0]}")


@pytest.mark.parametrize("size", [1, 99, 101, 999, 1001, 5_510_000_001, 999_000_001, 1.01e15])
def test_an_advised_size_is_enough_and_little_more(size):
    with pytest.raises(ak.AlignkitError) as refusal:
        memory.require_memory(size, 0, "this")
    advised = re.search(r"--memory (\S+)", str(refusal.value))[1]
    assert size <= memory.parse_size("memory", advised) <= 1.1 * size


@pytest.mark.parametrize(
    "flags",
    ["--format tsv:nope", "--format parquet:nope", "-o x.json", "--collapse -o x.tsv"],
)
def test_samples_are_refused_before_they_are_drawn(command, monkeypatch, flags):
    monkeypatch.delattr(sampling.Sampling, "_parts")
    complaint = command(f"sample globins.fasta -n 1e7 --memory 300MB {flags}", fails=True)
    assert re.search("no table 'nope'|would take [0-9.]+ GB", complaint)


def test_many_samples_of_few_alignments_collapse_in_little_memory(command):
    rows = command("sample short.fa --scoring blosum62 -n 1e5 --collapse --memory 2MB --format csv")
    assert pl.read_csv(rows.encode(), columns=["count"])["count"].sum() == 100_000


@pytest.mark.parametrize("table", ["columns", "alignments"])
def test_a_table_is_the_same_in_parts(command, monkeypatch, table):
    def written():
        line = "sample short.fa -n 30 --seed 1 --reference mea --format"
        command(f"{line} parquet:{table} -o t.pq")
        return command(f"{line} tsv:{table}"), pl.read_parquet("t.pq").to_dicts()

    whole = written()
    monkeypatch.setattr(tables, "_COLUMNS_AT_ONCE", 7)
    monkeypatch.setattr(tables, "_LETTERS_AT_ONCE", 2000)
    assert written() == whole


def test_the_columns_of_samples_are_never_held_whole(command, monkeypatch):
    monkeypatch.setattr(tables, "_COLUMNS_AT_ONCE", 1000)
    line = "sample globins.fasta --format parquet:columns -o t.pq -n"
    command(f"{line} 1")
    tracemalloc.start()
    command(f"{line} 200")
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 64 * pl.read_parquet("t.pq").height  # a row's tuple alone takes 96 bytes


@pytest.mark.parametrize(("baseline", "limit"), [(None, 60), (None, None), ([], 40)])
def test_subopt_takes_about_what_it_says(baseline, limit):
    pytest.importorskip("alignkit_native._subopt", reason="built without a compiler")
    rng = np.random.default_rng(0)
    pair = ["".join(rng.choice(list("ACDEFGHIKLMNPQRSTVWY"), size)) for size in (280, 120)]
    with pytest.raises(ak.AlignkitError) as refusal:
        ak.ensemble(*pair, memory="1MB").k_optimal(baseline, limit)
    said = memory.parse_size("memory", re.search("take (.*?),", str(refusal.value))[1])
    tracemalloc.start()
    ak.ensemble(*pair).k_optimal(baseline, limit)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert 0.7 * said < peak <= said


def test_subopt_fills_one_screen_with_rows_of_the_whole_table(command):
    lines = command("subopt globins.fasta").splitlines()
    assert len(lines) <= 50
    whole = json.loads(command("subopt globins.fasta --format json"))
    scores = dict(zip(*map(whole["tables"]["distances"].get, ["distance", "score"]), strict=True))
    assert f"10 of {len(scores)} distances" in " ".join(lines)
    ensemble = ak.ensemble(*ak.read_records("globins.fasta"))
    best = {k: dict(x.pairs.tolist()) for k, x in ensemble.k_optimal().items()}
    title = next(at for at, line in enumerate(lines) if line.startswith("Distances ("))
    for row in lines[title + 3 :][:9]:
        k, score, _, start, end = map(json.loads, row.split())
        assert score == round(scores[k], 2)
        moved = [i + 1 for i in range(len(ensemble.a)) if best[k].get(i) != best[0].get(i)]
        assert (start, end) == (moved[0], moved[-1])


def test_subopt_says_which_distances_it_left_out(command, monkeypatch):
    monkeypatch.setattr(distance, "_ORDINARY_BYTES", 2 * 10**6)
    text = " ".join(command("subopt globins.fasta").split())
    reach, share = re.search(r"over (\d+) were not tried, and hold (\S+)%", text).groups()
    density = ak.analysis.distance_density(ak.ensemble(*ak.read_records("globins.fasta")))
    assert float(share) == pytest.approx(100 * density[int(reach) + 1 :].sum(), abs=0.06)
    whole = command(f"subopt globins.fasta {re.search('; (--format.*?) gives', text)[1]}")
    assert whole.count("\nAlignment ") == int(reach) + 1


def test_threads_of_a_batch_share_its_budget(calls):
    rng = np.random.default_rng(0)
    pairs = [["".join(rng.choice(list("ACDEFGHIKL"), 1000)) for _ in "ab"]]
    aligner = ak.Aligner(scoring="pam250", backend="numpy", memory=140 * 10**6)
    tried = calls(ak.Backend, "decode")
    assert aligner.batch(pairs, threads=8)["error"][0] is None
    assert [jobs[0][0].memory for _, jobs, _ in tried] == [70 * 10**6, 140 * 10**6]


def test_a_log_gets_the_time_left_of_the_outer_stage_sparingly(monkeypatch, capsys):
    ticks = itertools.count()
    monkeypatch.setattr(progress, "time", types.SimpleNamespace(monotonic=lambda: next(ticks)))
    with progress.progress_bar():
        for done in range(100):  # three seconds each
            report_progress(f"{done} of 100 pairs", done / 100)
            report_progress("Summing", 0.1)
            report_progress("Summing", 0.9)
    out, err = capsys.readouterr()
    assert not out
    assert err.splitlines() == [
        "alignkit: 3 of 100 pairs: 3%, about 5 min left",
        "alignkit: 9 of 100 pairs: 9%, about 5 min left",
        "alignkit: 29 of 100 pairs: 29%, about 4 min left",
        "alignkit: 89 of 100 pairs: 89%, about 31 s left",
    ]
