"""Every command's files, opened as their users would open them."""

import io
import itertools
import json
import shutil
import subprocess
import xml.etree.ElementTree as ET
from pathlib import Path

import numpy as np
import pandas as pd
import polars as pl
import pytest
from Bio import Align, AlignIO, SearchIO
from Bio.Align import substitution_matrices
from PIL import Image

import alignkit as ak
from alignkit.io import Format, Result, read_alignment
from alignkit.plugin import find

COMMANDS = ["align", "distance", "reliability", "sample -n 3 --seed 1", "subopt -n 3"]
ROWS = ["fasta", "clustal", "stockholm", "emboss"]


def written(name, *names):
    ensemble = ak.ensemble(*map(ak.Record, ["MKVLATWGHE" * 7, "MKILTWGHE" * 7], names))
    alignment = ensemble.mea()
    Path("rows").write_bytes(
        find("formats", name, Format).render(Result("align", ensemble, [alignment]))
    )
    return alignment


@pytest.mark.parametrize("line", COMMANDS)
def test_biopython_reads_the_alignments_of_each_command(command, line):
    document = json.loads(command(f"{line} globins.fasta --format json"))
    expected = [x["rows"] for x in document.get("alignments", [document["alignment"]])]
    for name in ROWS:
        text = command(f"{line} globins.fasta --format {name}")
        read = list(AlignIO.parse(io.StringIO(text), name, seq_count=2))
        assert [[str(row.seq) for row in rows] for rows in read] == expected, name
        assert {tuple(row.id for row in rows) for rows in read} == {("1GDJ", "2HHB_A")}


@pytest.mark.parametrize(
    ("line", "table"),
    [
        *((line, "") for line in COMMANDS[2:]),
        *itertools.product(COMMANDS[::3], [":alignments", ":columns", ":probabilities"]),
    ],
)
def test_polars_and_pandas_find_in_text_what_parquet_holds(command, line, table):
    for name in "parquet", "csv", "tsv":
        command(f"{line} globins.fasta --format {name}{table} -o out.{name}")
    exact = pl.read_parquet("out.parquet")
    assert pd.read_parquet("out.parquet").shape == exact.shape
    for read in (
        pl.read_csv("out.csv"),
        pl.read_csv("out.tsv", separator="\t"),
        pl.from_pandas(pd.read_csv("out.csv")),
        pl.from_pandas(pd.read_table("out.tsv")),
    ):
        assert read.columns == exact.columns
        for column in exact:
            found = read[column.name]
            if column.dtype.is_numeric():
                np.testing.assert_allclose(found.to_numpy(), column.to_numpy(), rtol=1e-8)
            else:
                guarded = "'" + column if column.name == "digits" else column
                assert found.to_list() == guarded.to_list()


@pytest.mark.parametrize("mode", ["global", "local"])
def test_digits_from_a_table_give_the_alignment_back(command, mode):
    command(f"sample globins.fasta --mode {mode} --seed 1 -o s.csv")
    ensemble = ak.ensemble(*ak.read_records("globins.fasta"), mode=mode)
    rows = pl.read_csv("s.csv").select("digits", "a_start", "b_start").rows()
    assert [ensemble.alignment(x, start=(i, j)) for x, i, j in rows] == list(ensemble.sample(10, 1))
    digits, i, j = rows[0]
    given = command(
        f"align globins.fasta --mode {mode} --format digits --given {digits}@{i + 1}:{j + 1}"
    )
    assert given.startswith(digits[1:])


def test_a_column_that_starts_with_whole_numbers_still_loads():
    ensemble = ak.ensemble("MKV", "MKV")
    result = Result("any", ensemble, [], tables={"t": {"p": [1.0] * 200 + [0.5, np.nan, -np.inf]}})
    read = pl.read_csv(find("formats", "csv", Format).render(result))
    np.testing.assert_array_equal(read["p"], result.tables["t"]["p"])


def test_the_tables_of_batch_and_search(command):
    command("batch globins.fasta -o pairs.tsv")
    command("search globins.fasta globins.fasta -o hits.m8")
    command("search globins.fasta globins.fasta -o hits.pq")
    for read in pl.read_csv("pairs.tsv", separator="\t"), pd.read_table("pairs.tsv"):
        assert [read[key][0] for key in ("a_name", "b_name", "strand")] == ["1GDJ", "2HHB_A", "+"]
    hits = pd.read_parquet("hits.pq")
    read = [hsp for query in SearchIO.parse("hits.m8", "blast-tab") for hsp in query.hsps]
    assert [x.hit_id for x in read] == hits["target"].tolist()
    assert [x.evalue for x in read] == pytest.approx(hits["e_value"].tolist(), rel=0.01, abs=0)


def test_biopython_reads_a_matrix(command):
    command("matrix blosum62 -o mine.mat")
    assert np.array_equal(
        substitution_matrices.read("mine.mat"), substitution_matrices.load("BLOSUM62")
    )


def test_pictures_are_what_their_names_say(command):
    for name in "x.PNG", "x.svg", "x.pdf":
        command(f"subopt short.fa -o {name}")
    assert Image.open("x.PNG").format == "PNG"
    assert ET.parse("x.svg").getroot().tag.endswith("svg")
    assert Path("x.pdf").read_bytes().startswith(b"%PDF")


@pytest.mark.parametrize("name", ROWS)
@pytest.mark.parametrize("first", [True, False])
@pytest.mark.parametrize("label", ["café", "蛋白", "sp|P69905|HBA_HUMAN", "=1+1", "007", "a;b#c"])
def test_names_survive(name, label, first):
    names = [label, "b"][:: 1 if first else -1]
    alignment = written(name, *names)
    rows = list(zip(names, alignment.rows, strict=True))
    assert [(x.name, x.residues) for x in read_alignment("rows")] == rows
    assert [(x.id, str(x.seq)) for x in AlignIO.read("rows", name)] == rows
    assert [x.id for x in Align.read("rows", name).sequences] == names


@pytest.mark.parametrize("name", ROWS)
@pytest.mark.parametrize("first", [True, False])
@pytest.mark.parametrize("label", [";x", "!x", "#x", "//x", "```x", ">x", "*", ":.", "%x", "12"])
def test_no_name_turns_its_row_into_a_comment(name, label, first):
    alignment = written(name, *[label, "b"][:: 1 if first else -1])
    assert tuple(x.residues for x in read_alignment("rows")) == alignment.rows
    assert tuple(str(x.seq) for x in AlignIO.read("rows", name)) == alignment.rows


@pytest.mark.parametrize("name", ["clustal", "stockholm"])
def test_rows_start_at_the_same_byte(name):
    alignment = written(name, "café", "b")
    text = Path("rows").read_bytes()
    starts = [text.index(row[:20].encode()) for row in alignment.rows]
    assert len({at - text.rindex(b"\n", 0, at) for at in starts}) == 1
    if shutil.which("hmmbuild"):
        subprocess.run(["hmmbuild", "--amino", "out.hmm", "rows"], check=True, capture_output=True)


@pytest.mark.parametrize("mode", ["global", "local"])
def test_biopython_formats_a_converted_alignment(mode):
    alignment = ak.ensemble(*ak.read_records("globins.fasta"), mode=mode).mea()
    converted = alignment.to_biopython()
    assert converted.column_annotations["confidence"] == alignment.column_confidence.tolist()
    for name in "stockholm", "fasta", "phylip":
        read = Align.read(io.StringIO(converted.format(name)), name)
        assert (read[0], read[1]) == alignment.rows
    part = Align.read(io.StringIO(converted[:, 40:60].format("stockholm")), "stockholm")
    tenths = ["0123456789*".index(x) / 10 for x in part.column_annotations["confidence"]]
    assert tenths == pytest.approx(alignment.column_confidence[40:60], abs=0.0501)
