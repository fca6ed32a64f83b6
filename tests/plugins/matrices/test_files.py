"""Matrix and profile files."""

import math
from pathlib import Path

import numpy as np
import pytest
from Bio.Align import substitution_matrices

import alignkit as ak

TABLE = "   A  C\nA  1 -2\nC -3  2\n"
VERSION_1 = "# alignkit scores, version 1\n# tiny\n# k = 1.5\n# gaps = 4, 0.5\n"
PSI_BLAST = """
Last position-specific scoring matrix computed, weighted observed percentages rounded down
            A   C   G   T   A   C   G   T
    1 A     4  -2-100  -2  100   0   0   0  0.40 0.00
    2 G     0  -3   6  -1    0   0 100   0  1.04 0.00

                      K         Lambda
PSI Ungapped         0.1460     0.3200
PSI Gapped           0.0447     0.2670
"""


@pytest.fixture
def read(tmp_path):
    def read(text, encoding="utf-8", **options):
        (tmp_path / "scores").write_bytes(text.encode(encoding))
        return ak.ensemble("AC", "CA", scoring=tmp_path / "scores", **options).model.scoring

    return read


@pytest.mark.parametrize(
    ("remark", "k"),
    [
        ("#  BLOSUM Clustered Scoring Matrix in 1/3 Bit Units", 3 / math.log(2)),
        ("# PAM 30 substitution matrix, scale = ln(2)/2 = 0.346574", 2 / math.log(2)),
        ("# Entries for the BLOSUM80 matrix at a scale of ln(2)/2.0.", 2 / math.log(2)),
        ("# k = 7", 7),
    ],
)
def test_stated_scale(read, remark, k):
    matrix = read(f"{remark}\n{TABLE}")
    assert (matrix.k, matrix.score("A", "C"), matrix.score("C", "A")) == (pytest.approx(k), -2, -3)


def test_scale_is_derived_from_skewed_odds(read):
    shares = np.array([[0.7, 0.05], [0.1, 0.15]])
    scores = 3.7 * np.log(shares / np.outer(shares.sum(1), shares.sum(0)))
    text = "A C\nA {} {}\nC {} {}\n".format(*scores.ravel())
    assert read(text).k == pytest.approx(3.7, rel=1e-4)


@pytest.mark.parametrize(("name", "tens"), [("GONNET1992", 10), ("DAYHOFF", 1)])
def test_scale_of_published_tables_that_state_none(read, name, tens):
    matrix = read(str(substitution_matrices.load(name)))
    assert matrix.k == pytest.approx(tens / math.log(10), rel=0.03)


def test_scores_that_are_no_log_odds_ask_for_k(read):
    with pytest.raises(ak.AlignkitError, match="k is needed"):
        read("A C\nA 1 0\nC 0 1\n")
    assert read("A C\nA 1 0\nC 0 1\n", k=2).k == 2


@pytest.mark.parametrize(
    ("text", "encoding"),
    [
        (TABLE.replace("\n", "\r\n"), "utf-16"),
        (TABLE.lower().replace("-", "\N{MINUS SIGN}"), "utf-8-sig"),
        ("A C\nC -3 2\nA 1 -2 # a remark\n", "utf-8"),
        ("A C\n1 -2\n-3 2", "utf-8"),
        (',"A","C"\n"A",1,-2\n"C",-3,2\n,,\n', "utf-8"),
        (";A;C\nA;1,0;-2,0\nC;-3;2\n", "utf-8"),
    ],
)
def test_as_people_save_them(read, text, encoding):
    assert read(text, encoding, k=1).values.tolist() == [[1, -2], [-3, 2]]


def test_version_1_is_read_and_written(program):
    text = VERSION_1 + "     A    C\nA    1 -inf\nC -0.5    2\n"
    Path("tiny").write_text(text)
    assert program("matrix", "tiny") == (0, text, "")


def test_psi_blast_profile(read):
    profile = read(PSI_BLAST)
    assert (profile.residues, profile.k) == ("AG", 1 / 0.32)
    assert profile.values.tolist() == [[4, -2, -100, -2], [0, -3, 6, -1]]


def test_biopython_reads_what_we_write(program):
    assert program("matrix", "show", "blosum62", "--unit", 20 / math.log(2), "-o", "ten")[0] == 0
    written = substitution_matrices.read("ten")
    assert (written["W", "W"], written["A", "R"]) == (110, -10)
    assert ak.Aligner(scoring="ten").scoring.gaps == ak.AffineGaps(120, 10)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("A C\nA 1 2\n", "row of 'C' is missing"),
        ("A C\nA 1 2\nC 1\n", "line 3: has 1 scores"),
        ("A C\nA 1 nan\nC 1 2\n", "line 2: 'nan' is no score"),
        ("A C\nA 1 1e999\nC 1 2\n", "'1e999' is no score"),
        ("A C\nA 1 2\nA 1 2\n", "'A' has a row already"),
        ("A C\nA 1 2\nG 1 2\n", "'G' is not one of the columns"),
        ("A a\nA 1 2\n", "'A' heads two columns"),
        ("# k = 0\n" + TABLE, "must be positive"),
        (VERSION_1.replace("version 1", "version 2") + TABLE, "upgrade alignkit"),
        (PSI_BLAST.replace("2 G", "3 G"), "line 5: should start with position 2"),
        (">a\nACGT\n", "neither a matrix nor a model"),
        ("", "neither a matrix nor a model"),
    ],
)
def test_bad_files_are_named(read, text, cause):
    with pytest.raises(ak.AlignkitError, match=cause):
        read(text)
