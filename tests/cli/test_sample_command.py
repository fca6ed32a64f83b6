import collections
import io
import itertools
import json
import pickle
from pathlib import Path

import duckdb
import numpy as np
import polars as pl
import pyarrow.parquet as pq
import pytest
from polars.testing import assert_frame_equal

import alignkit as ak
from alignkit.io import sampling
from contracts import check_json, check_parquet
from problems import random_case

SHORT = "sample short.fa --scoring gonnet250 --temperature 2 --seed 5"
STORED = Path(__file__).parent / "data" / "samples-1.parquet"


@pytest.fixture
def small_frames(monkeypatch):
    monkeypatch.setattr(sampling, "_MOST_ROWS", 64)


def drawn(count, **options):
    pair = ak.read_records("short.fa")
    return ak.ensemble(*pair, scoring="gonnet250", temperature=2, **options).sample(count, seed=5)


@pytest.mark.parametrize("mode", ["global", "local"])
@pytest.mark.parametrize("count", [0, 64, 300])
def test_frames_join_into_the_series_of_the_seed(command, small_frames, mode, count):
    command(f"{SHORT} -n {count} --mode {mode} --threads 2 -o e.parquet")
    assert check_parquet("e.parquet", "samples-2")["facts"] == {"samples": count, "seed": 5}
    samples = drawn(count, mode=mode)
    assert_frame_equal(pl.read_parquet("e.parquet"), expected := samples.to_polars())
    assert list(ak.read_ensemble("e.parquet")) == list(samples)
    text = command(f"{SHORT} -n {count} --mode {mode} --format tsv")
    rows = pl.read_csv(io.StringIO(text), separator="\t", schema=expected.schema)
    assert_frame_equal(rows.fill_null(""), expected.with_columns(digits="'" + pl.col("digits")))


def test_pyarrow_and_duckdb_open_it(command, small_frames):
    command(f"{SHORT} -n 200 -o e.parquet")
    cigars = [alignment.cigar for alignment in drawn(200)]
    assert pq.read_table("e.parquet")["cigar"].to_pylist() == cigars
    assert [x for (x,) in duckdb.sql("select cigar from 'e.parquet'").fetchall()] == cigars
    assert json.loads(pq.read_metadata("e.parquet").metadata[b"alignkit"])["a"]["length"] == 11


def test_a_quarter_per_cent_of_globin_samples_lie_within_kt_of_the_optimum(command):
    pytest.importorskip("alignkit_native._kernel", reason="a million samples need the compiler")
    command("sample globins.fasta --preset proba -n 1000000 --seed 3 -o e.parquet")
    header, scores = check_parquet("e.parquet", "samples-2"), pl.read_parquet("e.parquet")["score"]
    least = header["optimal_score"] - header["model"]["k"]
    near = (scores >= least).sum()
    assert near == pytest.approx(2465, abs=4 * (2 * 2465) ** 0.5)  # probA's count, of a million
    ensemble = ak.ensemble(*ak.read_records("globins.fasta"), preset="proba")
    ranked = ak.analysis.best_alignments(ensemble)
    within = itertools.takewhile(lambda x: x.score >= least, ranked)
    expected = 1e6 * sum(np.exp(x.log_probability) for x in within)
    assert near == pytest.approx(expected, abs=4 * expected**0.5)


@pytest.mark.parametrize("mode", ["global", "local"])
def test_rows_spell_runs_and_gaps_of_any_length(backend, mode):
    a = "".join(np.random.default_rng(1).choice(list("ACGT"), 1300))
    b = a[:31] + a[40:1080] + a[1185:1250].replace("AC", "AG")
    samples = ak.ensemble(a, b, scoring="dna", mode=mode, backend=backend).sample(5, seed=1)
    rows = samples.to_polars()
    assert rows["cigar"].str.contains(r"\d{4}M\d{3}D").any()
    assert rows.select("cigar", "digits").rows() == [(x.cigar, x.digits) for x in samples]


def test_a_count_may_be_a_power_of_ten(command):
    assert command("sample short.fa -n 2e2 --format tsv").count("\n") == 201


def test_a_fresh_seed_is_recorded(command):
    first = json.loads(command("sample short.fa --format json"))
    check_json(first, "result-1")
    again = command(f"sample short.fa --format json --seed {first['facts']['seed']}")
    assert json.loads(again) == first
    assert len(first["alignments"]) == 10


@pytest.mark.parametrize("mode", ["global", "local"])
def test_collapse_counts_equal_alignments(command, small_frames, mode):
    command(f"{SHORT} -n 500 --mode {mode} --collapse --reference optimal -o e.parquet")
    check_parquet("e.parquet", "samples-2")
    expected, rows = collections.Counter(drawn(500, mode=mode)), pl.read_parquet("e.parquet")
    assert rows["count"].to_list() == sorted(expected.values(), reverse=True)
    assert collections.Counter(ak.read_ensemble("e.parquet")) == expected
    found = json.loads(command(f"{SHORT} -n 500 --mode {mode} --collapse --format json"))
    listed = [(x["cigar"], x["labels"]["count"]) for x in found["alignments"]]
    assert listed == rows.select("cigar", "count").rows()


@pytest.mark.parametrize("mode", ["global", "local"])
def test_agreement_and_distance_are_those_of_the_sets_of_pairs(command, mode):
    Path("known.fa").write_text(">long\nCPSGCTNF-KCA\n>short\nCPTG--NYKKCA\n")
    command(f"{SHORT} -n 100 --mode {mode} --reference known.fa -o e.parquet")
    known = {(0, 0), (1, 1), (2, 2), (3, 3), (6, 4), (7, 5), (8, 7), (9, 8), (10, 9)}
    traces = [set(map(tuple, x.pairs.tolist())) for x in drawn(100, mode=mode)]
    expected = [(len(trace & known) / 9, len(trace ^ known)) for trace in traces]
    assert pl.read_parquet("e.parquet").select("agreement", "distance").rows() == expected


@pytest.mark.parametrize("seed", range(40))
def test_any_model_is_restored_from_the_file_alone(seed):
    ensemble = random_case(seed).ensemble()
    (samples := ensemble.sample(20, seed=seed)).write_parquet("e[1].parquet")
    read = ak.read_ensemble("e[1].parquet")
    assert (list(read), read.seed) == (list(samples), seed)
    assert_frame_equal(read.to_polars(), samples.to_polars())
    assert read.ensemble.model.describe() == ensemble.model.describe()
    assert np.array_equal(read.ensemble.match_probabilities(), ensemble.match_probabilities())


def test_the_default_model_is_restored_too(command):
    command("sample globins.fasta -n 20 -o e.parquet")
    header, read = check_parquet("e.parquet", "samples-2"), ak.read_ensemble("e.parquet")
    assert_frame_equal(read.to_polars(), pl.read_parquet("e.parquet"))
    assert read.ensemble.model.describe() == header["model"]


def test_a_stored_file_of_version_1_still_reads():
    """Made by: sample short.fa --scoring gonnet40 --recursion proba -n 20 --seed 1"""
    check_parquet(STORED, "samples-1")
    read = pickle.loads(pickle.dumps(ak.read_ensemble(STORED)))
    assert_frame_equal(read.to_polars(), pl.read_parquet(STORED), abs_tol=1e-4)
    best = read.ensemble.optimal()  # probA's figures
    assert (best.score, np.exp(best.log_probability)) == pytest.approx((38.044, 0.3832), abs=1e-4)


def test_a_stored_file_of_version_2_still_reads():
    """Made by: sample short.fa --scoring blosum62 -n 20 --seed 1"""
    path = STORED.with_name("samples-2.parquet")
    recorded, read = check_parquet(path, "samples-2")["scoring"], ak.read_ensemble(path)
    assert_frame_equal(read.to_polars(), pl.read_parquet(path), abs_tol=1e-4)
    assert read.ensemble.model.scoring.fingerprint() == recorded["fingerprint"]
    assert read.ensemble.model.scoring.describe()["molecule"] == "protein"


def rewritten(change_header=lambda header: None, **columns):
    header = json.loads(pl.read_parquet_metadata(STORED)["alignkit"])
    change_header(header)
    rows = pl.read_parquet(STORED).with_columns(**{k: pl.lit(x) for k, x in columns.items()})
    rows.write_parquet("bad.parquet", metadata={"alignkit": json.dumps(header)})


@pytest.mark.parametrize(
    ("make", "cause"),
    [
        (lambda: None, "No such file"),
        (lambda: Path("bad.parquet").write_text(">a\nACGT\n" * 9), "not a whole Parquet"),
        (lambda: Path("bad.parquet").write_bytes(STORED.read_bytes()[:-9]), "not a whole Parquet"),
        (lambda: pl.read_parquet(STORED).write_parquet("bad.parquet"), "lacks the metadata"),
        (lambda: rewritten(lambda header: header.update(version=4)), "newer alignkit"),
        (lambda: rewritten(lambda header: header.pop("model")), "damaged"),
        (lambda: rewritten(lambda header: header["a"].update(residues="ACD")), "damaged"),
        (lambda: rewritten(lambda header: header["model"].update(gap_open=-1)), "gap_open"),
        (lambda: rewritten(cigar="12M"), "row 1 runs past"),
        (lambda: rewritten(a_start=-1), "row 1 runs past"),
        (lambda: rewritten(cigar="3Q"), "row 1 is no CIGAR"),
        (lambda: rewritten(cigar=None), "lacks its CIGAR"),
        (lambda: rewritten(count=10**15), "over the budget"),
    ],
)
def test_a_bad_file_is_refused_by_name(make, cause):
    make()
    with pytest.raises(ak.AlignkitError, match=f"bad.parquet.*{cause}"):
        ak.read_ensemble("bad.parquet")


@pytest.mark.parametrize("flags", ["--collapse -o e.parquet", "-o e.json"])
def test_what_cannot_stream_keeps_to_the_memory_budget(command, small_frames, flags):
    assert "--memory" in command(f"{SHORT} -n 100000 --memory 100kB {flags}", fails=True)


@pytest.mark.parametrize("flags", ["-n -1", "-n 2.5", "--seed -1", "--threads 0", "--reference 3M"])
def test_bad_options_get_one_line(command, flags):
    assert flags.split()[0] in command(f"sample short.fa {flags}", fails=True)
