"""Matrices and profiles from alignments small enough to count by hand."""

import itertools
import math
from pathlib import Path

import numpy as np
import pytest

import alignkit as ak
import alignkit_matrices as matrices

FAMILY = ["MKVLAAGWCHEDY", "MKILSAGWCHEEY", "MRVL-AGFCHQDY", "MRILPAGWCHQDY"]


def odds(matrix, x, y):
    return pytest.approx(math.exp(matrix.score(x, y) / matrix.k), rel=1e-9)


def test_log_odds_follow_the_lecture():
    # Five columns without a gap, and eleven residues, of which three are A and three are G.
    matrix = matrices.log_odds_matrix([["AACGTT", "AGCGT-"]], pseudocount=0)
    assert odds(matrix, "A", "A") == (2 / 10) / (3 / 11) ** 2
    assert odds(matrix, "G", "A") == (1 / 10) / (3 / 11) ** 2
    assert matrix.score("A", "C") == -math.inf


def test_lower_case_is_untrusted_only_beside_upper_case():
    def built(*rows):
        return matrices.log_odds_matrix([rows]).values

    np.testing.assert_array_equal(built("ACGTacgt", "ACGAtttt"), built("ACGT", "ACGA"))
    np.testing.assert_array_equal(built("acgu", "acga"), built("ACGT", "ACGA"))


def test_blosum_counts_each_cluster_once():
    # The first three are chained at 80 %, though the first and third are only 60 % alike.
    clusters = [["ACGTA", "ACGTC", "ACGAC"], ["TCCTG"], ["GGGTT"]]
    counts = np.zeros((4, 4))
    for one, other in itertools.permutations(clusters, 2):
        for top, bottom in itertools.product(one, other):
            for x, y in zip(top, bottom, strict=True):
                counts["ACGT".index(x), "ACGT".index(y)] += 1 / len(one) / len(other)
    shares = (counts + 0.5) / (counts + 0.5).sum()
    expected = 2 * np.log2(shares / np.outer(shares.sum(0), shares.sum(0)))
    rows = [row + tail for row, tail in zip(itertools.chain(*clusters), "AAAA-", strict=True)]
    found = matrices.blosum_matrix([rows], 80, pseudocount=0.5)
    np.testing.assert_allclose(found.values, expected)


def test_pam_is_a_power_of_the_mutation_matrix():
    step = np.array([[0.98, 0.02], [0.01, 0.99]])  # at rest, a third are A
    expected = 10 * np.log10(np.linalg.matrix_power(step, 40) / [1 / 3, 2 / 3])
    np.testing.assert_allclose(matrices.pam_matrix(step, 40, "AB").values, expected)


def test_mutation_matrix_changes_one_in_a_hundred():
    rows = ["A" * 10 + "C" * 10 + "GT" * 10, "A" * 9 + "C" * 11 + "GT" * 10]
    step = matrices.mutation_matrix([rows], pseudocount=0)
    np.testing.assert_allclose(step.sum(axis=1), 1)
    assert np.array([19, 21, 20, 20]) / 80 @ (1 - step.diagonal()) == pytest.approx(0.01)
    assert step[0, 1] / step[1, 0] == pytest.approx(21 / 19)


def test_profile_of_one_row_is_the_matrix():
    a, b = "MKVLAAGWCHEDY", "MKILSGWCHJUEY"
    by_profile = ak.ensemble(a, b, scoring=matrices.build_profile([a], "gonnet250"))
    by_matrix = ak.ensemble(a, b, scoring="gonnet250")
    assert by_profile.log_z == pytest.approx(by_matrix.log_z, abs=1e-5)


def test_profile_weighs_rows_and_mixes_in_the_prior():
    # The twins share their votes: in the first column they have 1/4 each, and the third row 1/2.
    profile = matrices.build_profile(["A-C", "AGC", "GGC"], prior=1)
    share, evidence = 2 * (1 / 4 + 1 / 3) / 2, 1.5 - 1
    expected = 4 * (share * 0.75 + (1 - share) * 0.15)
    assert profile.residues == "AC"
    assert math.exp(profile.values[0, 0]) == pytest.approx(
        (evidence * 4 * share + expected) / (evidence + 1), rel=2e-3
    )


def test_profile_scores_by_position(backend):
    values = np.random.default_rng(0).normal(size=(5, 4))
    by_profile = ak.ensemble("NNNNN", "GAUC", scoring=ak.Profile("ACGT", values), backend=backend)
    by_pair = ak.ensemble("NNNNN", "GAUC", scoring=ak.PairScores(values[:, [2, 0, 3, 1]]))
    assert by_profile.log_z == pytest.approx(by_pair.log_z, abs=1e-5)


@pytest.mark.parametrize(
    ("call", "cause"),
    [
        (lambda: matrices.log_odds_matrix([["AC", "A"]]), "equally long"),
        (lambda: matrices.log_odds_matrix(FAMILY), "list of gapped rows"),
        (lambda: matrices.log_odds_matrix([]), "no trusted pair"),
        (lambda: matrices.log_odds_matrix([FAMILY], pseudocount=0), "no pair has N"),
        (lambda: matrices.blosum_matrix([FAMILY]), "less than 62 % alike"),
        (lambda: matrices.blosum_matrix([FAMILY], 0.62), "is a percentage"),
        (lambda: matrices.pam_matrix([[1, 1], [0, 1]], 10, "AB"), "sum to 1"),
        (lambda: matrices.pam_matrix(np.eye(4), 10), "reach every other"),
        (lambda: matrices.build_profile(FAMILY, "gonnet"), "one matrix"),
        (lambda: ak.align("MK", "MK", scoring=matrices.build_profile(FAMILY)), "13 positions"),
        (lambda: ak.align(*FAMILY[1::-1], scoring=matrices.build_profile(FAMILY)), "first"),
    ],
)
def test_bad_input_is_named(call, cause):
    with pytest.raises(ak.AlignkitError, match=cause):
        call()


@pytest.mark.parametrize(
    ("words", "build"),
    [
        (["log-odds"], lambda: matrices.log_odds_matrix([FAMILY])),
        (["blosum", "--identity", 90], lambda: matrices.blosum_matrix([FAMILY], 90)),
        (["pam"], lambda: matrices.pam_matrix(matrices.mutation_matrix([FAMILY]), 250)),
        (["profile", "--prior", 3], lambda: matrices.build_profile(FAMILY, prior=3)),
    ],
)
def test_command_writes_what_scoring_reads(program, words, build):
    Path("family.fasta").write_text("".join(f">{n}\n{row}\n" for n, row in enumerate(FAMILY)))
    assert program("matrix", *words, "family.fasta", "-o", "built") == (0, "", "")
    read, built = ak.Aligner(scoring="built").scoring, build()
    assert (type(read), read.k, read.gaps) == (type(built), built.k, built.gaps)
    np.testing.assert_array_equal(read.values, built.values.round(3))


def test_command_powers_a_file_of_chances(program):
    Path("step").write_text("A B\nA 0.9 0.1\nB 0.1 0.9\n")
    out = program("matrix", "pam", "--mutations", "step", "--distance", 2, "--decimals", 1)[1]
    assert out.splitlines()[-1].split() == ["B", "-4.4", "2.1"]  # odds of 0.36 and 1.64


def test_command_spares_its_input(program):
    Path("family.fasta").write_text(text := ">a\nMKV\n>b\nMKI\n")
    assert program("matrix", "profile", "family.fasta", "-o", "family.fasta")[0] == 2
    assert Path("family.fasta").read_text() == text
