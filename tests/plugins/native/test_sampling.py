"""What the kernel does for many samples at once changes none of them."""

import zlib
from pathlib import Path

import attrs
import numpy as np
import pytest

import alignkit as ak
from alignkit.plugin import Traces, find
from problems import random_case

GLOBINS = Path(__file__).parents[3] / "examples" / "globins.fasta"
FEW = 250  # too few for guides


@pytest.fixture
def native():
    return find("backends", "native", ak.Backend)


@pytest.mark.parametrize(
    ("options", "checksum"),
    [
        ({"preset": "proba"}, 1086315699),
        ({"scoring": "blosum62", "mode": "local"}, 3116295494),
        ({"scoring": "blosum62", "temperature": 3}, 2707494707),
        ({"scoring": "blosum62", "gaps": "two-piece:11,2,16,0.5"}, 4105471500),
        ({"scoring": "blosum62", "gaps": "log:9,3"}, 1459844365),
    ],
)
def test_a_seed_gives_the_samples_that_release_9933333_drew(isa, options, checksum):
    samples = ak.ensemble(*ak.read_records(GLOBINS), **options).sample(10_000, seed=3)
    assert zlib.crc32(samples.traces.runs.tobytes()) == checksum


def assert_same_in_bulk(native, problem, count):
    bulk = native.sample(problem, range(count), 1)
    few = [native.sample(problem, range(at, at + FEW), 1) for at in range(0, count, FEW)]
    np.testing.assert_array_equal(bulk.offsets, Traces.joined(few).offsets)
    np.testing.assert_array_equal(bulk.runs, Traces.joined(few).runs)
    chosen = np.arange(40)
    singly = [native.scores(problem, bulk.take(chosen[k : k + 1]))[0] for k in chosen]
    np.testing.assert_array_equal(native.scores(problem, bulk)[chosen], singly)


@pytest.mark.parametrize("seed", range(60))
def test_many_samples_of_any_model_are_those_drawn_and_scored_a_few_at_a_time(native, seed):
    problem = random_case(seed, 5 + seed * 37 % 60, ties=seed % 2).ensemble().problem
    problem = attrs.evolve(problem, kt=problem.kt * [1, 4, 0.1, 1e-6][seed // 2 % 4])
    assert_same_in_bulk(native, problem, 4000)


@pytest.mark.parametrize("options", [{}, {"scoring": "blosum62", "temperature": 1.5}])
def test_so_are_runs_and_gaps_that_are_longer_than_a_guide_can_list(native, options):
    a = "".join(np.random.default_rng(1).choice(list(ak.plugin.AMINO_ACIDS), 340))
    problem = ak.ensemble(a, a[:140] + a[210:], **options).problem
    assert_same_in_bulk(native, problem, 2000)
    assert_same_in_bulk(native, problem.transposed(), 2000)
