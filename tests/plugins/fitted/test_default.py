"""The fitted models, and the default for distant proteins, as users meet them."""

import json
import pickle
import sys
from pathlib import Path

import numpy as np
import pytest

import alignkit as ak
from alignkit.plugin import AMINO_ACIDS
from alignkit.testing import check_plugin
from alignkit_fitted import compiled
from alignkit_fitted.files import fitted1

GLOBINS = Path(__file__).parents[3] / "examples/globins.fasta"
A, B = (record.residues for record in ak.read_records(GLOBINS))
# From their structures, as the thesis lists them: start in each, and length.
STRUCTURAL = {
    (i + k, j + k) for i, j, n in [(2, 1, 42), (89, 79, 9), (100, 91, 50)] for k in range(n)
}


def drawn(letters, length, seed):
    return "".join(np.random.default_rng(seed).choice(list(letters), length))


def test_the_output_names_the_rung_of_the_default(command):
    out, _ = command(f"align {GLOBINS} --format json")
    result = json.loads(out)
    assert result["model"]["scoring"] == "protein1:20"
    assert result["facts"]["looks_unrelated"] is False


def test_it_gives_what_it_gave_when_it_was_named():
    """Results are reproduced by this name, so a change to the model needs another."""
    assert ak.ensemble(A, B, scoring="fitted1").log_z == pytest.approx(26.7963, abs=2e-4)


def test_it_conforms():
    assert "scorings fitted1" in check_plugin("fitted")


@pytest.mark.parametrize("mode", ["global", "local"])
def test_it_is_symmetric_and_the_same_on_each_backend(mode, backend):
    expected = ak.ensemble(A[:70], B[:60], mode=mode, backend="numpy")
    found = ak.ensemble(B[:60], A[:70], mode=mode, backend=backend)
    assert found.log_z == pytest.approx(expected.log_z, abs=1e-4)
    assert found.optimal_score == pytest.approx(expected.optimal_score, rel=1e-6)
    np.testing.assert_allclose(
        found.match_probabilities().T, expected.match_probabilities(), atol=1e-4
    )


def test_it_is_the_same_without_its_extension(monkeypatch, calls):
    expected = ak.ensemble(A, B, scoring="fitted1").log_z
    monkeypatch.setitem(sys.modules, "alignkit_fitted._network", None)
    in_numpy = calls(compiled, "in_numpy")
    found = ak.ensemble(A, B, scoring=fitted1.__wrapped__()).log_z
    assert in_numpy
    assert found == pytest.approx(expected, abs=1e-4)


@pytest.mark.parametrize("flank", [0, 300])
def test_it_finds_the_structural_alignment_of_the_globins(flank):
    around = "ADEGKLNPQRSTVAELG"
    found = ak.align(A, drawn(around, flank, 1) + B + drawn(around, flank, 2)).pairs - [0, flank]
    assert len(STRUCTURAL & set(map(tuple, found.tolist()))) >= 0.85 * len(STRUCTURAL)


def test_local_mode_keeps_to_a_shared_domain():
    a, b = (drawn("ADEGKLNPQRSTV", 200, s) + A + drawn("ADEGKLNPQRSTV", 200, s + 1) for s in (1, 3))
    i, j = ak.ensemble(a, b, mode="local").mea(0.5).pairs.T
    assert set(range(200, 200 + len(A))) <= set(i[i == j])
    assert len(i) < len(A) + 40


def test_identical_residues_count_for_more_in_close_proteins():
    def score(a, b):
        return ak.ensemble(a, b, scoring="fitted1").problem.pairs.table[0, 0]

    close = "".join("G" if at % 5 == 0 else x for at, x in enumerate(A))
    assert score(A, close) == score(close + B, A) == score(A, A) > score(A, B)
    long = (drawn("AAADEEGKKLLNPQRSSTVIFHMYLTDV", 1000, seed) for seed in (0, 1))
    assert score(*long) == score("W" * 99, "W" * 99) == score("", "WKV") == score(A, B)


def test_letters_follow_the_rule_of_matrices():
    assert ak.ensemble("MUKOw", B).log_z == ak.ensemble("MCKKW", B).log_z
    assert not ak.ensemble("XXX", B).problem.pair_table().any()
    with pytest.raises(ak.AlignkitError, match=r"position 2: '\?' is not an amino acid"):
        ak.ensemble("M?K", B, scoring="fitted1")


def test_gap_costs_of_your_own_are_plain():
    with pytest.warns(ak.AlignkitWarning, match="no longer calibrated"):
        model = ak.ensemble(A, B, gap_open=12).model.describe()
    assert (model["scoring"], model["gap_open"], model["gap_extend"]) == ("protein1:20", 12, 1)


def test_a_used_aligner_pickles():
    expected = (aligner := ak.Aligner()).align(A, B)
    assert pickle.loads(pickle.dumps(aligner)).align(A, B) == expected


@pytest.mark.parametrize("letters", [AMINO_ACIDS, "AAADEEGKKLLNPQRSSTVIF", "ACGT", "AACGTT"])
def test_unrelated_sequences_are_called_so_and_get_few_confident_pairs(letters):
    ensembles = [
        ak.ensemble(drawn(letters, 150, n), drawn(letters, 170, 99 + n)) for n in range(20)
    ]
    assert sum(found.looks_unrelated for found in ensembles) >= 17
    assert np.mean([(found.mea().confidence > 0.8).sum() for found in ensembles]) < 0.1 * 150


@pytest.mark.parametrize("letters", [AMINO_ACIDS, "ACGT"])
@pytest.mark.parametrize("every", [5, 1000])
def test_a_shared_stretch_shows_kinship(letters, every):
    shared = drawn(letters, 80, 0)
    changed = "".join("A" if at % every == 0 else x for at, x in enumerate(shared))
    a, b = drawn(letters, 300, 1) + shared, drawn(letters, 99, 2) + changed + drawn(letters, 200, 3)
    assert not ak.ensemble(a, b).looks_unrelated


def test_the_summary_says_that_they_look_unrelated(command, folder):
    (folder / "pair.fa").write_text(f">a\n{A}\n>b\n{drawn('TSGVYNDKPW', 200, 0)}\n")
    assert "look unrelated" in command("align pair.fa")[0]
    assert "look unrelated" in command("align pair.fa --scoring blosum62")[0]
