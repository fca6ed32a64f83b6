"""Scores as other programs give them: match and mismatch, Biopython's matrices, BLAST's gaps."""

import json
import random

import numpy as np
import pytest
from Bio.Align import PairwiseAligner, substitution_matrices

import alignkit as ak

pytestmark = pytest.mark.filterwarnings("error::alignkit.AlignkitWarning")

BASES = "GATTACAGCAT", "GATTCCAGAT"
PROTEINS = "MKTWLEHRDYFVNPICS", "MKTWLEHRYFVNPICS"


def test_match_and_mismatch_in_a_command(run):
    line = "align p --match 2 --mismatch -3 --gap-open 5 --gap-extend 2 --decode optimal"
    printed = run(f"{line} --format json", p=BASES)
    found = json.loads(printed.out)
    assert (found["optimal_score"], found["alignment"]["cigar"]) == (10, "8M1D2M")
    assert (found["model"]["scoring"], printed.err) == ("match:2,-3", "")


@pytest.mark.parametrize("letters", ["ACGT", "ACDEFGHIKLMNPQRSTVWY"])
def test_optimal_scores_are_those_of_biopython(letters):
    rng = random.Random(0)
    peer = PairwiseAligner(match_score=5, mismatch_score=-4, gap_score=-1, open_gap_score=-8)
    peer.end_gap_score = 0
    aligner = ak.Aligner(match=5, mismatch=-4, gap_open=8, gap_extend=1)
    for _ in range(10):
        a, b = ("".join(rng.choices(letters, k=40)) for _ in "ab")
        assert aligner.ensemble(a, b).optimal_score == pytest.approx(peer.score(a, b))


@pytest.mark.parametrize(("match", "mismatch", "rate"), [(1, -1, np.log(3)), (1, -3, 1.374)])
def test_k_is_one_over_karlin_and_altschuls_lambda(match, mismatch, rate):
    model = ak.ensemble(*BASES, match=match, mismatch=mismatch).model
    assert 1 / model.k == pytest.approx(rate, abs=1e-3)


def test_k_may_be_given():
    assert ak.ensemble(*BASES, match=1, mismatch=0, k=0.5).model.k == 0.5


@pytest.mark.parametrize(
    ("options", "complaint"),
    [
        ({"match": 2}, "mismatch is needed too"),
        ({"match": 2, "mismatch": 4}, "for a penalty of 4 give -4"),
        ({"match": 1, "mismatch": 0}, "k is needed"),
        ({"match": 3, "mismatch": -1}, "k is needed"),
        ({"match": "nan", "mismatch": -1}, "match must be a finite number"),
        ({"match": 2, "mismatch": -3, "scoring": "dna"}, "a scoring of its own"),
    ],
)
def test_refusals(options, complaint):
    with pytest.raises(ak.AlignkitError, match=complaint):
        ak.align(*BASES, **options)


@pytest.mark.parametrize("molecule", ["auto", "dna"])
def test_a_batch_and_a_stored_ensemble(molecule, tmp_path):
    aligner = ak.Aligner(match=2, mismatch=-3, molecule=molecule)
    ensemble = aligner.ensemble(*BASES)
    (row,) = aligner.batch([BASES]).to_dicts()
    assert (row["scoring"], row["log_z"]) == ("match:2,-3", pytest.approx(ensemble.log_z, abs=1e-4))
    ensemble.sample(2, seed=0).write_parquet(tmp_path / "s.parquet")
    stored = ak.read_ensemble(tmp_path / "s.parquet").ensemble
    assert stored.model.describe() == ensemble.model.describe()


def test_a_published_matrix_of_biopython():
    matrix = substitution_matrices.load("BLOSUM62")
    ensemble = ak.ensemble(*PROTEINS, scoring=matrix, gap_open=12, gap_extend=1)
    assert (ensemble.optimal_score, ensemble.optimal().cigar) == (83, "8M1D8M")
    assert (ensemble.model.scoring.label, ensemble.model.k) == ("blosum62", 2 / np.log(2))


def test_other_matrices_of_biopython():
    own = substitution_matrices.Array("ACGT", 2, 2 * np.eye(4) - 1)
    assert ak.ensemble(*BASES, scoring=own).model.k == pytest.approx(1 / np.log(3), abs=1e-4)
    with pytest.raises(ak.AlignkitError, match="single letters"):
        ak.Aligner(scoring=substitution_matrices.load("SCHNEIDER"))  # of codons


@pytest.mark.parametrize(
    ("pair", "advice"),
    [
        (PROTEINS, "--scoring blosum62 --gap-open 12 --gap-extend 1"),
        (BASES, "--match 2 --mismatch -3 --gap-open 7 --gap-extend 2"),
    ],
)
@pytest.mark.parametrize("command", ["align", "batch --paired"])
def test_gap_costs_without_a_scoring_draw_one_line(run, command, pair, advice):
    pairs = pair * (3 if "batch" in command else 1)
    (line,) = run(f"{command} p --gap-open 11 --gap-extend 1", p=pairs).err.splitlines()
    assert line.startswith("alignkit: warning: gap costs")
    assert line.endswith(advice)
    assert not run(f"{command} p {advice}").err


def test_the_library_warns_in_its_own_words():
    for _ in range(2):
        with pytest.warns(ak.AlignkitWarning, match="scoring='blosum62', gap_open=12"):
            assert ak.ensemble(*PROTEINS, gap_open=11).model.describe()["gap_open"] == 11
