"""Enumeration checks the NumPy sweeps, which check each build of the C. None needs PyTorch."""

import itertools
import sys

import numpy as np
import pytest

import alignkit as ak
from alignkit.plugin import TooLargeError, find
from fixtures.extras import import_alone

plain, solve, layout = (import_alone(f"alignkit_torch.{x}") for x in ("plain", "solve", "terms"))
Terms = layout.Terms
MEMORY = 10**9


def random_terms(m, n, seed, scale=1.0):
    random = np.random.default_rng([m, n, seed])
    shapes = (m, n), (m + 1, layout.COLUMNS), (n + 1, layout.COLUMNS), (1,)
    return Terms(*(scale * random.normal(size=shape) for shape in shapes))


def flat(terms):
    return np.concatenate(terms, axis=None)


def steps_of(trace, scores):
    """How often a trace takes each step, straight from the definition."""
    taken = Terms(*map(np.zeros_like, scores))
    if not trace:
        taken.empty[0] = 1
        return flat(taken)
    for pair in trace:
        taken.pairs[pair] = 1
    for end, (i, j) in (layout.START, trace[0]), (layout.END, np.add(trace[-1], 1)):
        choice = end + np.argmax((scores.a[i] + scores.b[j])[end : end + 2])
        taken.a[i, choice] = taken.b[j, choice] = 1
    for before, after in itertools.pairwise(trace):
        starts = np.add(before, 1)
        for side, s, t in zip((taken.a, taken.b), starts, after, strict=True):
            if s < t:
                side[s, layout.OPEN] = side[s + 1 : t, layout.EXTEND] = side[t, layout.CLOSE] = 1
            elif (starts < after).any():
                side[t, layout.FACE] = 1
    return flat(taken)


def enumerated(scores, direction):
    """log Z; the mean of the steps, which is its gradient; their covariance times a direction."""
    m, n = scores.pairs.shape
    traces = (
        list(zip(rows, columns, strict=True))
        for size in range(min(m, n) + 1)
        for rows in itertools.combinations(range(m), size)
        for columns in itertools.combinations(range(n), size)
    )
    steps = np.array([steps_of(trace, scores) for trace in traces])
    totals = np.where(steps > 0, flat(scores), 0).sum(axis=1)
    log_z = np.logaddexp.reduce(totals)
    weights = np.exp(totals - log_z)
    centred = steps - (mean := weights @ steps)
    return log_z, mean, (weights * (centred @ flat(direction))) @ centred


def all_three(sweep, scores, direction):
    log_z, gradient = sweep(scores, None)
    return log_z, flat(gradient), flat(sweep(scores, direction)[1])


@pytest.fixture
def in_c(isa):
    return lambda scores, direction: solve.sweep(scores, MEMORY, direction)


def assert_same(found, expected, tolerance):
    for x, y in zip(found, expected, strict=True):
        np.testing.assert_allclose(x, y, rtol=tolerance, atol=tolerance, equal_nan=False)


@pytest.mark.parametrize("shape", [(0, 0), (0, 3), (2, 0), (1, 1), (1, 4), (5, 3), (4, 5)])
@pytest.mark.parametrize("forbidden", [0, 0.4, 1])
def test_numpy_agrees_with_enumeration(shape, forbidden):
    scores, direction = random_terms(*shape, 0), random_terms(*shape, 1)
    scores.pairs[np.random.default_rng(2).random(shape) < forbidden] = -np.inf
    assert_same(all_three(plain.sweep, scores, direction), enumerated(scores, direction), 1e-12)


def test_c_agrees_with_numpy_wherever_the_lanes_end(in_c):
    for m, n in [*itertools.product((0, 1, 2, 3, 4, 7), repeat=2), (33, 9), (10, 41)]:
        scores, direction = random_terms(m, n, 0), random_terms(m, n, 1)
        scores.pairs[scores.pairs < -1] = -np.inf
        expected = all_three(plain.sweep, scores, direction)
        assert_same(all_three(in_c, scores, direction), expected, 1e-11)


@pytest.mark.parametrize("scale", [30, 1000, 1e8])
def test_large_scores_agree_with_enumeration(in_c, scale):
    scores, direction = random_terms(5, 4, 0, scale), random_terms(5, 4, 1)
    expected = enumerated(scores, direction)
    for sweep in (in_c, plain.sweep):
        assert_same(all_three(sweep, scores, direction), expected, 1e-11)


@pytest.mark.parametrize("low", [-1e9, -3e15, -1e30, -1e300, np.finfo(float).min])
def test_a_very_low_score_forbids_a_pair(in_c, low):
    scores, direction = random_terms(4, 5, 0), random_terms(4, 5, 1)
    masked = scores._replace(pairs=np.where(scores.pairs < 0, low, scores.pairs))
    scores.pairs[scores.pairs < 0] = -np.inf
    for sweep in (in_c, plain.sweep):
        assert_same(all_three(sweep, masked, direction), enumerated(scores, direction), 1e-12)


def test_a_tiny_probability_and_the_gradient_of_its_log_keep_their_digits(in_c):
    scores = random_terms(4, 4, 0)
    scores.pairs[1, 2] = -400
    direction = Terms(*map(np.zeros_like, scores))
    expected = enumerated(scores, direction)[1][6]
    direction.pairs[1, 2] = 1 / expected
    for sweep in (in_c, plain.sweep):
        assert sweep(scores, None)[1].pairs[1, 2] / expected == pytest.approx(1, rel=1e-12)
        assert_same(all_three(sweep, scores, direction), enumerated(scores, direction), 1e-11)


def test_swapped_domains_behind_long_flanks(in_c):
    """Two alignments share the probability, yet in most rows one is thousands of bits behind."""
    size = 60
    scores = Terms(*map(np.zeros_like, random_terms(2 * size, 2 * size, 0)))
    scores.pairs[:] = np.where(np.roll(np.eye(2 * size), size, axis=1), 50, -50)
    scores.pairs[0, size] += 1
    for side in (scores.a, scores.b):
        side[:, layout.OPEN], side[:, layout.EXTEND] = -60, -20
        side[:, layout.START : layout.END] = -20 * np.arange(len(side))[:, None]
        side[::-1, layout.END :] = side[:, layout.START : layout.END]
    direction = Terms(*map(np.zeros_like, scores))
    direction.pairs[5, size + 5] = 1
    p = 1 / (1 + np.exp(-1))
    log_z, gradient = in_c(scores, None)
    assert log_z == pytest.approx(10 * size + np.log(1 + np.e), abs=1e-10)
    assert_same(gradient.pairs[[9, size + 9], [size + 9, 9]], [p, 1 - p], 1e-12)
    product = in_c(scores, direction)[1].pairs
    assert_same(product[[9, size + 9], [size + 9, 9]], [p * (1 - p), -p * (1 - p)], 1e-12)


def test_the_problem_for_a_backend_has_the_same_posterior(backend, tolerance):
    scores = random_terms(9, 7, 0)
    scores.a[:, layout.EXTEND], scores.b[:, layout.EXTEND] = -0.3, -0.5
    posterior = find("backends", backend, ak.Backend).posterior(scores.problem(MEMORY))
    log_z, gradient = plain.sweep(scores)
    assert_same((posterior.log_z, posterior.dense()), (log_z, gradient.pairs), tolerance)


def test_without_a_compiler_numpy_serves_and_says_so(monkeypatch):
    monkeypatch.setitem(sys.modules, "alignkit_torch._sweeps", None)
    scores, direction = random_terms(3, 4, 0), random_terms(3, 4, 1)
    with pytest.warns(ak.AlignkitWarning, match="install a C compiler"):
        found = all_three(lambda x, moving: solve.sweep(x, MEMORY, moving), scores, direction)
    assert_same(found, enumerated(scores, direction), 1e-12)


def test_the_memory_budget_is_kept(in_c):
    with pytest.raises(TooLargeError, match="the derivatives for 200 x 200 residues would take"):
        solve.sweep(random_terms(200, 200, 0), 10**6)


def test_c_rejects_arrays_of_the_wrong_size(in_c):
    compiled = import_alone("alignkit_torch._sweeps")
    good, other = random_terms(3, 4, 0), random_terms(4, 3, 0)
    room = np.empty(compiled.room(3, 4, True))
    for arguments in (room[1:], good, good, good), (room, good, other), (room, good, good, other):
        with pytest.raises(ValueError, match="wrong size"):
            compiled.run(*arguments)
