"""Exact matches are found, rank first, and have honest E-values."""

import math

import pytest
from Bio.Seq import reverse_complement

import alignkit as ak
from alignkit_search import search
from alignkit_search.strategies import STRATEGIES

QUERY = "RLTWTDVLFETECGVKRAKGEPIDYLEAPL"
COLLAGEN = "GPPGPAGPPGPPGPAGPPGPPGPSGPPGPP"


@pytest.mark.parametrize("length", [10, 16, 30, 300])
@pytest.mark.parametrize(("short", "long"), [(0, 150), (150, 0), (0, 3000)])
def test_an_exact_match_beats_the_mildest_change_at_any_length(proteins, length, short, long):
    left, right = proteins.new(length // 2), proteins.new(length // 2 - 1)
    near = proteins.new(short) + left + "V" + right + proteins.new(short)
    exact = proteins.new(long) + left + "I" + right + proteins.new(long)
    first, second, *_ = search([left + "I" + right], [near, exact])
    assert (first.target, first.identities, second.target) == ("target_2", length, "target_1")
    assert first.e_value < second.e_value
    assert first.bit_score > second.bit_score
    assert search([left + "I" + right], [near, exact], max_hits=1) == [first]


def test_strong_hits_rank_by_score_and_not_by_length(proteins):
    one, three = QUERY.replace("VK", "VA"), QUERY.replace("VK", "VA").replace("ET", "AA")
    hits = search([QUERY], [three, proteins.new(150) + one + proteins.new(150)], evalue=1e-6)
    assert [hit.target for hit in hits] == ["target_2", "target_1"]


def test_of_exact_matches_the_shortest_record_is_first(proteins):
    hits = search([QUERY], [QUERY + proteins.new(50), QUERY], evalue=1e-6)
    assert [hit.target for hit in hits] == ["target_2", "target_1"]


@pytest.mark.parametrize("strategy", STRATEGIES)
@pytest.mark.parametrize("length", [5, 6, 7, 8])
def test_a_peptide_finds_every_protein_that_holds_it(proteins, strategy, length):
    targets = [proteins.new(300) for _ in range(200)]
    peptide = targets[3][100 : 100 + length]
    targets[50] = "Q" * 30 + peptide.lower() + "Q" * 30 + peptide
    hits = search([peptide], targets, strategy=strategy)[:3]
    assert [(x.target, x.target_start, x.identities) for x in hits] == [
        ("target_51", 30, length),
        ("target_51", 60 + length, length),
        ("target_4", 100, length),
    ]


def test_peptides_hit_by_chance_as_often_as_their_e_values_say(proteins):
    targets = [proteins.new(400) for _ in range(100)]
    peptides = [proteins.new(4) for _ in range(150)]
    hits = search(peptides, [*targets, *peptides], evalue=3, molecule="protein")
    exact = [hit for hit in hits if hit.identities == 4]
    promised = sum({hit.query: hit.e_value for hit in exact}.values())
    found = sum(hit.target_length == 400 for hit in exact)
    assert abs(found - promised) < 3 * math.sqrt(promised)


@pytest.mark.parametrize(
    ("primer", "choices"), [("CCTGAGGTGCTA", 1), ("CCYGARGTNCTA", 16), ("ccugaggugcua", 1)]
)
def test_a_short_primer_is_found_on_both_strands(dna, primer, choices):
    site = "CCTGAGGTGCTA"
    template = dna.new(700) + site + dna.new(2000) + reverse_complement(site) + dna.new(300)
    hits = search([primer], [template])[:2]
    assert {(x.target_start, x.strand, x.cigar) for x in hits} == {
        (700, "+", "12M"),
        (2712, "-", "12M"),
    }
    assert hits[0].e_value == pytest.approx(2 * len(template) * choices / 4**12)


def test_a_query_too_short_for_the_limit_says_what_limit_would_do(proteins):
    targets = [proteins.new(300) + "LEL" for _ in range(100)]
    with pytest.warns(ak.AlignkitWarning, match="'query_1' is too short") as caught:
        assert search(["LEL"], targets) == []
    hits = search(["LEL"], targets, **caught[0].message.advice)
    assert len({hit.target for hit in hits}) == 100


def test_five_residues_are_found_though_chance_gives_more_than_the_limit():
    targets = ["MKWC" * 1000] * 900 + ["MKWCLALSLMKWC"]
    (hit,) = search(["LALSL"], targets)
    assert (hit.target, hit.target_start, hit.identities) == ("target_901", 4, 5)
    assert hit.e_value == pytest.approx(3.6e6 * 0.09019**3 * 0.07805 * 0.0712, rel=0.05)
    with pytest.warns(ak.AlignkitWarning, match="too short"):
        assert search(["LALSL"], targets, evalue=1) == []


def test_a_masked_query_finds_itself_and_says_that_it_was_masked():
    with pytest.warns(ak.AlignkitWarning, match="mostly masked.*--no-mask"):
        (hit,) = search([COLLAGEN], [COLLAGEN])
    assert (hit.query_start, hit.query_end, hit.identities) == (0, 30, 30)


def test_a_run_of_one_letter_is_no_evidence(dna):
    with pytest.warns(ak.AlignkitWarning, match="mostly masked"):
        assert search(["A" * 40], [dna.new(200) + "A" * 40]) == []
