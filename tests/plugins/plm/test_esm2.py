"""The real ESM-2 8M, on the CPU. The first run downloads its 31 MB."""

import itertools
import json
import pickle
from pathlib import Path

import numpy as np
import pytest
from Bio.Data.CodonTable import standard_dna_table

import alignkit as ak
from alignkit.plugin import OptionError, find
from alignkit.testing import check
from alignkit_plm import Head, names, weights
from fixtures.extras import require, require_torch

torch = require_torch()
hub = require("huggingface_hub")

from alignkit_plm import encoder  # noqa: E402

NAME = "esm2_8m_v1"
CHECKPOINT = Head.read(NAME)._checkpoint
UBIQUITIN = "MQIFVKTLTGKTITLEVEPSDTIENVKAKIQDKEGIPPDQQRLIFAGKQLEDGRTLSDYNIQKESTLHLVLRLRGG"
SUMO1 = (  # from position 21 on, it lines up with ubiquitin without a gap
    "MSDQEAKPSTEDLGDKKEGEYIKLKVIGQDSSEIHFKVKMTTHLKKLKESYCQRQGVPMNSLRFLFEGQRIADNHTPKELGMEEED"
    "VIEVYQEQTGG"
)


@pytest.fixture(autouse=True)
def embedded(monkeypatch):
    """Each test starts with empty caches. This lists what goes through the network, by pass."""
    names._shared_reader.cache_clear()
    states, passes = encoder.Encoder._states, []
    monkeypatch.setattr(encoder.Encoder, "_states", lambda *x: passes.append(x[1]) or states(*x))
    return passes


@pytest.fixture(scope="module")
def folder():
    for file in "config.json", weights.FILE:
        path = hub.hf_hub_download(CHECKPOINT.repository, file, revision=CHECKPOINT.revision)
    return Path(path).parent


def test_the_states_are_those_of_transformers(folder):
    transformers = require("transformers")
    model = transformers.EsmModel.from_pretrained(folder, add_pooling_layer=False).eval()
    model.encoder.emb_layer_norm_after = None
    vocabulary = hub.hf_hub_download(
        CHECKPOINT.repository, "vocab.txt", revision=CHECKPOINT.revision
    )
    tokenizer, texts = (
        transformers.EsmTokenizer(vocabulary),
        [UBIQUITIN, "ACDEFGHIKLMNPQRSTVWYXBUZO"],
    )
    for text, found in zip(
        texts, weights.load_encoder(CHECKPOINT, None, "cpu")(texts), strict=True
    ):
        with torch.no_grad():
            states = model(**tokenizer(text, return_tensors="pt"), output_hidden_states=True)
        layers = (states.hidden_states[at][0, 1:-1] for at in CHECKPOINT.layers)
        expected = torch.cat([torch.nn.functional.layer_norm(x, (320,)) for x in layers], 1)
        np.testing.assert_allclose(found, expected, atol=1e-3)


def test_ubiquitin_finds_its_place_in_sumo(proteins):
    true = np.arange(76), np.arange(21, 97)
    assert ak.ensemble(UBIQUITIN, SUMO1, scoring=NAME).match_probabilities()[true].mean() > 0.9
    assert (ak.align(UBIQUITIN, proteins(1, 90)[0], scoring=NAME).confidence > 0.8).sum() < 5


@pytest.mark.parametrize("mode", ["global", "local"])
def test_a_domain_is_found_beyond_the_first_window(proteins, mode):
    long = proteins(1, 1030)[0].residues + SUMO1
    found = ak.align(UBIQUITIN, long, scoring=NAME, mode=mode).pairs
    assert (found[:, 1] - found[:, 0] == 1030 + 21).sum() >= 70


@pytest.mark.parametrize("mode", ["global", "local"])
def test_masked_regions_do_not_attract_each_other(mode):
    found = ak.align("X" * 120 + UBIQUITIN, SUMO1 + "X" * 120, scoring=NAME, mode=mode).pairs
    assert (found[:, 1] - found[:, 0] == 21 - 120).sum() >= 70


def test_a_fit_takes_the_options_of_the_network(run):
    Path("f.fa").write_text(f">a\n{UBIQUITIN}\n>b\n{SUMO1[21:]}\n")
    line = f"fit f.fa --holdout 0 --steps 1 -o h.safetensors --embeddings {NAME}"
    assert "cannot use device" in run(f"{line}:device=cuda:99", status=2).err
    assert "takes no cache" in run(f"{line}:cache=c", status=2).err
    assert "not calibrated" in run(f"{line}:device=cpu").err
    assert "h.safetensors:20" in run("align f.fa --scoring h.safetensors").out


def test_it_conforms():
    check(find("scorings", f"{NAME}:20", ak.Scoring), pair=(UBIQUITIN, SUMO1))


def test_a_batch_embeds_each_sequence_once_and_together(proteins, embedded):
    records = proteins(5)
    pairs = [(a, b) for a in records for b in records if a is not b]
    rows = ak.Aligner(scoring=NAME).batch(pairs, threads=2)
    ak.Aligner(scoring=NAME, mode="local").batch(pairs)
    assert [sorted(x) for x in embedded] == [sorted(x.residues for x in records)]
    names._shared_reader.cache_clear()
    alone = pickle.loads(pickle.dumps(ak.Aligner(scoring=NAME))).ensemble(*pairs[7])
    assert rows["log_z"][7] == pytest.approx(alone.log_z, abs=1e-3)


def test_a_second_run_reads_the_disk_cache(tmp_path, embedded):
    found = []
    for _ in range(2):
        names._shared_reader.cache_clear()
        scoring = names.with_head(NAME, cache=tmp_path / "new")
        found.append(ak.ensemble(UBIQUITIN, SUMO1, scoring=scoring).log_z)
    assert found[0] == found[1]
    assert len(embedded) == 1
    assert scoring.fingerprint() == names.with_head(NAME, device="cpu:0").fingerprint()


@pytest.mark.parametrize("length", [0, 1, 1022, 1023, 1788, 1789, 35_000])
def test_windows_cover_a_sequence_and_overlap(length):
    cuts = encoder.windows(length)
    assert (cuts[0].start, cuts[-1].stop) == (0, length)
    assert {cut.stop - cut.start for cut in cuts} == {min(length, 1022)}
    assert all(x.stop - y.start >= 256 for x, y in itertools.pairwise(cuts))


def test_a_long_protein_is_pieced_together_from_its_windows(proteins):
    text = proteins(1, 1100)[0].residues
    whole, first, last = weights.load_encoder(CHECKPOINT, None, "cpu")(
        [text, text[:1022], text[78:]]
    )
    np.testing.assert_allclose(whole[:78], first[:78], atol=1e-4)
    np.testing.assert_allclose(whole[1022:], last[-78:], atol=1e-4)
    np.testing.assert_allclose(whole[550], (first[550] + last[472]) / 2, atol=1e-2)


def test_the_commands_take_it(run):
    texts = [UBIQUITIN, SUMO1]
    for line in "sample p -n 5 -o s.parquet", "subopt p", "batch p", "plot p -o p.png":
        run(f"{line} --scoring {NAME}", p=texts)
    assert ak.read_ensemble("s.parquet").ensemble.model.scoring.name == f"{NAME}:20"
    rows = run(f"msa f --format fasta --scoring {NAME}", f=[*texts, SUMO1[9:]]).out.split(">")[1:]
    first, second = ("".join(row.splitlines()[1:]) for row in rows[:2])
    assert first.index("FAGKQL") == second.index("FEGQRI")
    gene = "".join(standard_dna_table.back_table[x] for x in UBIQUITIN)
    line = f"align g --translate --format json --scoring {NAME}"
    found = json.loads(run(line, g=[gene, SUMO1]).out)
    assert found["log_z"] == pytest.approx(ak.ensemble(*texts, scoring=NAME).log_z, abs=1e-3)


def test_a_cluster_gives_the_same_rows(proteins):
    distributed = pytest.importorskip("distributed")
    a, *others = proteins(4)
    aligner, pairs = ak.Aligner(scoring=NAME), [(a, b) for b in others]
    options = {"n_workers": 1, "threads_per_worker": 1, "dashboard_address": None}
    with distributed.Client(host="127.0.0.1", set_as_default=False, **options) as client:
        found = aligner.batch(pairs, client=client)
    np.testing.assert_allclose(found["log_z"], aligner.batch(pairs)["log_z"], atol=1e-3)


def test_a_folder_of_weights_needs_no_hub(folder, run, monkeypatch):
    def offline(*_, **__):
        raise ConnectionError("There is no network. Try again")

    monkeypatch.setattr(hub, "hf_hub_download", offline)
    weights.load_encoder.cache_clear()
    line, texts = f"align p --scoring {NAME}", [UBIQUITIN, SUMO1]
    complaint = run(line, status=2, p=texts).err
    assert "(There is no network)" in complaint
    assert ":weights=FOLDER" in complaint
    assert "no model.safetensors" in run(f"{line}:weights=.", status=2).err
    Path(weights.FILE).write_bytes(b"other weights")
    assert "SHA-256" in run(f"{line}:weights=.", status=2).err
    Path("real").symlink_to(folder)
    assert NAME in run(f"{line}:weights=real").out


@pytest.mark.parametrize("option", ["cache=007", "cache=", "weights=1.10", "embeddings=2024"])
def test_a_folder_that_reads_as_a_number_is_not_taken_for_another(run, option):
    assert "put ./" in run(f"align p --scoring {NAME}:{option}", status=2, p=[UBIQUITIN, SUMO1]).err


def test_a_head_must_ask_for_layers_that_exist():
    with pytest.raises(OptionError, match="damaged head file"):
        weights.load_encoder(CHECKPOINT._replace(layers=(3, 7)), None, "cpu")


def test_a_device_by_number_is_not_taken_for_the_cpu():
    with pytest.raises(OptionError, match="such as cuda:0"):
        ak.Aligner(scoring=f"{NAME}:device=0")


def test_the_device_reaches_pytorch():
    with pytest.raises(OptionError, match="cannot use device 'cuda:99'"):
        ak.align(UBIQUITIN, SUMO1, scoring=f"{NAME}:device=cuda:99")
