"""Outputs give positions in the sequences as given, on the minus strand and on a circle."""

import io
import json
from pathlib import Path

import polars as pl
import pytest
from Bio import Align
from Bio.Seq import complement, reverse_complement

import alignkit as ak
from contracts import check_parquet

(REF,) = (x.residues for x in ak.read_records(Path(__file__).parent / "everyday" / "ref.fa"))
# Bases 8 to 77 are the reverse complement of the last 40 of REF and its first 30; 8 mismatch.
READ = REF[30:38][::-1] + reverse_complement(REF[260:] + REF[:30])
TRUE = [((260 + k) % 300, 77 - k) for k in range(70)]


@pytest.fixture
def output(run):
    def printed(line):
        return run(
            f"{line} a b --circular --mode local --match 1 --mismatch -3 --gap-open 9",
            a=[REF],
            b=[READ],
        ).out

    return printed


def table(text):
    return pl.read_csv(io.StringIO(text), separator="\t")


def test_json(output):
    document = json.loads(output("align --format json"))
    found = document["alignment"]
    assert document["strand"] == found["strand"] == "-"
    assert (document["a"]["residues"], document["b"]["residues"]) == (REF, READ)
    assert [found[x] for x in ("a_start", "a_end", "b_start", "b_end")] == [260, 330, 8, 78]
    assert found["rows"] == [REF[260:] + REF[:30]] * 2


@pytest.mark.parametrize("name", ["columns", "probabilities"])
def test_tables_of_positions(output, name):
    rows = table(output(f"align --threshold 0.5 --format tsv:{name}"))
    assert sorted(rows.select("a_position", "b_position").rows()) == sorted(TRUE)


def test_tables_of_reliability(output):
    runs = table(output("reliability --threshold 0.5 --format tsv:reliable_segments"))
    assert runs[:, :4].rows() == [(0, 30, 8, 38), (260, 300, 38, 78)]
    rows = table(output("reliability --residues --format tsv:residues")).drop_nulls()
    for side, at, letter, partner in rows[:, :4].rows():
        assert (at, partner) in TRUE if side == "a" else (partner, at) in TRUE
        assert letter == (REF[at] if side == "a" else complement(READ[at]))
    assert rows.height == 140


def test_text_counts_down_and_round(output):
    text = output("align")
    assert "300 residues, circular" in text
    assert "78 residues, minus strand" in text
    rows = [line.split() for line in text.splitlines() if line.startswith(("a0", "b0"))]
    assert [(int(x[1]), int(x[3])) for x in rows] == [(261, 20), (78, 19), (21, 30), (18, 9)]


def test_row_names_and_giving_rows_back(output):
    Path("rows.fa").write_text(rows := output("align --format fasta"))
    assert [x for x in rows.split() if x[0] == ">"] == [">a0/261-330", ">b0/78-9"]
    assert output("align --given rows.fa --format cigar") == "70M@261:1\n"
    assert output("align --given 70M@261:1 --format fasta") == rows


@pytest.mark.parametrize("mode", ["global", "local"])
def test_biopython_reads_the_minus_strand_from_emboss(run, mode):
    line = f"align a b --format emboss --mode {mode}"
    text = run(line, a=[REF], b=[reverse_complement(REF[110:190])]).out
    indices = Align.read(io.StringIO(text), "emboss").indices
    assert indices.T[(indices >= 0).all(axis=0)].tolist() == [[110 + k, 79 - k] for k in range(80)]


def test_anchors_are_in_the_sequences_as_given(output):
    line = "align --strand minus --anchor 299-300:40-39,1:38 --format json"
    assert json.loads(output(line))["alignment"]["cigar"] == "70M"


@pytest.mark.parametrize("mode", ["global", "local"])
def test_samples_reopen_on_their_strand_and_circle(tmp_path, mode):
    ensemble = ak.ensemble(REF, READ, strand="both", circular=True, mode=mode, temperature=2)
    samples = ensemble.anchored(ensemble.mea().pairs[[20, 50]]).sample(50, seed=1)
    samples.write_parquet(path := tmp_path / "samples.parquet")
    check_parquet(path, "samples-2")
    back = ak.read_ensemble(path)
    assert list(back) == list(samples)
    assert back.ensemble.views == ensemble.views
    assert back.ensemble.log_z == pytest.approx(samples.ensemble.log_z)
    assert pl.read_parquet(path).select("a_start", "b_start", "strand").rows() == [
        (x.a_span[0], len(READ) - x.b_span[1], "-") for x in samples
    ]


def test_a_region_of_a_picture_is_in_the_sequence_as_given(output):
    svg = output("plot --kind confidence --region-b 61-70 --format svg")
    assert [f">{x}</text>" in svg for x in (61, 70, 60, 71, 12)] == [True] * 2 + [False] * 3
