"""SubOpt against enumeration, and the native kernel against the reference."""

import collections

import numpy as np
import pytest
from Bio.Align import substitution_matrices
from pytest import approx  # noqa: PT013

import alignkit as ak
from alignkit import analysis
from alignkit.backends.numpy import distance
from alignkit.plugin import TooLargeError
from enumeration import all_traces, trace_of
from problems import random_case


def by_distance(truth, reference):
    groups = collections.defaultdict(dict)
    for trace, score in truth.scores.items():
        groups[len({*trace} ^ {*reference})][trace] = score
    return groups


def references(ensemble):
    """The default, the empty trace, and any trace at all, even one that the model forbids."""
    traces = list(all_traces(*ensemble.problem.shape))
    other = traces[len(traces) * 2 // 3]
    return [(None, trace_of(ensemble.optimal())), ([], ()), (other, other)]


def test_each_distance_has_its_best_alignment_and_its_weight(case, truth, ensemble):
    for given, reference in references(ensemble):
        groups, found = by_distance(truth, reference), ensemble.k_optimal(given)
        assert list(found) == sorted(groups)
        for k, alignment in found.items():
            assert groups[k][trace_of(alignment)] == approx(max(groups[k].values()))
        log_z = analysis.log_z_by_distance(ensemble, given)
        expected = np.full(len(log_z), -np.inf)
        for k, group in groups.items():
            expected[k] = np.logaddexp.reduce([s / case.definition.kt for s in group.values()])
        assert log_z == approx(expected, abs=1e-10)
        assert np.logaddexp.reduce(log_z) == approx(truth.log_z, abs=1e-10)


def test_a_largest_distance_only_cuts_the_list(ensemble):
    whole, density = ensemble.k_optimal(), analysis.distance_density(ensemble)
    assert whole[0] == ensemble.optimal()
    assert density.sum() == approx(1)
    for limit in 0, 2:
        assert ensemble.k_optimal(max_distance=limit) == {k: whole[k] for k in whole if k <= limit}
        cut = analysis.distance_density(ensemble, max_distance=limit)
        assert cut == approx(density[: limit + 1], abs=1e-5)


def test_ties_at_one_distance(truth, ensemble):
    given, reference = references(ensemble)[2]
    groups = by_distance(truth, reference)
    for k in 1, 3, 4, 99:
        best = max(groups[k].values(), default=0)
        found = [trace_of(x) for x in analysis.k_optimal_ties(ensemble, k, given)]
        assert sorted(found) == sorted(t for t, s in groups[k].items() if s > best - 1e-9)


@pytest.mark.parametrize("seed", range(16))
def test_the_kernel_agrees_with_the_reference(isa, seed):
    pytest.importorskip("alignkit_native._subopt", reason="built without a compiler")
    from alignkit_native import subopt as native

    cold = {"temperature": 1e-4} if seed % 4 == 3 else {}
    ensemble = random_case(seed, 18, ties=seed % 2 == 0).ensemble(backend="numpy", **cold)
    problem, trace = ensemble.problem, ensemble.sample(1, seed)[0].pairs[:: 1 + seed % 2]
    for limit in len(trace) + min(problem.shape), seed:
        arguments = problem, trace, limit
        expected = distance.log_z_by_distance(*arguments)
        assert native.log_z_by_distance(*arguments) == approx(expected, rel=1e-12, abs=1e-11)
        ours, theirs = native.k_optimal(*arguments), distance.k_optimal(*arguments)
        assert {k: x.tolist() for k, x in ours.items()} == {
            k: x.tolist() for k, x in theirs.items()
        }


def test_the_default_model_on_real_proteins(globins, backend):
    ensemble = ak.ensemble(globins.a.residues[:40], globins.b.residues[:36], backend=backend)
    log_z = analysis.log_z_by_distance(ensemble)
    assert np.logaddexp.reduce(log_z) == approx(ensemble.log_z, abs=1e-4)
    found = ensemble.k_optimal()
    assert [analysis.trace_distance(x, ensemble.optimal()) for x in found.values()] == list(found)
    for rival in ensemble.sample(200, seed=1):
        k = analysis.trace_distance(rival, ensemble.optimal())
        assert rival.score <= found[k].score + 1e-9


def test_too_much_memory_is_refused(globins, backend):
    ensemble = ak.ensemble(globins.a, globins.b, memory="10MB", backend=backend)
    with pytest.raises(TooLargeError, match="--memory"):
        ensemble.k_optimal()


def test_clote_s_model_against_a_plain_gotoh_recurrence(globins, backend):
    a, b = globins.a.residues[40:90], globins.b.residues[35:80]
    costs = {"gap_open": 14, "gap_extend": 2, "end_gaps": "interior"}
    ensemble = ak.ensemble(a, b, scoring="blosum45", backend=backend, **costs)
    matrix, reference = substitution_matrices.load("BLOSUM45"), trace_of(ensemble.optimal())
    shape = len(a) + 1, len(b) + 1, len(reference) + len(b) + 2
    paired, over_a, over_b = states = np.full((3, *shape), -np.inf)
    paired[0, 0, len(reference)] = 0
    for i, j in np.ndindex(shape[:2]):
        if i and j:
            step = -1 if (i - 1, j - 1) in reference else 1
            before = np.roll(states[:, i - 1, j - 1].max(axis=0), step)
            paired[i, j] = before + matrix[a[i - 1]][b[j - 1]]
        if i:
            over_a[i, j] = (states[:, i - 1, j] - [[14], [2], [14]]).max(axis=0)
        if j:
            over_b[i, j] = (states[:, i, j - 1] - [[14], [14], [2]]).max(axis=0)
    expected = {k: s for k, s in enumerate(states[:, -1, -1].max(axis=0)) if s > -np.inf}
    assert {k: x.score for k, x in ensemble.k_optimal().items()} == expected
