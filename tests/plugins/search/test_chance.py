"""E-values against brute force."""

import math
import random

import numpy as np
import pytest

import alignkit as ak
from alignkit_search import planting, search
from alignkit_search.alphabet import BASES
from alignkit_search.chance import Chance
from alignkit_search.facts import significance
from alignkit_search.options import scheme_for
from alignkit_search.scheme import Scheme

PROTEIN, DNA = "protein", "nucleotide"


def scheme_of(molecule, **options):
    return scheme_for(molecule, options)[1]


def test_planting_finds_the_chance_of_a_long_exact_match():
    """Far past brute force: two sequences of 40 share a word of 18 about once in 2e8."""
    matrix = ak.Matrix("ACGT", np.where(np.eye(4), 1, -30))
    scheme = scheme_of(DNA, scoring=matrix, gap_open=30, gap_extend=30)
    scores, weights = planting.sample(
        BASES, scheme.log_odds, lambda *pair: scheme.kernel.optimal(*pair)[0], (40, 40), 150
    )
    on_an_edge, inside = 2 * 23 - 1, 22**2  # starts; one inside must follow a mismatch
    assert weights[scores > 17.5].sum() == pytest.approx(
        (on_an_edge + 0.75 * inside) / 4**18, rel=0.2
    )
    assert weights.sum() == pytest.approx(1, rel=0.05)


@pytest.mark.parametrize(
    ("molecule", "options", "statistic", "m", "n"),
    [
        (PROTEIN, {}, "log_z", 75, 110),
        (PROTEIN, {}, "log_z", 400, 27),
        (PROTEIN, {}, "log_z", 9, 900),
        (PROTEIN, {}, "log_z", 20, 700),
        (PROTEIN, {}, "optimal", 75, 110),
        (DNA, {}, "log_z", 100, 60),
        (DNA, {}, "optimal", 20, 300),
        (PROTEIN, {"scoring": "blosum62", "gap_open": 10}, "log_z", 64, 100),
        (PROTEIN, {"scoring": "pam120", "temperature": 0.5}, "log_z", 50, 50),
    ],
)
def test_random_pairs_reach_each_depth_as_promised(molecule, options, statistic, m, n):
    assert all(
        0.5 < x < 2 for x in found_over_promised(scheme_of(molecule, **options), statistic, m, n)
    )


@pytest.mark.parametrize(("m", "n"), [(800, 800), (940, 940)])
def test_long_pairs_reach_each_depth_as_promised(m, n):
    scheme, generator = scheme_of(PROTEIN), np.random.default_rng(1)
    pairs = ([scheme.alphabet.draw(*x, generator) for x in ((1, m), (32, n))] for _ in range(40))
    scores = np.concatenate([scheme.scores("log_z", *pair) for pair in pairs])
    depths = Chance(scheme, "log_z").depths(scores, m, np.full(len(scores), n))
    assert all(0.5 < (depths > -math.log(x)).mean() / x < 2 for x in (0.1, 0.03))


def found_over_promised(scheme, statistic, m, n):
    chance, generator = Chance(scheme, statistic), np.random.default_rng(1)
    queries, targets = (scheme.alphabet.draw(*x, generator) for x in ((100, m), (400, n)))
    scores = np.concatenate([scheme.scores(statistic, queries[[at]], targets) for at in range(100)])
    depths = chance.depths(scores, m, np.full(len(scores), n))
    return [(depths > -math.log(promise)).mean() / promise for promise in (0.1, 0.01, 0.001)]


def test_gapped_blosum62_is_as_rare_as_ncbi_has_it():
    """With gaps 11 + L, NCBI's lambda is 0.267, K 0.041, and an alignment is 1.9 x - 30 long."""
    scheme = scheme_of(PROTEIN, scoring="blosum62", gap_open=12, gap_extend=1)
    score, length = 65, 512
    published = 0.041 * (length - (1.9 * score - 30)) ** 2 * math.exp(-0.267 * score)
    chance = Chance(scheme, "optimal", effort=2)
    (depth,) = chance.depths(np.array([score / scheme.model.kt]), length, np.array([length]))
    assert 0.5 < math.exp(-depth) / published < 2


def test_the_defaults_need_no_simulation(monkeypatch, proteins, dna):
    monkeypatch.setattr(planting, "sample", None)
    for molecule in proteins, dna:
        sequence = molecule.new(50)
        assert search([sequence], [sequence], evalue=1e-3)
        assert significance(ak.ensemble(sequence, sequence, mode="local"))["e_value"] < 1e-10


def test_the_e_value_of_an_alignment_is_honest(proteins):
    aligner = ak.Aligner(mode="local")
    pairs = [(proteins.new(80), proteins.new(120)) for _ in range(150)]
    facts = [significance(aligner.ensemble(*pair)) for pair in pairs]
    assert 15 <= sum(x["e_value"] < 0.22 for x in facts) <= 45  # a fifth of them
    assert facts[0]["e_value"] == pytest.approx(80 * 120 * 2 ** -facts[0]["bit_score"])


def test_an_alignment_and_a_search_of_one_target_agree(proteins):
    a = proteins.new(60) + "Q" * 20
    b = proteins.relative(a, 0.5)
    (hit,) = search([a], [b], scoring="blosum62")
    facts = significance(ak.ensemble(a, b, scoring="blosum62", mode="local"))
    assert facts == pytest.approx({"e_value": hit.e_value, "bit_score": hit.bit_score}, rel=1e-2)


def test_the_default_of_a_search_judges_for_a_model_that_reads_context(proteins):
    a = proteins.new(60)
    b = proteins.relative(a, 0.5)
    facts = significance(ak.ensemble(a, b, scoring="fitted1", mode="local"))
    assert facts["e_value_scoring"] == "pfasum31"
    assert facts["e_value"] == pytest.approx(search([a], [b])[0].e_value, rel=1e-2)


def test_alignments_without_an_e_value():
    assert significance(ak.ensemble("MKVLE", "MKVE")) == {}
    assert significance(ak.ensemble("MKVLE", "", mode="local")) == {}
    by_position = ak.ensemble("MK", "MKV", mode="local", scoring=ak.PairScores(np.ones((2, 3))))
    assert Scheme.of(by_position) is None
    assert significance(by_position) == {}
    facts = significance(ak.ensemble("ACGT", "ACGT", mode="local", scoring="unitary"))
    assert facts.keys() == {"note"}
    assert "no local regime" in facts["note"]


@pytest.mark.parametrize(("molecule", "letters"), [(PROTEIN, "KKEEDQNSRLIAGT"), (DNA, "AAATTTCG")])
def test_biased_composition_does_not_flood_the_results(molecule, letters):
    draw = random.Random(1).choices
    sequences = ["".join(draw(letters, k=150)) for _ in range(320)]
    assert len(search(sequences[:20], sequences[20:], evalue=1, mask=False)) <= 2 * 20


@pytest.mark.parametrize(
    ("molecule", "repeat"), [("proteins", "Q"), ("proteins", "PGA"), ("dna", "CA"), ("dna", "CAG")]
)
def test_low_complexity_does_not_flood_the_results(request, molecule, repeat):
    new = request.getfixturevalue(molecule).new
    query, *targets = (new(150) + (repeat * 48)[:48] + new(150) for _ in range(41))
    assert len(search([query], targets, evalue=0.1, mask=False)) == 40
    assert len(search([query], targets, evalue=0.1)) <= 1
