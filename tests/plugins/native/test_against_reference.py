"""Each instruction set and arithmetic of the kernel against the NumPy reference."""

import functools

import attrs
import numpy as np
import pytest

import alignkit as ak
from alignkit.backends import numpy as numpy_backend
from alignkit.plugin import TooLargeError, Traces, find
from alignkit.testing.cases import Maker
from problems import random_case

HARD = range(12)


@pytest.fixture
def native():
    return find("backends", "native", ak.Backend)


@functools.cache
def solved(seed):
    """A problem of any kind that spans several tiles, with all that the reference says of it."""
    problem = random_case(seed, 40 + seed * 37 % 110, ties=seed % 2).ensemble().problem
    problem = attrs.evolve(problem, kt=problem.kt * [1, 1, 0.1, 0.005][seed // 2 % 4])
    return problem, *numpy_backend.events(problem), numpy_backend.optimal(problem)


@functools.cache
def hard(index):
    case = list(Maker(seed=2024).hard())[index]
    return case.problem, numpy_backend.posterior(case.problem)


def assert_agree(found, truth, transposed=False):
    assert found.log_z == pytest.approx(truth.log_z, rel=1e-7, abs=2e-5)
    table = attrs.evolve(found, memory=10**9).dense()
    table = table.T if transposed else table
    np.testing.assert_allclose(table, truth.dense(), rtol=0, atol=3e-5)


def least_memory(run, problem):
    """The result under the smallest budget, in steps of a half, that is not refused."""
    memory = 4000
    while True:
        try:
            return run(attrs.evolve(problem, memory=memory))
        except TooLargeError:
            memory += memory // 2


@pytest.mark.parametrize("seed", range(48))
def test_random_models(isa, native, seed):
    problem, truth, events, optimal = solved(seed)
    for run in (lambda method, given: method(given), least_memory):
        assert_agree(run(native.posterior, problem), truth)
        np.testing.assert_allclose(run(native.events, problem)[1], events, rtol=0, atol=1e-6)
        np.testing.assert_array_equal(run(native.optimal, problem), optimal)
    best = numpy_backend.weigh(problem, Traces.from_pairs([optimal]), numpy_backend.Best())[0]
    assert native.optimal_score(problem) == pytest.approx(best, rel=1e-10, abs=1e-10)


@pytest.mark.parametrize("index", HARD)
def test_hard_pairs_in_both_orders(isa, native, index):
    problem, truth = hard(index)
    assert_agree(native.posterior(problem), truth)
    assert_agree(native.posterior(problem.transposed()), truth, transposed=True)
    assert_agree(least_memory(native.posterior, problem), truth)


@pytest.mark.parametrize("mode", ["global", "local"])
def test_the_loops_made_for_the_fitted_model(isa, native, mode):
    maker = Maker(seed=7)
    a = maker.sequence(150)
    b = maker.sequence(20) + maker.relative(a)
    problem = ak.ensemble(a, b, scoring="fitted2", mode=mode).problem
    # The shape that `is_fitted` in sweep.h looks for.
    assert problem.pairs.left.shape[1] == 4
    assert len(problem.a.gaps.head) == len(problem.b.gaps.head) == 3
    truth = numpy_backend.posterior(problem)
    for found in (native.posterior(problem), least_memory(native.posterior, problem)):
        assert found.arithmetic == "floats"
        assert_agree(found, truth)


@pytest.mark.parametrize(("rank", "length"), [(1, 30), (3, 63), (4, 64), (4, 127), (6, 200)])
@pytest.mark.parametrize("scoring", ["blosum62", "fitted2"])
def test_a_product_term_is_the_same_stored_or_computed_again(isa, native, scoring, rank, length):
    """Relatives, so that the forward sweep reads the stored rows only in part."""
    maker, rng = Maker(seed=length), np.random.default_rng(length)
    b = maker.sequence(length)
    problem = ak.ensemble(maker.relative(b), b, scoring=scoring).problem
    left, right = (rng.normal(size=(size, rank)) for size in problem.shape)
    problem = attrs.evolve(problem, pairs=attrs.evolve(problem.pairs, left=left, right=right))
    truth = numpy_backend.posterior(problem)
    for found in (native.posterior(problem), least_memory(native.posterior, problem)):
        assert found.arithmetic == "floats"  # a wrong weight would be made good in doubles
        assert_agree(found, truth)


@pytest.mark.parametrize("mode", ["global", "local"])
def test_swapped_halves_with_two_piece_gaps_are_scaled_by_column(native, mode):
    a = "".join(np.random.default_rng(0).choice(list("ACGT"), 480))
    options = {"match": 2, "mismatch": -3, "gaps": "two-piece:4,1,8,0.1", "temperature": 0.25}
    problem = ak.ensemble(a, a[240:] + a[:240], mode=mode, **options).problem
    truth = numpy_backend.posterior(problem)
    for found in (native.posterior(problem), least_memory(native.posterior, problem)):
        assert found.arithmetic == "columns"
        assert len(found.values) < 480**2 / 10  # not the cells between the two diagonals
        assert_agree(found, truth)


def test_the_hard_pairs_reach_every_arithmetic(native):
    used = {native.posterior(hard(index)[0]).arithmetic for index in HARD}
    assert used == {"floats", "doubles", "logs"}


@pytest.mark.parametrize("length", [60, 400, 1500])
@pytest.mark.parametrize("mode", ["global", "local"])
def test_ordinary_pairs_stay_in_the_quickest_arithmetic(isa, native, length, mode):
    maker = Maker(seed=length)
    a = maker.sequence(length)
    for b in (a, maker.relative(a), maker.sequence(length)):
        assert native.posterior(maker.case("", a, b, mode=mode).problem).arithmetic == "floats"


@pytest.mark.parametrize("seed", range(0, 48, 5))
def test_samples_follow_the_probabilities_with_or_without_checkpoints(isa, native, seed):
    problem, truth, *_ = solved(seed)
    count = 3000
    samples = native.sample(problem, range(count), seed)
    seen = np.zeros(problem.shape)
    for index in range(count):
        seen[tuple(samples.pairs(index).T)] += 1
    due = count * truth.dense()
    # By Bernstein's inequality a fair count strays this far less than once in 10**8.
    assert (abs(seen - due) < 14 + np.sqrt(40 * due * (1 - due / count).clip(0))).all()
    in_blocks = least_memory(lambda given: native.sample(given, range(50), seed), problem)
    np.testing.assert_array_equal(in_blocks.runs, samples.runs[: samples.offsets[50]])


@pytest.mark.parametrize("seed", range(0, 48, 3))
@pytest.mark.parametrize("threshold", [0, 0.02, 0.5])
def test_sparse_questions_match_the_dense_table(native, seed, threshold):
    found = native.posterior(solved(seed)[0])
    dense = ak.plugin.DensePosterior(found.log_z, found.dense().astype(float))
    everywhere = np.argwhere(np.ones(found.shape))
    for cells in (everywhere, np.random.default_rng(0).permutation(everywhere)):
        np.testing.assert_array_equal(found.at(cells), dense.at(cells))
    for own, true in zip(found.above(threshold), dense.above(threshold), strict=True):
        np.testing.assert_array_equal(own, true)
    for own, true in zip(found.paired(), dense.paired(), strict=True):
        np.testing.assert_allclose(own, true, atol=1e-12)
    own, true = ((dense.at(x.mea(threshold)) - threshold).sum() for x in (found, dense))
    assert own == pytest.approx(true, abs=1e-8)
