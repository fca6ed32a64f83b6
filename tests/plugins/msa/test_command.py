"""`alignkit msa`, and its formats as other programs read them."""

import io
import json
import os
import re
import shutil
import subprocess
from pathlib import Path

import numpy as np
import polars as pl
import pytest
from Bio import Align, Phylo
from PIL import Image

import alignkit as ak
import alignkit_msa
from alignkit.io import confidence_marks, read_alignment
from alignkit.plugin import reverse_complement
from alignkit_msa import picture
from contracts import check_json, check_parquet
from relatives import Relatives

SEQUENCES = Relatives([0.3, 0.2, 0.05], 70).sequences


@pytest.fixture(scope="module")
def family():
    return alignkit_msa.align({f"f{n}": x for n, x in enumerate(SEQUENCES)})


def tool(*words):
    if not shutil.which(words[0]) and not os.environ.get("ALIGNKIT_REQUIRE_TREE_TOOLS"):
        pytest.skip(f"needs {words[0]}")
    return subprocess.run(words, capture_output=True, text=True, check=True).stdout


@pytest.mark.parametrize("name", ["fasta", "clustal", "a2m", "stockholm"])
def test_biopython_and_alignkit_read_the_rows_back(run, family, name):
    assert not run(f"msa f -o out.{name}", f=SEQUENCES).err
    found = Align.read(f"out.{name}", name)
    assert tuple(found) == family.rows
    assert tuple(record.id for record in found.sequences) == family.names
    rows = [row.residues.upper().replace(".", "-") for row in read_alignment(f"out.{name}")]
    assert tuple(rows) == family.rows


def test_stockholm_has_each_residues_confidence(run, family):
    marks = re.findall(r"#=GR \S+ PP +(\S+)", run("msa f --format stockholm", f=SEQUENCES).out)
    for line, confidence in zip(marks, family.confidence, strict=True):
        tenths = ["0123456789*".index(x) for x in line.replace(".", "")]
        np.testing.assert_allclose(np.array(tenths) / 10, confidence, atol=0.0501)


def test_biopythons_object(family):
    found = (sure := family.trimmed(0.6)).to_biopython()
    assert tuple(found) == sure.rows
    written = Align.read(io.StringIO(found.format("stockholm")), "stockholm")
    marks = written.sequences[2].letter_annotations["posterior probability"]
    assert marks == confidence_marks(sure.confidence[2])


@pytest.mark.parametrize("name", ["fasta", "clustal", "a2m", "stockholm"])
def test_hmmbuild_reads_it(run, name):
    run(f"msa f --trim 0.3 -o out.{name}", f=SEQUENCES)
    stated = ["--informat", "afa" if name == "fasta" else name]
    tool("hmmbuild", *stated, "out.hmm", f"out.{name}")
    assert "NSEQ  8" in Path("out.hmm").read_text()


@pytest.mark.parametrize(("name", "count"), [("fasta", 1), ("phylip", 1), ("phylip", 3)])
def test_fasttree_finds_the_true_tree(run, name, count):
    run(f"msa f --trim 0.5 -o out.{name}" + f" --replicates {count}" * (count > 1), f=SEQUENCES)
    text = tool("FastTree", "-quiet", "-n", str(count), f"out.{name}")
    trees = list(Phylo.parse(io.StringIO(text), "newick"))
    assert len(trees) == count
    for tree in trees:
        tree.root_with_outgroup("f7")
        assert len(tree.common_ancestor("f0", "f3").get_terminals()) == 4


def test_the_table_holds_the_rows_and_the_column_map_their_origin(run, family):
    run("msa f --trim 0.7 -o out.parquet --column-map map.tsv", f=SEQUENCES)
    assert check_parquet("out.parquet", "msa-1")["names"] == list(family.names)
    table, columns = pl.read_parquet("out.parquet"), pl.read_csv("map.tsv", separator="\t")
    assert table.equals(family.trimmed(0.7).to_polars())
    for x, at, residue, column in table[
        "sequence", "position", "residue", "original_column"
    ].rows():
        assert SEQUENCES[x][at] == residue == family.rows[x][column]
    assert columns.height == family.width
    kept = columns.drop_nulls().select("column", "original_column")
    assert kept.equals(table.select(kept.columns).unique().sort("column"))


def test_the_kept_table_of_version_1_still_fits_its_schema():
    path = Path(__file__).with_name("msa-1.parquet")
    assert check_parquet(path, "msa-1")["names"] == ["x", "y", "z"]
    assert "".join(pl.read_parquet(path).filter(name="y")["residue"]) == "MKWVTFSLL"


def test_replicates_go_to_one_file_or_to_many(run):
    run("msa f --replicates 3 --seed 4 -o r@.fa", f=SEQUENCES)
    run("msa f --replicates 3 --seed 4 -o all.sto")
    run("msa f --replicates 3 --seed 4 -o all.parquet")
    expected = [x.rows for x in alignkit_msa.replicates(SEQUENCES, 3, seed=4)]
    assert [tuple(Align.read(f"r{n}.fa", "fasta")) for n in range(3)] == expected
    assert [tuple(x) for x in Align.parse("all.sto", "stockholm")] == expected
    assert check_parquet("all.parquet", "msa-1")["seed"] == 4
    assert pl.read_parquet("all.parquet")["replicate"].unique().sort().to_list() == [0, 1, 2]


def test_it_says_what_it_turned_and_what_looks_unrelated(run):
    dna = Relatives([0.05, 0.05], 120, "ACGT").sequences
    stranger = Relatives([], 120, "ACGT", seed=1).sequences
    done = run("msa d", d=[*dna[:3], reverse_complement(dna[3]), *stranger])
    assert [line.split(": ")[-1] for line in done.err.splitlines()] == ["'d3'", "'d4'"]
    assert re.findall(r">(\S+) (.*)", done.out) == [
        ("d3", "[minus strand]"),
        ("d4", "[looks unrelated]"),
    ]


def test_translated_dna_is_written_as_codons(run):
    genes = [
        "ATGAAATGGGTTCATTGCGAAGACTTTTAA",
        "ATGAAGTGGCATTGCGAAGATTTC",
        "ATGAAATGGGTACACTGCGAGGACTTT",
    ]
    assert "\nATGAAGTGG---CATTGCGAAGATTTC\n" in run("msa g --translate", g=genes).out
    assert "\nMKW-HCEDF\n" in run("msa g --translate --format fasta:protein").out


def test_an_internal_stop_is_mentioned_once(run):
    gene = "ATGAAATGGGTTCATTGCGAAGACTTTCCGTACAACCAGCGTATCTGGGATCACAAA"
    done = run("msa g --translate", g=[gene, gene[:-6], gene[:30] + "TGA" + gene[33:]])
    assert done.err.count("internal stop") == 1


def test_adding_to_an_alignment(run):
    run("msa old -o old.aln", old=SEQUENCES[:7])
    run("msa new --add-to old.aln -o all.fa", new=SEQUENCES[7:])
    assert [row.name for row in read_alignment("all.fa")][-2:] == ["old6", "new0"]
    assert "SP 1.000, TC 1.000, over 7 rows" in run("evaluate old.aln --given all.fa").out


def test_evaluate_scores_a_multiple_alignment(run):
    files = {"known": ["MKWVhe", "MK-Vhe", "MKWVhe"], "mine": ["MKWVHE-", "MKV--HE", "MKWVHE-"]}
    report = json.loads(run("evaluate known --given mine --format json", **files).out)
    check_json(report, "evaluation-1")
    assert report["multiple"] == {"rows": 3, "sp": 8 / 10, "tc": 3 / 4}


def test_awkward_names_stay_distinct_and_harmless(tmp_path):
    names = ["a", "a", "a_2", "#x(1)", "<script>$\\q$"]
    family = alignkit_msa.align(map(ak.Record, SEQUENCES, names))
    for name in ("x.sto", "x.phy", "x.html", "x.svg"):
        alignkit_msa.write(family, tmp_path / name)
    found = [row.name for row in read_alignment(tmp_path / "x.sto")]
    assert found[:4] == ["a", "a_3", "a_2", "_x(1)"]
    assert "#x_1_ " in (tmp_path / "x.phy").read_text()
    assert "<script>" not in (tmp_path / "x.html").read_text()


def test_the_page_shows_every_row(run, family):
    cells = re.findall("<tr><th title.*<td>(.*)", run("msa f --format html", f=SEQUENCES).out)
    assert tuple(re.sub("<[^>]*>", "", cell) for cell in cells) == family.rows


@pytest.mark.parametrize("most_lines", [160, 5])
def test_the_picture_shows_sure_and_doubtful_residues(run, most_lines, monkeypatch):
    monkeypatch.setattr(picture, "_MOST_LINES", most_lines)
    run("msa f -o out.png", f=SEQUENCES)
    counts = {
        colour: count for count, colour in Image.open("out.png").convert("RGB").getcolors(10**6)
    }
    assert counts[0x1C, 0x55, 0xA5] > counts[0xF3, 0x9A, 0x4E] > 500


@pytest.mark.parametrize(
    ("flags", "complaint"),
    [
        ("--trim 2", "--trim must"),
        ("--trim 1 -o out.fa --column-map out.tsv", "leaves no column"),
        ("--format sam", "--format must be one of"),
        ("-o out.sam", "cannot be a .sam file"),
        ("-o f", "would overwrite the input"),
        ("--seed 1", "only to --replicates"),
        ("--replicates 2", "needs a file for each"),
        ("--column-map out.fa -o out.fa", "the same file"),
        ("--add-to f", "columns"),
        ("--strand minus", "'plus' or 'both'"),
        ("--memory 50kB -o out.fa", "raise it with --memory"),
    ],
)
def test_a_mistake_gets_one_line_and_no_file(run, flags, complaint):
    done = run(f"msa f {flags}", status=2, f=SEQUENCES)
    assert (done.out, done.err.count("\n")) == ("", 1)
    assert complaint in done.err
    assert [path.name for path in Path().iterdir()] == ["f"]
