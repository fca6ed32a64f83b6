"""Which pairs `alignkit batch` forms, and how it prints them."""

import gzip
import io
import itertools
import sys
from pathlib import Path

import polars as pl
import pytest

import alignkit as ak
from alignkit.batch import run, sources


def table(printed):
    return pl.read_csv(printed.out.encode(), separator="\t")


def names(printed):
    return " ".join(a + b for a, b in table(printed)["a_name", "b_name"].rows())


@pytest.fixture(autouse=True)
def files(proteins):
    proteins(2, "q.fa")
    proteins(2, "r.fa")
    proteins(1, "one.fa")
    return proteins(3)


@pytest.mark.parametrize("held", [0, 1 << 20])
@pytest.mark.parametrize(
    ("line", "expected"),
    [
        ("p.fa", "p0p1 p0p2 p1p2"),
        ("q.fa p.fa --threads 2", "q0p0 q0p1 q0p2 q1p0 q1p1 q1p2"),
        ("q.fa q.fa", "q0q0 q0q1 q1q0 q1q1"),
        ("q.fa --paired", "q0q1"),
        ("q.fa r.fa --paired", "q0r0 q1r1"),
        ("- one.fa", "q0o0 q1o0"),
    ],
)
def test_pairs_come_in_input_order(batch, monkeypatch, held, line, expected):
    monkeypatch.setattr(sources, "_HELD", held)
    monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO(Path("q.fa").read_bytes())))
    assert names(batch(line)) == expected


def test_the_command_gives_the_rows_of_python(batch, files):
    batch("p.fa --mode local --optimal-score --confidence -o out")
    aligner = ak.Aligner(scoring="blosum62", mode="local")
    pairs = itertools.combinations(files, 2)
    rows = aligner.batch(pairs, threshold=0.1, optimal_score=True, confidence=True)
    assert pl.read_parquet("out").equals(rows)
    printed = table(batch("p.fa --mode local --confidence"))
    assert printed["log_z"].to_list() == pytest.approx(rows["log_z"].to_list(), abs=1e-6)
    cell = [float(x) for x in printed["confidence"][0].split(",")]
    assert cell == pytest.approx(rows["confidence"][0].to_list(), abs=1e-4)


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
@pytest.mark.parametrize(
    "text",
    [
        "p2\tp0\np1\tp1\n",
        "  p2   p0\r\n\r\n# again\r\np1 p1",
        "query,target\np2,p0\np1, p1\n,\n",
        'sep=;\n"Name A";"Name B"\n"p2";"p0"\n"p1";"p1"\n',
        "p2\tp0\t93.1\t1e-5\np1\tp1\t100\t0\n",
        "3 1\n2 2\n",
    ],
)
def test_a_list_of_pairs_as_people_save_it(batch, text, encoding):
    Path("list").write_bytes(text.encode(encoding))
    assert names(batch("p.fa --pairs list")) == "p2p0 p1p1"


def test_a_bad_line_of_a_list_gives_its_row(batch):
    Path("list").write_text("q0 p9\nq1\nq1 p2\n")
    printed = batch("q.fa p.fa --pairs list")
    assert table(printed)["error"].to_list() == [
        "list, line 1: p.fa has no record 'p9'",
        "list, line 2: 'q1' is not two names",
        None,
    ]
    assert "2 of 3 pairs failed" in printed.err


def test_a_bad_record_fails_only_its_own_pairs(batch):
    Path("bad.fa").write_text(">x\nMK?V\n>y\nMKV\n>z\nNot known\n")
    first, second, third = table(batch("bad.fa one.fa"))["error"]
    assert first == "bad.fa, record 'x', position 3: '?' is not an amino acid"
    assert second is None
    assert third.startswith("bad.fa, record 'z', position 1: 'Not known' looks like words")


def test_names_stay_text(batch):
    Path("odd.fa").write_text('>=1+1\nMKV\n>"a\x1b]0;b\x07\nMKV\n')
    assert table(batch("odd.fa"))["a_name", "b_name"].row(0) == ("'=1+1", '"a\\x1b]0;b\\x07')


def test_a_file_gets_what_would_be_printed(batch):
    batch("p.fa -o rows.tsv.gz")
    assert gzip.decompress(Path("rows.tsv.gz").read_bytes()).decode() == batch("p.fa").out


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("one.fa", "only one sequence"),
        ("p.fa --paired", "one has no partner"),
        ("p.fa q.fa --paired", "as many in each"),
        ("p.fa --paired --pairs list", "leave out --paired"),
        ("p.fa --pairs absent -o out", "cannot read absent"),
        ("p.fa --pairs list.tsv -o list.tsv", "would overwrite the input"),
        ("p.fa -o rows.csv", "must be a folder or end in .tsv"),
        ("p.fa -o q.fa", "must be a folder"),
        ("p.fa --shard-size 2", "needs a folder"),
        ("p.fa --threshold 3", "--threshold must lie"),
    ],
)
def test_a_refusal_leaves_nothing_behind(batch, line, message):
    before = set(Path().iterdir())
    assert message in batch(line, status=2).err
    assert set(Path().iterdir()) == before


@pytest.mark.parametrize(
    ("flags", "threads"), [("--memory 9GB", 3), ("--memory 600MB", 2), ("--threads 4", 4)]
)
def test_the_allowed_cores_are_used(proteins, batch, calls, monkeypatch, flags, threads):
    proteins(4)
    monkeypatch.setattr("alignkit.support.memory.allowed_cores", lambda: 3)
    started = calls(run, "divided")
    assert batch(f"p.fa {flags}").out == batch("p.fa --threads 1").out
    assert [asked for _, asked in started] == [threads, 1]
