"""A scoring's fingerprint and arguments, and the files that record them."""

import functools
import os
import subprocess
import sys
import threading
from pathlib import Path

import attrs
import numpy as np
import pytest

import alignkit as ak
from contracts import check_parquet
from fixtures.registries import plugin


class Network:
    """No attrs class, with a circular reference and a part that cannot be pickled."""

    def __init__(self, weight):
        self.layers = [{"weights": np.full((40, 40), 0.5), "owner": self}]
        self.layers[0]["weights"][20, 20] = weight
        self.lock = threading.Lock()


@attrs.frozen(eq=False, kw_only=True)
class Holder(ak.Scoring):
    held: object = None
    reward: float = 2.0
    layers: tuple = (3, 6)
    _token: str = "secret"

    def pair_scores(self, a, b):
        return np.full((len(a), len(b)), self.reward)


@attrs.frozen(eq=False, kw_only=True)
class Stating(Holder):
    def fingerprint(self):
        return Path("weights").read_text()


@pytest.mark.parametrize(
    "make",
    [
        Network,
        lambda x: np.full(3, x, np.float32),
        lambda x: np.zeros((x, 2 // x)),
        lambda x: {"a", x},
        lambda x: bytes([x]),
        lambda x: functools.partial(np.multiply, x),
        lambda x: lambda y: x * y,
        lambda x: Network(x).__init__,
        lambda x: Holder(reward=x),
    ],
)
def test_the_fingerprint_follows_the_content(make):
    one, again, two = (Holder(held=make(x)).fingerprint() for x in (1, 1, 2))
    assert one == again != two


@pytest.mark.parametrize("name", ["auto", "blosum62", "fitted1", "nucleotide1"])
def test_use_leaves_the_fingerprint_as_it_was(name):
    aligner = ak.Aligner(scoring=name)
    before = aligner.scoring.fingerprint()
    aligner.align("GATTACAGATTACA", "GATTACGATTACA")
    assert aligner.scoring.fingerprint() == before


def test_the_default_counts_by_what_it_chooses(install):
    usual = ak.Aligner().scoring
    before, other = usual.fingerprint(), Holder()
    install(own=plugin(scorings={"auto": type(usual), "protein1": other, "nucleotide1": other}))
    assert ak.Aligner().scoring.fingerprint() != before


def test_another_process_finds_the_same_fingerprint():
    code = "import alignkit as ak; print(ak.Aligner().scoring.fingerprint())"
    environment = os.environ | {"PYTHONHASHSEED": "7"}
    printed = subprocess.check_output([sys.executable, "-c", code], env=environment, text=True)
    assert printed.strip() == ak.Aligner().scoring.fingerprint()


def test_samples_record_the_arguments_and_keep_them_when_saved_again(tmp_path):
    scoring, first, second = Holder(reward=5), tmp_path / "1.parquet", tmp_path / "2.parquet"
    ak.ensemble("AC", "A", scoring=scoring).sample(2).write_parquet(first)
    ak.read_ensemble(first).write_parquet(second)
    for path in (first, second):
        assert check_parquet(path, "samples-2")["scoring"] == {
            "name": "Holder",
            "arguments": {"k": 1, "reward": 5, "layers": [3, 6]},
            "fingerprint": scoring.fingerprint(),
        }


@pytest.mark.parametrize(
    "make",
    [
        lambda: Holder(reward=5, held=Network(float(Path("weights").read_text()))),
        lambda: Stating(reward=5),
        lambda: Holder(reward=5, held=Stating()),
    ],
)
def test_a_batch_does_not_resume_with_other_weights(install, run, make):
    install(own=plugin(scorings={"own": make}))
    for weight, status in ((1, 0), (1, 0), (2, 2)):
        Path("weights").write_text(str(weight))
        printed = run("batch p --scoring own -o out", status, p=["AC", "A"])
    assert "with another scoring, or with other values in it" in printed.err
    (shard,) = Path("out").iterdir()
    assert check_parquet(shard, "batch-2")["scoring"]["arguments"]["reward"] == 5
