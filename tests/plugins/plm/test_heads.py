"""Heads on supplied embeddings, which need no PyTorch and no download."""

import contextlib
import hashlib
import importlib.util
import itertools
import json
import os
import shlex
import shutil
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
from safetensors import safe_open
from safetensors.numpy import load_file, save_file

import alignkit as ak
import evolution
from alignkit.plugin import InputError, OptionError, find
from alignkit_plm import Head, extra, with_head
from alignkit_plm.embeddings import Supplied
from alignkit_plm.head import OUTPUTS, shipped
from alignkit_plm.reader import DiskCache, Reader
from contracts import check_json

FIXTURE = Path(__file__).with_name("head-1.safetensors")
"""It reads 2 numbers, which are the direction. It takes nothing from `fitted2`; gaps cost 3 and
0.5, and ends nothing. Its temperature is 2, or in local mode 4 with a shift of 0.25."""
SECOND = FIXTURE.with_name("head-2.safetensors")
"""The same in version 2, but two hidden units take the negative part off each number, the cosine
is worth 3, and the head's share is 0.75."""
DIGESTS = {
    "esm2_8m_v1": "48755c537cfe7319babd8871c55ae8748e32edeaeccef51cc3edc2a4f00588b2",
    "esm2_35m_v1": "0d2a45a3f5f0bb08b123661f510f2e06bb85c99ebe6c819acf07dffc72c5094f",
    "esm2_150m_v1": "c5774a3e452b138e13b3f5ebd2114a0ebbdef9f8dd3174633026efa14323b338",
}
NAMED_LOG_Z = [
    [94.349, 89.013, 94.349, 89.013, 42.118, 37.48],
    [48.007, 48.195, 121.018, 113.282, 80.704, 71.798],
    [27.626, 36.866, 80.64, 76.091, 54.057, 49.972],
    [26.905, 36.851, 48.437, 44.895, 42.634, 38.665],
    [163.639, 158.694, 127.709, 120.87, 91.772, 85.414],
]


def header(path):
    with safe_open(path, "np") as file:
        return json.loads(file.metadata()["alignkit"])


def states_of(records, width=2):
    rng = np.random.default_rng(1)
    return {x.name: rng.normal(size=(len(x), width)).astype(np.float32) for x in records}


@pytest.mark.parametrize(("mode", "temperature", "shift"), [("global", 2, 0), ("local", 4, 0.25)])
def test_a_stored_head_scores_by_the_cosine(proteins, mode, temperature, shift):
    check_json(header(FIXTURE), "head-1")
    states = states_of(pair := proteins(2))
    x, y = (own / np.linalg.norm(own, axis=1, keepdims=True) for own in states.values())
    plain = ak.PairScores(5 * x @ y.T - shift, k=temperature)
    expected = ak.ensemble(
        *pair, scoring=plain, gap_open=3 + shift, gap_extend=0.5 + shift, mode=mode
    )
    found = ak.ensemble(*pair, scoring=with_head(FIXTURE, embeddings=states), mode=mode)
    assert found.log_z == pytest.approx(expected.log_z, abs=1e-4)
    np.testing.assert_allclose(
        found.match_probabilities(), expected.match_probabilities(), atol=1e-4
    )


@pytest.mark.parametrize(("length", "share"), [(55, 0.75), (40, 0.375)])
def test_a_head_and_the_default_have_their_shares_of_the_score(proteins, length, share):
    check_json(header(SECOND), "head-2")
    states = states_of(pair := proteins(2, length))
    states = {name: np.where(x.max(1, keepdims=True) > 0, x, -x) for name, x in states.items()}
    x, y = (z.clip(0) / np.linalg.norm(z.clip(0), axis=1, keepdims=True) for z in states.values())
    ours, default = (
        ak.ensemble(*pair, scoring=z) for z in (with_head(SECOND, embeddings=states), "auto")
    )
    own = ak.PairScores(3 * x @ y.T, k=2)
    head = ak.ensemble(*pair, scoring=own, gap_open=3, gap_extend=0.5)
    for sample in default.sample(20, seed=0):
        found, of_head, of_default = (
            z.alignment(sample.pairs).score / z.model.kt for z in (ours, head, default)
        )
        assert found == pytest.approx(share * of_head + (1 - share) * of_default, abs=1e-3)


@pytest.mark.parametrize("path", [FIXTURE, SECOND])
def test_a_head_is_written_as_it_was_read(proteins, tmp_path, path):
    Head.read(path).write(copy := tmp_path / "copy")
    check_json(header(copy), "head-2")
    states = states_of(pair := proteins(2))
    found = {
        ak.ensemble(*pair, scoring=with_head(x, embeddings=states)).log_z for x in (path, copy)
    }
    assert len(found) == 1


def test_a_changed_bit_in_a_head_changes_no_score_unnoticed(tmp_path):
    def content(head):
        return head._calibration, {name: x.tobytes() for name, x in head._parameters.items()}

    whole, expected = SECOND.read_bytes(), content(Head.read(SECOND))
    for at in [*range(800), *range(800, len(whole), 37)]:
        (path := tmp_path / "head").write_bytes(
            whole[:at] + bytes([whole[at] ^ 1]) + whole[at + 1 :]
        )
        with contextlib.suppress(InputError):
            assert content(Head.read(path)) == expected


def test_the_shipped_heads_never_change():
    assert {x: hashlib.sha256(y.read_bytes()).hexdigest() for x, y in shipped().items()} == DIGESTS
    for path in shipped().values():
        check_json(header(path), "head-2")


def test_a_named_model_keeps_its_scores():
    """The constants in the code are part of it too. These are its values when it was named."""
    text = "MQIFVKTLTGKTITLEVEPSDTIENVKAKIQDKEGIPPDQQRLIFAGKQLEDGRTLSDYNIQKESTLHLVLRLRGG"
    pieces = text[:11] + text[:30:-1][:15] + text[26:36] + text[:45:-1] + text[66:]
    a, found = ak.Record(text, "a"), []
    for other in text[::-1], pieces, pieces[:51], pieces[:50], text[:40] + text[::-1]:
        pair = a, ak.Record(other, "b")
        states = {x.name: np.cos(np.outer(np.arange(len(x)), np.arange(960))) for x in pair}
        for rung, mode in itertools.product([None, 20, 35], ["global", "local"]):
            scoring = with_head("esm2_8m_v1", rung, embeddings=states)
            found.append(ak.ensemble(*pair, scoring=scoring, mode=mode).log_z)
    np.testing.assert_allclose(np.reshape(found, (5, 6)), NAMED_LOG_Z, atol=2e-3)


@pytest.mark.parametrize("mode", ["global", "local"])
def test_swapping_the_sequences_transposes_the_probabilities(proteins, mode):
    a, b = proteins(2)
    scoring = with_head("esm2_8m_v1", embeddings=states_of([a, b], 960))
    one, other = (ak.ensemble(*pair, scoring=scoring, mode=mode) for pair in ((a, b), (b, a)))
    np.testing.assert_allclose(one.match_probabilities(), other.match_probabilities().T, atol=1e-4)


@pytest.mark.parametrize("cut", [evolution.cut_protein, evolution.cut_peptide])
def test_close_pairs_are_aligned_as_by_default_and_never_embedded(cut):
    rng, scoring = np.random.default_rng(0), with_head("esm2_35m_v1", embeddings={})
    for pair in (cut(evolution.PROTEIN.random, rng) for _ in range(20)):
        found, default = (ak.align(pair.a, pair.b, scoring=x) for x in (scoring, "auto"))
        assert found.cigar == default.cigar
        np.testing.assert_array_equal(found.confidence, default.confidence)


def test_a_close_domain_beside_a_distant_one_uses_both_rungs(proteins):
    shared, *others = (x.residues for x in proteins(3, 80))
    a, b = (ak.Record(shared + x, name) for x, name in zip(others, "ab", strict=True))
    scoring = with_head("esm2_8m_v1", embeddings=states_of([a, b], 960))
    found = ak.ensemble(a, b, scoring=scoring)
    assert found.model.scoring.name == "esm2_8m_v1:20-99"
    assert found.match_probabilities().diagonal()[:75].min() > 0.99


@pytest.mark.parametrize("form", ["folder", "digests", "npz"])
def test_embeddings_come_from_files(proteins, run, form):
    states = states_of(pair := proteins(2))
    Path(place := "states").mkdir()
    for record in pair:
        digest = hashlib.sha256(record.residues.encode()).hexdigest()
        np.save(f"states/{digest if form == 'digests' else record.name}.npy", states[record.name])
    if form == "npz":
        np.savez(place := "states.npz", **states)
    Path("h.safetensors").write_bytes(FIXTURE.read_bytes())
    line = f"align p --format json --scoring head:h.safetensors,embeddings={place}"
    found = json.loads(run(line, p=[x.residues for x in pair]).out)
    expected = ak.ensemble(*pair, scoring=with_head(FIXTURE, embeddings=states))
    assert found["log_z"] == pytest.approx(expected.log_z)


@pytest.mark.parametrize(
    ("states", "complaint"),
    [
        (None, "has no embedding"),
        (np.ones((57, 2)), "none for special tokens"),
        (np.ones(55), "a row for each residue"),
        (np.ones((55, 3)), "takes 2 numbers"),
        (np.full((55, 2), np.nan), "NaN"),
        ("text", "not an array of numbers"),
    ],
)
def test_a_bad_embedding_fails_only_its_own_pairs(proteins, states, complaint):
    bad, a, b = proteins(3)
    given = states_of([a, b]) | ({} if states is None else {bad.name: states})
    rows = ak.Aligner(scoring=with_head(FIXTURE, embeddings=given)).batch([(a, bad), (a, b)])
    assert complaint in rows["error"][0]
    assert rows["error"][1] is None


def test_two_sequences_do_not_share_an_embedding_by_name(proteins):
    a, b = (ak.Record(x.residues[:55], "same") for x in proteins(2))
    with pytest.raises(InputError, match="two different sequences are named 'same'"):
        ak.align(a, b, scoring=with_head(FIXTURE, embeddings=states_of([a])))


def test_the_embedding_of_an_unknown_residue_counts_for_nothing(proteins):
    a, b = proteins(2)
    pair = ak.Record("XXx*" + a.residues, a.name), b
    states = states_of(pair, 960)
    other = states | {a.name: np.vstack([states[b.name][:4], states[a.name][4:]])}
    scorings = (with_head("esm2_8m_v1", embeddings=x) for x in (states, other))
    assert len({ak.ensemble(*pair, scoring=x).log_z for x in scorings}) == 1


def test_the_fingerprint_follows_the_head_and_the_embeddings(proteins):
    states = states_of(proteins(2), 960)
    other = states | {"p0": -states["p0"]}
    cases = [("8m", states), ("8m", dict(states)), ("8m", other), ("35m", states)]
    found = [with_head(f"esm2_{x}_v1", embeddings=y).fingerprint() for x, y in cases]
    assert found[0] == found[1]
    assert len(set(found)) == 3


@pytest.mark.parametrize(
    ("in_header", "in_tensors", "complaint"),
    [
        ({"version": 3}, {}, "upgrade alignkit"),
        ({"format": "other"}, {}, "not a head file"),
        ({"calibration": {}}, {}, "lacks 'temperature'"),
        ({}, {"gaps": np.array([-1.0, 1])}, "negative"),
        ({}, {"offset": np.zeros(3)}, "'offset' must hold"),
        ({}, {"default": np.full(3, np.nan)}, "'default' must hold"),
    ],
)
def test_a_damaged_head_is_refused(tmp_path, in_header, in_tensors, complaint):
    metadata = {"alignkit": json.dumps(header(FIXTURE) | in_header)}
    save_file(load_file(FIXTURE) | in_tensors, path := tmp_path / "head", metadata)
    with pytest.raises(InputError, match=complaint):
        Head.read(path)


def test_dna_is_refused(run):
    dna = ["ACGTTGCATGCCGATAGGCTAACGTTAGC" * 2, "ACGTTGCATGGATAGGCTAACGTTAGC" * 2, "ACGTTGCA" * 5]
    Path("h").write_bytes(FIXTURE.read_bytes())
    for command, given in ("align", dna[:2]), ("msa", dna):
        printed = run(f"{command} d --scoring head:h,embeddings=.", status=2, d=given)
        assert "scores proteins" in printed.err
        assert "--translate" in printed.err


def test_letters_that_could_be_dna_are_protein():
    found = ak.ensemble("GATSAGTCGSA", "GATSAGCGSA", scoring=with_head(FIXTURE, embeddings={}))
    assert found.model.scoring.molecule == "protein"


def test_the_disk_cache_drops_what_has_gone_unused_for_longest(tmp_path):
    cache, outputs = DiskCache(tmp_path, 2 * (40 * OUTPUTS + 200)), np.ones((10, OUTPUTS), "f4")
    (mine := tmp_path / "mine.npy").write_bytes(bytes(10**5))
    for age, key in enumerate("abc"):
        cache.add(key, outputs)
        os.utime(next(tmp_path.glob(f"{key}.*")), (age, age))
    np.testing.assert_array_equal(cache.get("a", 10), outputs)
    cache.trim()
    assert [cache.get(key, 10) is not None for key in "abc"] == [True, False, True]
    assert mine.exists()


def test_a_stored_cache_is_read(tmp_path):
    """Its one file holds the numbers from 0 for the sequence MK, under the head of version 2."""
    cache = DiskCache(shutil.copytree(FIXTURE.with_name("cache-1"), tmp_path / "cache"))
    reader = Reader(head=Head.read(SECOND), embeddings=Supplied({}), disk=cache)
    (found,) = reader.prepared([ak.Record("MK")])
    np.testing.assert_array_equal(found, np.arange(2 * OUTPUTS).reshape(2, OUTPUTS))


def test_the_disk_cache_notices_damage_anywhere(tmp_path):
    cache = DiskCache(tmp_path)
    cache.add("a", np.ones((1, OUTPUTS), "f4"))
    assert cache.get("a", 2) is None
    whole = (path := next(tmp_path.iterdir())).read_bytes()
    for at in range(0, len(whole), 20):
        for damaged in whole[:at], whole[:at] + bytes([whole[at] ^ 1]) + whole[at + 1 :]:
            path.write_bytes(damaged)
            assert cache.get("a", 1) is None


def test_without_the_extra_the_name_gives_the_install_command(monkeypatch, tmp_path):
    (checkout := tmp_path / "my checkout").mkdir()
    monkeypatch.setattr(importlib.util, "find_spec", lambda name: None)
    for origin, wanted in [
        ({"url": checkout.as_uri(), "dir_info": {}}, [f"{checkout}[esm]"]),
        ({"url": checkout.as_uri(), "dir_info": {"editable": True}}, ["-e", f"{checkout}[esm]"]),
        (
            {"url": "https://example.org/a", "vcs_info": {"vcs": "git", "commit_id": "12"}},
            ["alignkit[esm] @ git+https://example.org/a@12"],
        ),
        ({}, [".[esm]"]),
    ]:
        monkeypatch.setattr(extra, "_origin", lambda origin=origin: json.dumps(origin))
        with pytest.raises(OptionError, match=r"needs the extra alignkit\[esm\]") as raised:
            find("scorings", "esm2", ak.Scoring)
        assert str(raised.value).endswith(
            shlex.join([sys.executable, "-m", "pip", "install", *wanted])
        )


def test_neither_a_head_nor_its_stored_samples_import_pytorch(proteins, tmp_path):
    states = states_of(pair := proteins(2), 960)
    ensemble = ak.ensemble(*pair, scoring=with_head("esm2_8m_v1", embeddings=states))
    (samples := ensemble.sample(5, seed=1)).write_parquet(path := tmp_path / "s.parquet")
    code = (
        "import sys; sys.modules['torch'] = None; import alignkit, alignkit_plm.fitting;"
        "print(*alignkit.read_ensemble(sys.argv[1])[4].rows)"
    )
    printed = subprocess.check_output([sys.executable, "-c", code, path], text=True)
    assert tuple(printed.split()) == samples[4].rows
