"""Named scorings, against Biopython's tables and the papers' figures."""

import json
import math

import numpy as np
import pytest
from Bio.Align import substitution_matrices

import alignkit as ak
from alignkit.plugin import AMINO_ACIDS
from alignkit_matrices import evolutionary_distance
from alignkit_matrices.catalogue import SCALES
from alignkit_matrices.distance import pam_of
from alignkit_matrices.scale import derived_k

DNA = "ACGTTGCAAGCTTGCATGCA"


def named(name):
    return ak.Aligner(scoring=name).scoring


def table(matrix):
    return np.array([[matrix.score(x, y) for y in AMINO_ACIDS] for x in AMINO_ACIDS])


def biopython(name):
    return np.array(substitution_matrices.load(name).select(AMINO_ACIDS))


@pytest.mark.parametrize(
    ("ours", "theirs"),
    [("BLOSUM62", "BLOSUM62"), ("pam30", "PAM30"), ("Gonnet250", "GONNET1992")],
)
def test_tables_are_the_published_ones(ours, theirs):
    np.testing.assert_array_equal(table(named(ours)), biopython(theirs))


def test_pam_at_any_distance_meets_dayhoffs_table():
    # Hers is rounded to whole decibans, and was powered from a rounded mutation matrix.
    errors = abs(table(named("pam250.0")) - 10 * biopython("DAYHOFF"))
    assert errors.max() < 1
    assert errors.mean() < 0.3


@pytest.mark.parametrize("name", SCALES)
def test_each_published_k_makes_its_scores_log_odds(name):
    assert derived_k(named(name)) == pytest.approx(named(name).k, rel=0.13)


@pytest.mark.parametrize(
    ("series", "measure", "name", "open", "extend"),
    [
        ("gonnet", 60, "gonnet40", 25.73, 1.396),
        ("gonnet", 60.1, "gonnet80", 23.492, 1.396),
        ("gonnet", math.inf, "gonnet350", 18.727, 1.396),
        ("pam", 235, "pam120", 6, 1.4),
        ("pam_p", 10, "pam20_p", 12.5, 3.25),
        ("blosum", 70, "blosum62", 7.5, 0.9),
        ("blosum_p", 71, "blosum80_p", 15.5, 0.04),
    ],
)
def test_series_follow_the_thesis(series, measure, name, open, extend):
    matrix = named(series).at(measure)
    assert (matrix.label, matrix.gaps) == (name, ak.AffineGaps(open, extend))


def test_all_positive_variant_is_the_matrix_less_its_lowest_score():
    np.testing.assert_array_equal(table(named("blosum62_p")), biopython("BLOSUM62") + 4)


@pytest.mark.parametrize(
    ("difference", "pam"),
    [(0, 0), (0.5, -100 * math.log(0.45)), (0.751, 196), (0.848, 326), (0.95, math.inf)],
)
def test_pam_distance(difference, pam):
    assert pam_of(difference) == pytest.approx(pam)


def test_nucleotide_distance_is_jukes_and_cantors():
    alignment = ak.ensemble(DNA, DNA[:9] + "TT" + DNA[11:]).optimal()
    assert evolutionary_distance(alignment) == pytest.approx(10.7326, abs=1e-4)


def test_distance_command(program, globins_file):
    facts = json.loads(program("distance", globins_file, "--format", "json")[1])["facts"]
    assert facts["identity"] == 22 / 140
    assert 275 < facts["pam_distance"] <= 325  # for which probA takes Gonnet 300


def test_nucleotide_odds_have_their_identity_and_bias():
    matrix = named("dna:90,4")
    chances = np.exp(matrix.values / matrix.k) / 4
    np.testing.assert_allclose(chances.sum(axis=1), 1, atol=1e-3)
    np.testing.assert_allclose(chances[0], [0.9, 0.1 / 6, 0.4 / 6, 0.1 / 6], rtol=1e-3)
    assert matrix.score("C", "U") == matrix.score("A", "G")


def test_unitary():
    assert ak.ensemble("ACGU", "AGGT", scoring="unitary").optimal_score == 3


def test_auto_goes_by_molecule():
    assert ak.ensemble("MKVLE", "MKILE").model.scoring.label == "protein1:82"
    assert ak.ensemble(DNA, DNA.replace("T", "u")).model.scoring.label == "nucleotide1:99"


def test_protein_series_refuses_dna():
    with pytest.raises(ak.AlignkitError, match="is for proteins"):
        ak.ensemble(DNA, DNA, scoring="blosum")


def test_rule_for_unlisted_letters():
    matrix = named("gonnet250")

    def odds(x, y):
        return math.exp(matrix.score(x, y) / matrix.k)

    assert (matrix.score("U", "u"), matrix.score("O", "R")) == (11.5, matrix.score("K", "R"))
    assert odds("J", "M") == pytest.approx((odds("I", "M") + odds("L", "M")) / 2)
    assert odds("B", "Z") == pytest.approx(np.mean([odds(x, y) for x in "DN" for y in "EQ"]))
    assert {matrix.score("X", y) for y in "WBX"} == {0}
    assert {matrix.score("*", y) for y in "WX*"} == {matrix.values.min()}
    np.testing.assert_allclose(matrix.table, matrix.table.T)
    assert named("blosum62").score("B", "D") == 4  # its own entry


def test_blasts_blosum80_is_the_same_table_in_half_bits():
    pytest.importorskip("blosum")
    blast, thirds = named("blosum80_blast"), named("blosum80")
    assert [blast.score(x, x) for x in "ARNDCW"] == [5, 6, 6, 6, 9, 11]  # as in NCBI's file
    assert thirds.score("A", "A") == 7
    # Each is rounded by at most half of its unit.
    assert abs(table(blast) / 2 - table(thirds) / 3).max() <= 1 / 4 + 1 / 6
    assert derived_k(blast) == pytest.approx(blast.k, rel=0.05)
