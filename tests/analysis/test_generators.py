"""The series of alignments, against enumeration."""

import collections
import itertools

import attrs
import numpy as np
import pytest
from pytest import approx  # noqa: PT013

import alignkit as ak
from alignkit import analysis
from alignkit.plugin import Paths
from enumeration import Definition, affine, all_traces, trace_of


def within(truth, margin):
    return sorted(t for t, score in truth.scores.items() if score >= truth.best - margin - 1e-9)


def test_all_optima_and_their_count(truth, ensemble):
    found = list(analysis.optimal_alignments(ensemble))
    assert found[0] == ensemble.optimal()
    assert sorted(map(trace_of, found)) == within(truth, 0)
    assert analysis.count_optimal(ensemble) == len(found)


def test_all_within_a_margin(truth, ensemble):
    assert sorted(map(trace_of, analysis.best_alignments(ensemble, margin=3))) == within(truth, 3)


def test_the_n_best_come_in_order(truth, ensemble):
    found = [trace_of(x) for x in analysis.best_alignments(ensemble, 60)]
    assert len(set(found)) == len(found)
    assert [truth.scores[t] for t in found] == approx(sorted(truth.scores.values())[::-1][:60])


def test_the_best_through_each_pair(truth, ensemble):
    expected = np.full(ensemble.problem.shape, -np.inf)
    for trace, score in truth.scores.items():
        for pair in trace:
            expected[pair] = max(expected[pair], score)
    assert analysis.through_scores(ensemble) == approx(expected)

    reached, scores = np.full_like(expected, -np.inf), []
    for trace in map(trace_of, analysis.through_each_pair(ensemble)):
        scores.append(truth.scores[trace])
        fresh = [pair for pair in trace if reached[pair] == -np.inf]
        assert fresh
        reached[tuple(np.transpose(fresh))] = scores[-1]
    assert reached == approx(expected)
    assert scores == approx(sorted(scores)[::-1])
    near = list(analysis.through_each_pair(ensemble, margin=2))
    assert len(near) == sum(score >= truth.best - 2 - 1e-9 for score in scores)


def test_non_overlapping_hits_are_each_the_best_that_is_left(case, truth, ensemble):
    left, anchors = dict(truth.scores), set(case.definition.anchors)
    for trace in map(trace_of, analysis.non_overlapping(ensemble)):
        assert left[trace] == approx(max(left.values()))
        left = {t: s for t, s in left.items() if {*t} & {*trace} <= anchors}
    assert left[tuple(sorted(anchors))] == approx(max(left.values()))


def test_penalised_rounds(case, truth, ensemble):
    held, anchors = collections.Counter(), set(case.definition.anchors)
    for alignment, persistence in itertools.islice(analysis.penalised(ensemble, 0.7), 6):
        now = {t: s - 0.7 * sum(held[p] for p in {*t} - anchors) for t, s in truth.scores.items()}
        trace = trace_of(alignment)
        assert now[trace] == approx(max(now.values()))
        assert alignment.score == approx(truth.scores[trace])
        held.update(trace)
        assert persistence.tolist() == [held[pair] for pair in trace]
    assert held or not len(ensemble.optimal().pairs)


@pytest.mark.parametrize("vary", ["gap_open", "gap_extend"])
@pytest.mark.parametrize("seed", range(12))
def test_gap_cost_intervals_are_exact(seed, vary, backend):
    rng = np.random.default_rng(seed)
    scores = rng.normal(0.5, 3, (5, 4)).round(seed % 2 * 3)
    ends, local = ["interior", "free"][seed % 3 == 1], seed % 3 == 2
    options = {"gap_open": 1, "gap_extend": 0.5, "end_gaps": ends, "backend": backend}
    mode = "local" if local else "global"
    ensemble = ak.ensemble("AAAAA", "AAAA", scoring=ak.PairScores(scores), mode=mode, **options)

    def truth_at(cost):
        gap = affine(cost, 0.5) if vary == "gap_open" else affine(1, cost)
        end = gap if ends == "interior" else affine(0, 0)
        return Definition(scores, gap, collections.defaultdict(lambda: end), local).enumerate()

    found = analysis.gap_cost_intervals(ensemble, vary, 0, 9)
    assert (found[0].low, found[-1].high) == (0, 9)
    for before, after in itertools.pairwise(found):
        assert before.high == after.low
        assert before.alignment != after.alignment
    for low, high, alignment in found:
        for truth in map(truth_at, np.linspace(low, high, 5)):
            assert truth.scores[trace_of(alignment)] == approx(truth.best, abs=1e-7)


@pytest.mark.parametrize("seed", range(6))
def test_a_recursion_that_repeats_traces_lists_each_once(seed):
    rng = np.random.default_rng(seed)
    scoring = ak.PairScores(rng.normal(0, 3, (4, 3)).round())
    paths = list(Paths)[1 + seed % 2]
    recursion = attrs.make_class("Repeating", [], (type(ak.Aligner().recursion),), frozen=True)
    recursion.paths = paths
    ensemble = ak.ensemble(
        "AAAA", "AAA", scoring=scoring, gap_open=1, gap_extend=2, recursion=recursion()
    )
    every = {trace: ensemble.alignment(trace) for trace in all_traces(4, 3)}
    ranked = list(analysis.best_alignments(ensemble))
    assert sorted(map(trace_of, ranked)) == sorted(every)
    assert [x.score for x in ranked] == approx(sorted(x.score for x in every.values())[::-1])
    by_size = ensemble.k_optimal([])
    assert list(by_size) == [0, 1, 2, 3]
    for k, best in by_size.items():
        assert best.score == approx(max(x.score for t, x in every.items() if len(t) == k))
    assert np.logaddexp.reduce(analysis.log_z_by_distance(ensemble)) == approx(ensemble.log_z)
    assert trace_of(ensemble.optimal())
    for pair in trace_of(ensemble.optimal()):
        without = max(x.score for t, x in every.items() if pair not in t)
        assert analysis.robustness(ensemble)[pair] == approx(ensemble.optimal_score - without)
