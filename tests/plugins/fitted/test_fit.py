"""`alignkit fit`, and its model files."""

import gzip
import json
from pathlib import Path
from types import SimpleNamespace

import numpy as np
import pytest

import alignkit as ak
import alignkit_fitted
from alignkit.analysis import Family, evaluate, read_families
from alignkit.plugin import AMINO_ACIDS
from alignkit_fitted.calibration import calibrate
from alignkit_fitted.examples import Source, Varier, grouped, hold_out
from alignkit_fitted.files import fitted1, fitted2
from alignkit_fitted.model import Calibration
from contracts import check_json

SHIPPED = Path(alignkit_fitted.__file__).parent / "data/fitted2.json"


@pytest.fixture(autouse=True)
def small(monkeypatch):
    pytest.importorskip("alignkit_native._kernel", reason="too slow without the kernel")
    monkeypatch.setattr("alignkit_fitted.fitting._BATCH", 4)
    monkeypatch.setattr("alignkit_fitted.calibration._DECOYS", 1)


def test_it_learns_a_rule_that_holds_on_new_families(command, families, folder):
    _, progress = command(f"fit {families('mine', 40)} -o model.json --steps 150")
    assert "step 150 of 150: held-out Q" in progress
    document = json.loads((folder / "model.json").read_text())
    check_json(document, "model-2")
    assert (document["about"]["families"], document["about"]["held_out"]["families"]) == (32, 8)
    fresh = [family.reference(0, 1) for family in read_families(families("fresh", 20, seed=1))]
    assert evaluate(fresh, ak.Aligner(scoring="model.json")).q > evaluate(fresh).q + 0.3
    out, _ = command("align fresh/0.fa --scoring model.json --mode local")
    assert "model.json, local" in out


def test_a_seed_fixes_the_model_and_the_file_holds_it_exactly(families, folder):
    families("mine", 5)
    models = [alignkit_fitted.fit("mine", steps=3, holdout=0, seed=seed) for seed in (0, 0, 1)]
    models[0].write(folder / "model.json")
    first, again, other, read = (
        ak.ensemble("MKWVTFISL", "MRWTFLSV", scoring=model).log_z
        for model in [*models, "model.json"]
    )
    assert first == again == read != other


def test_it_goes_on_from_another_model(families):
    families("mine", 4), families("others", 3, seed=1)
    told = []
    model = alignkit_fitted.fit(
        "mine",
        "others",
        holdout="others",
        start="fitted1",
        steps=2,
        on_check=lambda *x: told.append(x),
    )
    held = [family.reference(0, 1) for family in read_families("others")]
    assert told[0] == (0, pytest.approx(evaluate(held, ak.Aligner(scoring="fitted1")).q))
    assert (model.about["start"], model.about["families"]) == ("fitted1", 4)


def test_calibration_cools_a_model_that_doubts_too_much_and_warms_a_rash_one(families):
    model, flanks = fitted1(), read_families(families("flanks", 20, seed=1))
    varier = Varier(flanks, ak.Matrix(AMINO_ACIDS, np.eye(20)), np.random.default_rng(0))

    def temperatures(found):
        held, earlier = [x.reference(0, 1) for x in found], Calibration(1.1, 0, 1.1, 0, 0)
        best = calibrate(AMINO_ACIDS, model._weights, held, varier, earlier, None)
        return best.temperature, best.local_temperature

    easy = [Family(x.name, x.sequences[:1] * 2) for x in read_families(families("easy", 20))]
    wrong = [  # the same sequences, with every pair off by one
        Family(x.name, [ak.Record("-" + x.rows[0].residues), ak.Record(x.rows[1].residues + "-")])
        for x in easy
    ]
    assert max(temperatures(easy)) < 1.1 < min(temperatures(wrong))
    assert temperatures(easy[:19]) == (1.1, 1.1)


def test_it_fits_nucleotides(families):
    families("rna", 6, letters="ACGU", rule=str.maketrans("A", "G"))
    model = alignkit_fitted.fit("rna", steps=3)
    assert model.molecule == "nucleotide"
    assert ak.align("GGACGUUCAGCAUG", "GGACGTTCAGCATG", scoring=model).cigar == "14M"


def test_related_families_are_held_out_together(families):
    found = read_families(families("mine", 6))
    word = "GACDEFHIKL"
    rows = [
        ("WW" + word, "YY" + word),
        (word + "PP", word + "QQ"),
        (found[0].sequences[0].residues,) * 2,
    ]
    found += [Family(str(n), map(ak.Record, pair)) for n, pair in enumerate(rows)]
    together = [{found[6], found[7]}, {found[0], found[8]}]
    assert [set(group) for group in grouped(found, "protein") if len(group) > 1] == together[::-1]
    for seed in range(10):
        held = set(hold_out(found, 0.4, "protein", np.random.default_rng(seed)))
        assert 0 < len(held) <= 3
        assert all(group <= held or not group & held for group in together)


def test_varied_examples_keep_their_pairs():
    rng = np.random.default_rng(0)
    row = "".join(rng.choice(list("ACGT"), 600))
    family = Family("long", [ak.Record(row), ak.Record("-" * 7 + row[7:300] + "--" + row[302:])])
    varier = Varier([family], ak.Matrix("ACGT", np.eye(4)), rng)
    batch = next(varier.batches([Source([family], "nucleotide")], 40))
    assert 0.65 < min(found.identity for found in batch) < 0.9
    assert all(len(found.trusted) == len(found.a) for found in batch)


@pytest.mark.parametrize(
    ("line", "complaint"),
    [
        ("mine/0.fa", "no family can be held out"),
        ("mine --holdout 1", "--holdout must be less than 1"),
        ("mine --holdout mine", "leaves none to learn from"),
        ("mine --holdout 20%", "--holdout must be a share such as 0.2, or a folder, not '20%'"),
        ("mine --steps 0", "--steps must be a whole number of 1 or more"),
        ("mine --start blosum62", "--start must be a fitted model"),
        ("mine --start fited1", "--start 'fited1' is unknown"),
        ("mine dna", "holds proteins but dna/0.fa DNA or RNA"),
        ("dna --start fitted1", "--start is a protein model"),
    ],
)
def test_a_refusal_leaves_the_old_model(line, complaint, command, families, folder):
    families("mine", 3), families("dna", 3, letters="ACGT", rule={})
    (folder / "model.json").write_text("old")
    assert complaint in command(f"fit {line} -o model.json", fails=True)
    assert (folder / "model.json").read_text() == "old"


def test_it_says_when_nothing_was_learned(command, families, monkeypatch):
    line, remark = f"fit {families('mine', 5)} -o model.json --steps 1", "no step did better"
    for qs, said in ([0.5, 0.4], True), ([0.4, 0.5], False):
        found = (SimpleNamespace(q=q, families=[], calibration_error=0) for q in [*qs, max(qs)])
        monkeypatch.setattr("alignkit_fitted.fitting.quietly", lambda *_, found=found: next(found))
        assert (remark in command(line)[1]) is said


def test_a_file_of_version_1_keeps_its_meaning():
    """Its network and end costs are all 0, so at its temperature of 2 it is this plain matrix."""
    path, pair = Path(__file__).with_name("model-1.json.gz"), ("GGACGTTCAGCATG", "GACGTAGCTTGA")
    check_json(json.loads(gzip.decompress(path.read_bytes())), "model-1")
    matrix = ak.Matrix("ACGT", 2 * np.eye(4) - 1, k=2)
    plain = ak.ensemble(*pair, scoring=matrix, gap_open=3, gap_extend=0.5, end_gaps="free")
    assert ak.ensemble(*pair, scoring=path).log_z == pytest.approx(plain.log_z, abs=1e-4)


@pytest.mark.parametrize(
    ("mode", "length", "k", "shift"),
    [
        ("global", 14, 2, 0),
        ("local", 5, 4, 0),
        ("local", 6, 4, 0.1),
        ("local", 15, 4, 0.5),
        ("local", 16, 4, 0.6),
        ("local", 20, 4, 0.6),
    ],
)
def test_a_file_of_version_2_keeps_its_meaning(mode, length, k, shift):
    """As version 1, but local mode has a temperature of 4, and a shift of 0.6 from 16 residues."""
    path = Path(__file__).with_name("model-2.json.gz")
    check_json(json.loads(gzip.decompress(path.read_bytes())), "model-2")
    pair = "GGACGTTCAGCATGCCATTGAC", "GACGTAGCTTGACATAGACA"[:length]
    matrix = ak.Matrix("ACGT", 2 * np.eye(4) - 1 - shift, k=k)
    costs = {"gap_open": 3 + shift, "gap_extend": 0.5 + shift, "end_gaps": "free"}
    plain = ak.ensemble(*pair, scoring=matrix, mode=mode, **costs)
    assert ak.ensemble(*pair, scoring=path, mode=mode).log_z == pytest.approx(plain.log_z, abs=1e-4)


@pytest.mark.parametrize("mode", ["global", "local"])
def test_a_model_of_version_1_is_written_as_version_2_with_the_same_values(mode, folder):
    fitted1().write(folder / "model.json")
    check_json(json.loads((folder / "model.json").read_text()), "model-2")
    old, new = (
        ak.ensemble("MKWVTFISL", "MRWTFLSV", scoring=x, mode=mode)
        for x in ("fitted1", "model.json")
    )
    assert old.log_z == new.log_z


@pytest.mark.parametrize(("name", "contract"), [("fitted1", "model-1"), ("fitted2", "model-2")])
def test_a_shipped_model_is_a_model_file(name, contract):
    path, pair = SHIPPED.with_stem(name), ("MKWVTFISL", "MRWTFLSV")
    check_json(json.loads(path.read_text()), contract)
    assert ak.ensemble(*pair, scoring=path).log_z == ak.ensemble(*pair, scoring=name).log_z


def test_without_a_bonus_no_words_are_counted(monkeypatch):
    monkeypatch.setattr("alignkit_fitted.model.Words", None)
    assert ak.align("MKWVTFISL", "MKWVTFISL", scoring=fitted2.__wrapped__()).cigar == "9M"


@pytest.mark.parametrize(
    ("old", "new", "complaint"),
    [
        ('"version": 2', '"version": 3', "of version 3; upgrade"),
        ('"version": 2', '"version": 0', "damaged model file: the version must be"),
        ('"version": 2', '"version": "1"', "damaged model file: the version must be"),
        ('"gaps":', '"gap":', "lacks 'gaps'"),
        ('"gaps":[', '"gaps":[1,', r"'gaps' must be numbers .* in shape \(4,\)"),
        ('"gaps":[', '"gaps":[-', "costs must be 0 or more"),
        ('"gaps":[', '"gaps":[NaN,1,1,1],"x":[', "'gaps' must be numbers"),
        ('"temperature":', '"temperature":0,"x":', "calibration is out of range"),
        ('"local_temperature":', '"local_temperature":0,"x":', "calibration is out of range"),
        ('"local_length":', '"local_length":NaN,"x":', "calibration is out of range"),
        ('"local_length":', '"x":', "lacks 'local_length'"),
        ('"ARND', '"RAND', "the alphabet must be"),
        ("\n}", "", "damaged model file"),
    ],
)
def test_a_damaged_file_is_named(old, new, complaint, folder):
    (folder / "model.json").write_text(SHIPPED.read_text().replace(old, new))
    with pytest.raises(ak.AlignkitError, match=complaint):
        ak.Aligner(scoring="model.json")


@pytest.mark.parametrize("line", ["evaluate mine", "fit mine", "fit others --holdout mine"])
def test_a_reference_in_a_folder_is_not_overwritten(line, command, families):
    families("mine", 3), families("others", 3, seed=1)
    assert "would overwrite the input" in command(f"{line} -o mine/1.fa", fails=True)
