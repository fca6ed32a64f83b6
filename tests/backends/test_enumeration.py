"""Every backend against brute force, on small random problems."""

import collections

import attrs
import numpy as np
import pytest
from scipy import stats

import alignkit as ak
from alignkit_gaps.lengths import FunctionGaps
from enumeration import trace_of
from problems import random_case

SEEDS = range(150)


@pytest.mark.parametrize("seed", SEEDS)
def test_partition_function_and_probabilities(seed, backend, tolerance):
    case = random_case(seed)
    truth, ensemble = case.definition.enumerate(), case.ensemble(backend=backend)
    assert ensemble.log_z == pytest.approx(truth.log_z, abs=tolerance)
    np.testing.assert_allclose(ensemble.match_probabilities(), truth.matches, atol=tolerance)
    for found, axis in zip(ensemble.unpaired_probabilities(), (1, 0), strict=True):
        np.testing.assert_allclose(found, 1 - truth.matches.sum(axis), atol=tolerance)
    pairs, probabilities = ensemble.probable_pairs(0.1)
    assert pairs.tolist() == np.argwhere(truth.matches > 0.1).tolist()
    np.testing.assert_allclose(probabilities, truth.matches[truth.matches > 0.1], atol=tolerance)


@pytest.mark.parametrize("seed", SEEDS)
def test_optimal_and_mea(seed, backend, tolerance):
    case = random_case(seed, ties=seed % 2)
    truth, ensemble = case.definition.enumerate(), case.ensemble(backend=backend)
    assert ensemble.optimal_score == pytest.approx(truth.best)
    assert truth.scores[trace_of(ensemble.optimal())] == pytest.approx(truth.best)
    for threshold in (0, 0.3):
        gain = {t: sum(truth.matches[pair] - threshold for pair in t) for t in truth.scores}
        found = (ensemble.mea(threshold).confidence - threshold).sum()
        assert found >= max(gain.values()) - tolerance


@pytest.mark.parametrize("seed", range(40))
def test_score_and_probability_of_any_alignment(seed, backend, tolerance):
    case = random_case(seed, 4)
    truth, ensemble = case.definition.enumerate(), case.ensemble(backend=backend)
    for trace, score in truth.scores.items():
        alignment = ensemble.alignment(trace)
        assert alignment.score == pytest.approx(score)
        assert np.exp(alignment.log_probability) == pytest.approx(
            truth.probabilities[trace], abs=tolerance
        )
        start = alignment.a_span[0], alignment.b_span[0]
        for spelt in (alignment.cigar, alignment.digits, alignment.rows):
            assert ensemble.alignment(spelt, start=start) == alignment


@pytest.mark.parametrize("seed", range(40))
def test_samples_pass_chi_square(seed, backend):
    case, count = random_case(seed, 4), 20_000
    truth, samples = case.definition.enumerate(), case.ensemble(backend=backend).sample(count, seed)
    runs = np.split(samples.traces.runs, samples.traces.offsets[1:-1])
    keys = [run.tobytes() for run in runs]
    example, seen = {key: at for at, key in enumerate(keys)}, collections.Counter(keys)
    counts = {trace_of(samples[at]): seen[key] for key, at in example.items()}
    assert counts.keys() <= truth.scores.keys()
    for at in example.values():
        assert samples.scores[at] == pytest.approx(truth.scores[trace_of(samples[at])])
    expected = np.array(list(truth.probabilities.values())) * count
    observed = np.array([counts.get(trace, 0) for trace in truth.probabilities])
    rare = expected < 5
    expected = np.append(expected[~rare], max(expected[rare].sum(), 1))
    observed = np.append(observed[~rare], observed[rare].sum())
    statistic = ((observed - expected) ** 2 / expected).sum()
    assert stats.chi2.sf(statistic, len(expected)) > 1e-4


def slope(ensemble, change, step=1e-5):
    """The derivative of kT log Z on the reference, as `change(problem, step)` alters it."""
    up, down = (
        attrs.evolve(ensemble, problem=change(ensemble.problem, by)).log_z for by in (step, -step)
    )
    return (up - down) / (2 * step) * ensemble.problem.kt


def nudged(part, path, direction, by):
    """`part` with the field at the end of `path` moved along `direction`."""
    old = getattr(part, path[0])
    new = nudged(old, path[1:], direction, by) if path[1:] else old + by * direction
    return attrs.evolve(part, **{path[0]: new})


@pytest.mark.parametrize(
    "gaps", [ak.AffineGaps(3, 1), FunctionGaps(lambda length: 3 * length**0.5)]
)
def test_gap_totals_are_those_of_the_samples(gaps, backend):
    ensemble = ak.ensemble("WCAGSTHW", "WCHGW", scoring="blosum62", gaps=gaps, backend=backend)
    traces = ensemble.sample(20_000, seed=1).traces
    runs = traces.runs
    skipped = (runs[1:, :2] - runs[:-1, :2] - runs[:-1, 2:])[np.diff(traces.owners()) == 0]
    counts = ensemble.expected_counts()
    assert counts.gap_opens == pytest.approx((skipped > 0).sum() / len(traces), rel=0.02)
    assert counts.gap_extensions == pytest.approx(
        (skipped - 1).clip(0).sum() / len(traces), rel=0.03
    )


@pytest.mark.parametrize("seed", range(60))
def test_expected_counts_are_gradients(seed, backend):
    case, rng = random_case(seed, 6), np.random.default_rng(seed)
    reference, counts = (
        case.ensemble(backend="numpy"),
        case.ensemble(backend=backend).expected_counts(),
    )
    gradients = {("pairs", "table"): counts.substitutions}
    if not case.definition.anchors:
        gradients["empty",] = counts.empty
    for name, side in (("a", counts.a), ("b", counts.b)):
        gradients[name, "gaps", "head"] = -side.lengths
        gradients[name, "gaps", "extend"] = -side.extensions
        if case.definition.extra:
            for field in ("opening", "closing", "facing"):
                gradients[name, "surcharges", field] = -getattr(side, field)
    for path, gradient in gradients.items():
        direction = rng.normal(size=np.shape(gradient))
        found = slope(reference, lambda p, by: nudged(p, path, direction, by))  # noqa: B023
        assert found == pytest.approx(np.sum(gradient * direction), abs=2e-6), path
    for name, side in (("a", counts.a), ("b", counts.b)):
        for field in ("start", "end"):
            # Both readings move together, since they may be tied.
            direction = rng.normal(size=(len(side.start), 1))
            found = slope(reference, lambda p, by: nudged(p, (name, field), direction, by))  # noqa: B023
            assert found == pytest.approx(np.sum(getattr(side, field) * direction), abs=2e-6)
