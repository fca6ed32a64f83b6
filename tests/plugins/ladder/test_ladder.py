"""The ladders `protein1` and `nucleotide1` as models: names, symmetry, exactness, storage."""

import itertools
import json
import pickle
from pathlib import Path

import numpy as np
import pytest

import alignkit as ak
import evolution
from alignkit.testing import check_plugin
from evolution import DNA, PROTEIN

RELEASED = json.loads(Path(__file__).with_name("ladders.json").read_text())
PAIRS = {name: (row["a"], row["b"]) for name, row in RELEASED.items()}
EACH_PAIR = pytest.mark.parametrize("pair", PAIRS.values(), ids=PAIRS)


@pytest.mark.parametrize("name", RELEASED)
def test_each_rung_gives_what_it_gave_when_it_was_named(name):
    """Results are reproduced by these names, so a change to a ladder needs another."""
    for mode in "global", "local":
        ensemble = ak.ensemble(*PAIRS[name], mode=mode)
        label, log_z = RELEASED[name][mode]
        assert ensemble.model.scoring.label == label
        assert ensemble.log_z == pytest.approx(log_z, abs=1e-3)


def test_those_pairs_reach_every_rung():
    labels = {row["global"][0] for row in RELEASED.values()}
    assert {f"protein1:{x}" for x in (20, 35, 52, 68, 82, 93, 99, "20-99")} <= labels
    assert {f"nucleotide1:{x}" for x in (55, 68, 80, 90, 96, 99, "55-99")} <= labels


@EACH_PAIR
def test_the_stated_name_gives_the_same_model_and_the_order_does_not_matter(pair):
    found = ak.ensemble(*pair)
    named = ak.ensemble(*pair[::-1], scoring=found.model.scoring.label)
    assert named.model.describe() == found.model.describe()
    assert named.log_z == pytest.approx(found.log_z, abs=2e-4)
    np.testing.assert_allclose(
        named.match_probabilities().T, found.match_probabilities(), atol=1e-4
    )


@pytest.mark.parametrize("name", ["protein, mixed", "dna, mixed", "dna, transcript"])
def test_backends_agree_and_stored_samples_keep_their_model(name, tmp_path):
    pytest.importorskip("alignkit_native._kernel", reason="built without a compiler")
    found, expected = (ak.ensemble(*PAIRS[name], backend=x) for x in ("native", "numpy"))
    assert found.log_z == pytest.approx(expected.log_z, abs=1e-4, rel=1e-6)
    np.testing.assert_allclose(
        found.match_probabilities(), expected.match_probabilities(), atol=1e-4
    )
    found.sample(5, seed=1).write_parquet(tmp_path / "samples.parquet")
    stored = ak.read_ensemble(tmp_path / "samples.parquet").ensemble
    assert stored.model.scoring.label == found.model.scoring.label
    assert stored.log_z == pytest.approx(found.log_z, abs=1e-4)
    assert pickle.loads(pickle.dumps(found)).log_z == found.log_z


def test_all_traces_add_up_to_one_with_the_chance_of_being_unrelated(backend):
    ensemble = ak.ensemble("ACGT", "TTG", molecule="dna", backend=backend)
    traces = [
        list(zip(rows, columns, strict=True))
        for size in range(4)
        for rows in itertools.combinations(range(4), size)
        for columns in itertools.combinations(range(3), size)
    ]
    chances = np.exp([ensemble.alignment(trace).log_probability for trace in traces])
    assert chances.sum() == pytest.approx(1, abs=1e-5)
    assert ensemble.alignment([]).score == pytest.approx(-ensemble.model.end_gaps.unrelated - 1 / 4)


def test_a_batch_gives_each_pair_its_own_rung():
    rows = ak.Aligner().batch(list(PAIRS.values()), threads=2)
    assert rows["scoring"].to_list() == [row["global"][0] for row in RELEASED.values()]
    assert rows["cigar"].to_list() == [ak.align(*pair).cigar for pair in PAIRS.values()]


def test_case_and_u_for_t_change_nothing():
    a, b = PAIRS["dna, mixed"]
    assert ak.ensemble(a.lower(), b.replace("T", "U")).log_z == ak.ensemble(a, b).log_z


def test_stops_pair_with_confidence():
    assert ak.align(*["MKTWLEHRDY*FVNPICSGQ*"] * 2).confidence.min() > 0.99


def test_noisy_reads_get_cheaper_and_shorter_gaps_than_relatives():
    rng = np.random.default_rng(0)
    a = DNA.random(1000, rng)
    read, relative = evolution.sequenced(a, 0.12, rng), evolution.evolved(DNA, a, 0.9, rng)
    noisy, usual = (ak.ensemble(x.a, x.b).model.gaps for x in (read, relative))
    assert noisy.open < usual.open - 1
    assert noisy.extend > 2 * usual.extend


@pytest.mark.parametrize(
    ("molecule", "overlap"), [(DNA, 25), (PROTEIN, 12)], ids=["dna", "protein"]
)
def test_a_short_overlap_and_a_short_fragment_are_found(molecule, overlap):
    for seed in range(20):
        whole = molecule.random(400, np.random.default_rng(seed))
        for start, end in (200 - overlap, 400), (90, 90 + overlap):
            found = ak.align(whole[:200], whole[start:end])
            sure = found.pairs[found.confidence > 0.5]
            assert len(sure) >= overlap - 2
            assert set(sure[:, 0] - sure[:, 1]) == {start}


@pytest.mark.parametrize("name", ["protein1:50", "protein1:x", "nucleotide1:55-68-80"])
def test_an_unknown_rung_is_answered_with_the_list(name):
    with pytest.raises(ak.AlignkitError, match=r"has the rungs \d\d, .* or a range such as"):
        ak.Aligner(scoring=name)


def test_the_e_value_is_not_that_of_a_rung_chosen_for_the_pair(command, folder):
    (folder / "pair.fa").write_text(">a\n{}\n>b\n{}\n".format(*PAIRS["protein, 93"]))
    facts = json.loads(command("align pair.fa --mode local --format json")[0])["facts"]
    assert facts["e_value_scoring"] == "pfasum31"


def test_they_conform():
    assert check_plugin("ladder") == ["scorings protein1", "scorings nucleotide1"]


def test_a_common_base_counts_for_less_and_codes_have_their_members_mean_odds():
    rich = "".join(np.random.default_rng(0).choice(list("AAAATTTTCG"), 2000))
    odds = np.exp(ak.ensemble("ACGTRN" + rich, "ACGTRN" + rich).problem.pair_table()[:6, :6])
    shares = np.array([0.4, 0.1, 0.1, 0.4])
    assert odds[1, 1] > 3 * odds[0, 0]
    np.testing.assert_allclose(odds[:4, :4] @ shares, 1, atol=0.01)
    np.testing.assert_allclose(odds[4, :5], 0.8 * odds[0, :5] + 0.2 * odds[2, :5], rtol=2e-3)
    assert (odds[5] == 1).all()


@pytest.mark.parametrize(
    ("molecule", "unit"), [(DNA, "CAG"), (DNA, "GGGGCC"), (PROTEIN, "Q"), (PROTEIN, "PHGGGWGQ")]
)
def test_a_long_expansion_may_lie_anywhere_in_its_repeat(molecule, unit):
    """From 20 copies to 120: the middle residue lies before the gap or after it, at even odds."""
    rng = np.random.default_rng(0)
    left, right = ("".join(rng.choice(list(molecule.letters), 60)) for _ in "lr")
    a, b = (left + unit * copies + right for copies in (20, 120))
    ensemble = ak.ensemble(a, b)
    assert [b[j] for j in ensemble.mea().pairs[:, 1]] == list(a)
    assert ensemble.match_probabilities()[len(a) // 2].max() == pytest.approx(0.5, abs=0.1)
