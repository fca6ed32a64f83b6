import bz2
import gzip
import json
import lzma
import re
from pathlib import Path

import jsonschema
import numpy as np
import polars as pl
import pytest

import alignkit as ak
from alignkit.discovery import registry
from alignkit_plots import write_report
from contracts import SCHEMAS, check_json, check_parquet

GLOBINS = "align globins.fasta --scoring gonnet300"


@pytest.fixture
def document(command):
    def run(line, *more):
        found = json.loads(command(line, "--format", "json", *more))
        check_json(found, "result-1")
        return found

    return run


@pytest.fixture
def globins():
    return ak.ensemble(*ak.read_records("globins.fasta"), scoring="gonnet300")


@pytest.fixture
def offer_facts(monkeypatch):
    def offer(**functions):
        entries = {name: [registry.Entry(name, x)] for name, x in functions.items()}
        monkeypatch.setitem(registry.installed().entries, "facts", entries)
        monkeypatch.setattr(registry.installed(), "broken", {})

    return offer


def test_the_globins_of_the_thesis(document):
    found = document("align globins.fasta --scoring gonnet")
    assert found["model"]["scoring"] == "gonnet300"
    assert found["optimal_score"] == pytest.approx(52.97, abs=0.005)
    assert found["log_z"] == pytest.approx(20.85745, abs=1e-4)
    assert (found["a"]["name"], found["b"]["length"]) == ("1GDJ", 141)


def test_text_shows_the_summary_and_a_mark_under_each_column(command, globins):
    text, alignment = command(GLOBINS), globins.mea()
    for line in "log Z          20.857", "Optimal score  52.97", "gonnet300, global":
        assert line in text
    assert f"{alignment.expected_accuracy:.1%} expected to be correct" in text
    lines = [line.split() for line in text.splitlines()[:-1] if line]
    assert "".join(line[2] for line in lines if line[0] == "1GDJ") == alignment.rows[0]
    marks = "".join(line[1] for line in lines if line[0] == "confidence")
    tenths = ["0123456789*".index(mark) / 10 for mark in marks]
    assert tenths == pytest.approx(alignment.column_confidence, abs=0.0501)
    assert "\x1b" not in text


def test_decodings(document, globins):
    mea, best = (document(GLOBINS, "--decode", x)["alignment"] for x in ("mea", "optimal"))
    assert best["score"] == pytest.approx(52.97, abs=0.005)
    assert sum(mea["confidence"]) >= sum(best["confidence"])
    assert min(document(GLOBINS, "--threshold", "0.8")["alignment"]["confidence"]) > 0.8
    likely = document(f"{GLOBINS} --decode probability --threshold 0.5")["alignment"]
    table = globins.match_probabilities()
    assert likely["confidence"] == pytest.approx(table[table > 0.5], abs=1e-5)
    decoded, given = (document(GLOBINS, flag, "probability") for flag in ("--decode", "--given"))
    assert given["alignment"] == decoded["alignment"]


def test_anchors_count_from_one(document):
    found = document("align short.fa --anchor 2-3:5-6")
    assert found["anchors"] == [[1, 4], [2, 5]]
    top, bottom = found["alignment"]["rows"]
    assert bottom[top.index("PS") :].startswith("NY")


@pytest.mark.parametrize("mode", ["global", "local"])
@pytest.mark.parametrize("name", ["digits", "cigar", "fasta", "clustal", "stockholm", "emboss"])
def test_what_is_written_can_be_given_back(command, document, offer_facts, mode, name):
    offer_facts()  # none, which is quicker
    line = f"{GLOBINS} --mode {mode}"
    text = command(line, "--threshold", "0.5", "--format", name)
    Path("given").write_text(text)
    expected = document(line, "--threshold", "0.5")["alignment"]
    assert document(line, "--given", "given")["alignment"] == expected
    if name in ("digits", "cigar"):
        assert document(line, "--given", text.strip())["alignment"] == expected


def test_a_file_of_several_cigars_is_not_one_alignment(command):
    command("sample short.fa -n 3 -o x.cigar")
    assert "x.cigar holds 3" in command("align short.fa --given x.cigar", fails=True)


def test_a_local_alignment_stops_where_the_similarity_does(document):
    Path("x.fa").write_text(">a\nGGSGGSDDWKCHFYWMCRHDDSGGS\n>b\nLLIVLLPPWKCHFYWMCRHPPLIVL\n")
    line = "align x.fa --scoring blosum62 --mode local"
    found = document(line)["alignment"]
    assert "WKCHFYWMCRH" in found["rows"][0]
    assert min(found["confidence"]) > 0.1
    assert document(line, "--given", "mea")["alignment"] == found
    assert document(line, "--threshold", "0")["alignment"]["a_start"] < found["a_start"]


@pytest.mark.parametrize("name", ["text", "json"])
def test_by_default_neither_the_dense_table_nor_the_optimum_is_built(command, monkeypatch, name):
    for method in "match_probabilities", "optimal":
        monkeypatch.setattr(
            ak.Ensemble, method, lambda *_, m=method: pytest.fail(f"{m} was called")
        )
    assert "1GDJ" in command("align globins.fasta --format", name)


def test_facts_of_plugins_are_shown(command, document, offer_facts):
    offer_facts(
        odd=lambda ensemble: {"looks_unrelated": True, "cells": len(ensemble.a) * len(ensemble.b)},
        broken=lambda ensemble: 1 / 0,
    )
    assert document("align short.fa")["facts"]["cells"] == 110
    assert "ZeroDivisionError" in registry.installed().broken["broken"]
    assert "look unrelated" in command("align short.fa")
    offer_facts(odd=lambda ensemble: {"looks_unrelated": False})
    assert "look unrelated" not in command("align short.fa")


def test_text_and_every_report_give_all_notes(command, offer_facts):
    offer_facts(
        odd=lambda _: {"looks_unrelated": True, "note": "Odd.", "e_value": 0.5, "is_short": True},
        other=lambda _: {"note": "Other."},
    )
    write_report(ak.ensemble(*ak.read_records("short.fa")), "python.html")
    pages = command("align short.fa --format html"), Path("python.html").read_text()
    for text in (command("align short.fa"), *pages):
        assert re.search(r"look unrelated.*\sOdd\.\sOther\.", text)
        assert re.search(r"E-value( +|</dt><dd>)0\.5", text)
        assert re.search(r"Is short( +|</dt><dd>)yes", text)


@pytest.mark.parametrize(
    ("file", "begins"),
    [("x.FA", ">long"), ("x.aln", "CLUSTAL"), ("x.sto", "# STOCK"), ("x.sam", "@HD"), ("x", "Seq")],
)
def test_the_extension_chooses_the_format(command, file, begins):
    assert command("align short.fa -o", file) == ""
    assert Path(file).read_text().startswith(begins)


@pytest.mark.parametrize(("ending", "packer"), [("gz", gzip), ("bz2", bz2), ("xz", lzma)])
def test_a_packed_name_gets_packed_content(command, ending, packer):
    command(f"align short.fa -o x.tsv.{ending}")
    unpacked = packer.decompress(Path(f"x.tsv.{ending}").read_bytes()).decode()
    assert unpacked == command("align short.fa --format tsv")


@pytest.mark.parametrize(("flags", "least"), [("", 0.001), ("--threshold 0.2", 0.2)])
def test_parquet_lists_the_probabilities_above_its_threshold(command, globins, flags, least):
    command(f"{GLOBINS} -o p.parquet {flags}")
    assert check_parquet("p.parquet", "table-1")["threshold"] == least
    rows, table = pl.read_parquet("p.parquet"), globins.match_probabilities()
    assert rows[:, :2].to_numpy().tolist() == np.argwhere(table > least).tolist()
    assert rows["probability"].to_numpy() == pytest.approx(table[table > least])


@pytest.mark.parametrize("table", ["alignments", "columns", "probabilities"])
@pytest.mark.parametrize("flags", ["", "--mode local --threshold 1"])
def test_every_table_keeps_its_contract_even_when_empty(command, table, flags):
    command(f"align short.fa -o t.parquet --format parquet:{table} {flags}")
    assert check_parquet("t.parquet", "table-1")["table"] == table


def test_the_contracts_are_valid_and_strict(document):
    for schema in SCHEMAS.values():
        jsonschema.Draft202012Validator.check_schema(schema)
    valid = document("align short.fa")
    for change in {"surprise": 1}, {"log_z": "1"}, {"version": 2}:
        with pytest.raises(jsonschema.ValidationError):
            check_json(valid | change, "result-1")


@pytest.mark.parametrize(
    ("flags", "cause"),
    [
        ("--threshold 2", "--threshold must lie between 0 and 1"),
        ("--threshold 0.5 --decode optimal", "only to --decode mea"),
        ("--given 3M", "--given does not fit"),
        ("--given 10M1D --decode mea", "leave out --decode"),
        ("--given globins.fasta", "globins.fasta"),
        ("--anchor 0:1", "must lie in 1-11"),
        ("--anchor 2:3 --anchor 3:2", "cross"),
        ("--format fastaa", "did you mean 'fasta'"),
        ("--format tsv:rows", "no table 'rows'"),
        ("--format text:0", "width"),
        ("-o x.docx", "--format is needed"),
    ],
)
def test_bad_options_get_one_line(command, flags, cause):
    assert cause in command(f"align short.fa {flags}", fails=True)
