"""Within a band: enumeration checks the NumPy backend, and that checks the kernel."""

import collections
import math
import pickle

import attrs
import numpy as np
import pytest

import alignkit as ak
from alignkit.plugin import Band, Traces, find
from problems import random_case

NUMPY, NATIVE = (find("backends", name, ak.Backend) for name in ("numpy", "native"))
BACKENDS = [NUMPY] + [NATIVE] * (not NATIVE.unavailable())
needs_kernel = pytest.mark.skipif(len(BACKENDS) < 2, reason="the kernel is not built")


def random_band(seed, shape):
    """Narrow or wide, with jumps and empty rows."""
    rng, (m, n) = np.random.default_rng(seed), shape
    centres = np.sort(rng.choice(rng.integers(n + 1, size=rng.integers(1, 2 * m + 2)), m))
    reach = rng.integers(2, 2 + max(n // 3, 2))
    low, high = (
        np.sort((centres + sign * rng.integers(reach, size=m)).clip(0, n)) for sign in (-1, 1)
    )
    return Band(low, high, n)


def mask_of(band):
    mask = np.zeros((len(band.low), band.length), bool)
    for row, low, high in zip(mask, band.low, band.high, strict=True):
        row[low:high] = True
    return mask


def banded_case(seed, longest, **options):
    case = random_case(seed, longest, **options)
    band = random_band(seed, (len(case.a), len(case.b)))
    scores = np.where(mask_of(band), case.definition.scores, -np.inf)
    anchors = tuple(pair for pair in case.definition.anchors if scores[pair] > -np.inf)
    definition = attrs.evolve(case.definition, scores=scores, anchors=anchors)
    problem = attrs.evolve(case, definition=definition).ensemble().problem
    return attrs.evolve(problem, band=band), definition


def traces_of(traces):
    return [tuple(map(tuple, traces.pairs(k).tolist())) for k in range(len(traces))]


@pytest.mark.parametrize("backend", BACKENDS, ids=lambda backend: backend.label)
def test_a_band_agrees_with_enumeration(backend):
    for seed in range(48):
        problem, definition = banded_case(seed, 5)
        if problem.band.area == math.prod(problem.shape):
            continue  # the usual sweeps take it
        truth = definition.enumerate()
        posterior = backend.posterior(problem)
        assert posterior.log_z == pytest.approx(truth.log_z, abs=1e-9)
        assert posterior.dense() == pytest.approx(truth.matches, abs=1e-6)
        assert backend.optimal_score(problem) == pytest.approx(truth.best)
        best = tuple(map(tuple, backend.optimal(problem).tolist()))
        assert truth.scores[best] == pytest.approx(truth.best)
        if seed % 8 == 0:
            counts = collections.Counter(traces_of(backend.sample(problem, range(2000), seed)))
            assert counts.keys() <= truth.scores.keys()
            for trace, p in truth.probabilities.items():
                assert abs(counts[trace] - 2000 * p) <= 5 * np.sqrt(2000 * p * (1 - p)) + 2


def assert_agrees(problem):
    expected, found = NUMPY.posterior(problem), NATIVE.posterior(problem)
    assert found.log_z == pytest.approx(expected.log_z, abs=1e-8, rel=1e-12)
    assert np.abs(found.dense() - expected.dense()).max(initial=0) < 1e-6
    assert NATIVE.optimal(problem).tolist() == NUMPY.optimal(problem).tolist()
    samples = NATIVE.sample(problem, range(100), 1)
    assert np.isfinite(NUMPY.scores(problem, samples)).all()
    seen = np.zeros(problem.shape)
    for k in range(len(samples)):
        seen[tuple(samples.pairs(k).T)] += 1
    mean = 100 * expected.dense()
    assert (np.abs(seen - mean) <= 5 * np.sqrt(mean * (1 - mean / 100)) + 4).all()
    return found.arithmetic


@needs_kernel
def test_the_kernel_agrees_across_strips_and_blocks():
    problems = (banded_case(seed, 45, ties=seed % 2)[0] for seed in range(36))
    problems = (x for x in problems if x.band.area < math.prod(x.shape))
    assert set(map(assert_agrees, problems)) == {"doubles", "logs"}


@needs_kernel
@pytest.mark.parametrize(
    ("mode", "gaps"), [("local", "affine:9,5"), ("global", "two-piece:4,6,7.5,5")]
)
def test_gaps_that_span_more_than_the_range_of_doubles(mode, gaps):
    """Each flank gains, and the gap between them costs, over 1,100 bits."""
    rng = np.random.default_rng(1)
    left, extra, right = ("".join(rng.choice(list("ACGT"), size)) for size in (220, 170, 220))
    scoring = ak.Matrix("ACGT", 20 * np.eye(4) - 14, k=1)
    options = {"scoring": scoring, "gaps": gaps, "mode": mode, "strand": "plus"}
    problem = ak.ensemble(left + right, left + extra + right, **options).problem
    centres = np.arange(440) + 170 * (np.arange(440) >= 220)
    band = Band((centres - 6).clip(0), (centres + 7).clip(max=610), 610)
    problem = attrs.evolve(problem, band=band)
    assert assert_agrees(problem) == assert_agrees(problem.transposed()) == "doubles"


@needs_kernel
@pytest.mark.parametrize("temperature", [1, 0.05])
@pytest.mark.parametrize("gaps", ["two-piece:3,1,9.5,0.1", "two-piece:3,1,8,0", "capped:2,0.7,7"])
def test_gap_costs_of_two_long_pieces(gaps, temperature):
    rng = np.random.default_rng(2)
    for seed in range(4):
        a, b = ("".join(rng.choice(list("ACGT"), size)) for size in rng.integers(20, 50, 2))
        options = {"match": 2, "mismatch": -3, "gaps": gaps, "temperature": temperature}
        problem = ak.ensemble(a, a[:9] + b + a[25:], strand="plus", **options).problem
        problem = attrs.evolve(problem, band=random_band(seed, problem.shape))
        assert assert_agrees(problem) == ("doubles" if temperature == 1 else "logs")


def test_a_band_is_kept_when_its_problem_is_turned_or_pickled():
    for seed in range(30):
        problem, _ = banded_case(seed, 9)
        mask = mask_of(problem.band)
        assert np.array_equal(mask_of(problem.reversed().band), mask[::-1, ::-1])
        assert np.array_equal(mask_of(problem.transposed().band), mask.T)
        assert np.array_equal(mask_of(pickle.loads(pickle.dumps(problem)).band), mask)


def test_the_edge_is_the_pairs_beside_one_left_out():
    for seed in range(30):
        problem, _ = banded_case(seed, 9)
        posterior, padded = (
            NUMPY.posterior(problem),
            np.pad(mask_of(problem.band), 1, "edge" if all(problem.shape) else "constant"),
        )
        inner = padded[:-2, 1:-1] & padded[2:, 1:-1] & padded[1:-1, :-2] & padded[1:-1, 2:]
        pairs, _ = problem.band.edge(posterior)
        assert sorted(pairs.tolist()) == np.argwhere(~inner & (posterior.dense() > 0)).tolist()


@pytest.mark.parametrize("backend", BACKENDS, ids=lambda backend: backend.label)
def test_a_trace_outside_the_band_is_impossible(backend):
    problem = attrs.evolve(ak.ensemble("MKV", "MKV").problem, band=Band([0, 1, 2], [1, 2, 3], 3))
    scores = backend.scores(problem, Traces.from_pairs([np.array([[1, 1]]), np.array([[1, 2]])]))
    assert np.isfinite(scores).tolist() == [True, False]


@pytest.mark.parametrize(
    ("low", "high"), [([1, 0], [2, 2]), ([0, 2], [1, 1]), ([0, 0], [1, 4]), ([0], [1, 2])]
)
def test_a_malformed_band_is_refused(low, high):
    with pytest.raises(ak.AlignkitError, match="never move back"):
        Band(low, high, 3)
