"""The measures of reliability, against enumeration."""

import collections
import itertools
import math

import numpy as np
import pytest
from pytest import approx  # noqa: PT013

import alignkit as ak
from alignkit import analysis
from enumeration import all_traces, trace_of
from problems import random_case


def pairs_in(segments):
    runs = (zip(range(*x[:2]), range(*x[2:]), strict=True) for x in segments)
    return sorted(itertools.chain(*runs))


def miyazawa(p, rows, columns):
    """His procedure as he states it, recursively."""
    if not rows or not columns:
        return []
    i, j = max(itertools.product(rows, columns), key=p.__getitem__)
    if p[i, j] < max(1 - p[i].sum(), 1 - p[:, j].sum()):
        return []
    before = miyazawa(p, range(rows.start, i), range(columns.start, j))
    return [*before, (i, j), *miyazawa(p, range(i + 1, rows.stop), range(j + 1, columns.stop))]


@pytest.mark.parametrize("seed", range(30))
def test_probability_alignment(seed, backend):
    case = random_case(seed)
    p, ensemble = case.definition.enumerate().matches, case.ensemble(backend=backend)
    expected = miyazawa(p, *map(range, p.shape))
    assert list(trace_of(analysis.probability_alignment(ensemble))) == expected
    sure = analysis.probability_alignment(ensemble, 0.5)
    assert sure.pairs.tolist() == np.argwhere(p > 0.5).tolist()


def test_reliable_segments_are_the_longest_runs(truth, ensemble):
    found = analysis.reliable_segments(ensemble, 0.21)
    pairs = pairs_in(found)
    assert pairs == list(map(tuple, np.argwhere(truth.matches > 0.21).tolist()))
    assert len(found) == sum((i - 1, j - 1) not in pairs for i, j in pairs)


def test_robustness_and_stable_regions(truth, ensemble):
    found = analysis.robustness(ensemble)
    for pair in np.ndindex(found.shape):
        holding, without = (
            max((s for t, s in truth.scores.items() if (pair in t) == held), default=-np.inf)
            for held in (True, False)
        )
        assert found[pair] == approx(holding - without, abs=1e-9)
    for margin in 0, 1:
        near = [{*t} for t, s in truth.scores.items() if s >= truth.best - margin - 1e-9]
        assert pairs_in(analysis.stable_regions(ensemble, margin)) == sorted(
            set.intersection(*near)
        )


def test_entropies_and_mean_score(case, truth, ensemble):
    p, scores = (np.array(list(x.values())) for x in (truth.probabilities, truth.scores))
    assert analysis.mean_score(ensemble) == approx(p @ scores, abs=1e-9)
    assert analysis.shannon_entropy(ensemble) == approx(-p @ np.log(p), abs=1e-9)
    expected = case.definition.kt * math.log(p.max())
    assert analysis.ensemble_entropy(ensemble) == approx(expected, abs=1e-4)


def clote_columns(alignment):
    """Each column as his pair of locations: odd for a residue, even for a place between two."""
    m, n = alignment.ensemble.problem.shape
    if not len(alignment.pairs) and alignment.ensemble.problem.local:
        return [(0, 2 * j + 1) for j in range(n)] + [(2 * i + 1, 2 * n) for i in range(m)]
    (i, end_i), (j, end_j) = alignment.a_span, alignment.b_span
    columns = [(2 * x + 1, 0) for x in range(i)] + [(2 * x + 1, 2 * n) for x in range(end_i, m)]
    columns += [(0, 2 * x + 1) for x in range(j)] + [(2 * m, 2 * x + 1) for x in range(end_j, n)]
    for top, bottom in zip(*alignment.rows, strict=True):
        columns.append((2 * i + (top != "-"), 2 * j + (bottom != "-")))
        i, j = i + (top != "-"), j + (bottom != "-")
    return columns


def check_positions(source, ensemble, weights):
    m, n = ensemble.problem.shape
    p = np.zeros((2 * m + 1, 2 * n + 1))
    for trace, weight in weights.items():
        for column in clote_columns(ensemble.alignment(trace)):
            p[column] += weight
    terms = -p * np.log(np.where(p > 0, p, 1))
    in_a, in_b = analysis.position_entropy(source)
    assert in_a == approx(terms[1::2].sum(axis=1), abs=1e-8)
    assert in_b == approx(terms[:, 1::2].sum(axis=0), abs=1e-8)
    assert analysis.diversity(source) == approx((p * (1 - p)).sum(), abs=1e-8)


def test_position_entropy_and_diversity_of_an_ensemble(truth, ensemble):
    check_positions(ensemble, ensemble, truth.probabilities)


def test_position_entropy_and_diversity_of_alignments(ensemble):
    samples = ensemble.sample(20, seed=1)
    weights = {t: count / 20 for t, count in collections.Counter(map(trace_of, samples)).items()}
    check_positions(samples, ensemble, weights)
    check_positions(list(samples), ensemble, weights)


@pytest.mark.parametrize("model", [{"scoring": "blosum62"}, {"preset": "miyazawa"}])
def test_shuffles_keep_the_model_and_follow_the_seed(globins, model):
    a, b = globins.a.residues[:14], globins.b.residues[:12]
    ensemble = ak.ensemble(a, b, **model)
    null, test = analysis.shuffled(ensemble, 5), analysis.shuffle_test(ensemble, 8, seed=5)
    assert null.a.residues != a
    assert (sorted(null.a.residues), sorted(null.b.residues)) == (sorted(a), sorted(b))
    afresh = ak.ensemble(null.a, null.b, **model)
    assert (test.optimal_scores[0], test.log_zs[0]) == approx((afresh.optimal_score, afresh.log_z))
    assert test.log_z_z == approx((ensemble.log_z - test.log_zs.mean()) / test.log_zs.std(ddof=1))
    assert test.log_zs.tolist() == analysis.shuffle_test(ensemble, 8, seed=5).log_zs.tolist()
    assert test.log_zs.tolist() != analysis.shuffle_test(ensemble, 8, seed=6).log_zs.tolist()


def test_scores_by_position_move_with_their_residues():
    a, b = "ACDEFGHIK", "LMNPQRS"
    scores = np.random.default_rng(0).normal(size=(9, 7))
    null = analysis.shuffled(ak.ensemble(a, b, scoring=ak.PairScores(scores)), 1)
    rows, columns = [a.index(x) for x in null.a.residues], [b.index(x) for x in null.b.residues]
    assert null.problem.pair_table() == approx(scores[rows][:, columns])


@pytest.mark.parametrize("letter", "AW")
def test_shuffles_that_all_agree_give_no_z_score(letter):
    test = analysis.shuffle_test(ak.ensemble(letter * 6, letter * 4), 3, seed=1)
    assert math.isnan(test.optimal_score_z)
    assert math.isnan(test.log_z_z)


@pytest.mark.parametrize("pair", [("WWWWWW", "WLKE"), ("WLKE", "WWWWWW"), ("WWL", "WWL")])
def test_a_shuffle_that_changes_no_letter_is_scored_as_any_other(pair):
    ensemble = ak.Aligner(scoring="fitted1").ensemble  # one model for any pair, with context terms
    for seed in range(8):
        null = analysis.shuffled(ensemble(*pair), seed)
        assert null.problem.pair_table() == approx(ensemble(null.a, null.b).problem.pair_table())


def test_an_anchor_has_no_entropy_and_outlasts_any_margin():
    ensemble = ak.ensemble("CAAAG", "CAAG").anchored([(0, 0)])
    assert [entropy[0] for entropy in analysis.position_entropy(ensemble)] == [0, 0]
    assert analysis.stable_regions(ensemble, math.inf) == [(0, 1, 0, 1)]


def test_what_counts_as_some_alignments():
    ensemble = ak.ensemble("CAAAG", "CAAG")
    found = ensemble.k_optimal()
    assert analysis.diversity(found) == analysis.diversity(list(found.values()))
    for source in found[0], [], [[(0, 0)]]:
        with pytest.raises(ak.AlignkitError, match="give"):
            analysis.diversity(source)
    with pytest.raises(ak.AlignkitError, match="give"):
        analysis.trace_distance(found[0], [(0, 0)])


@pytest.mark.parametrize(("m", "n"), [(0, 0), (0, 3), (1, 1), (4, 2), (5, 5)])
def test_the_number_of_alignments(m, n):
    def spellings(i, j):
        return spellings(i - 1, j) + spellings(i, j - 1) + spellings(i - 1, j - 1) if i * j else 1

    assert analysis.count_alignments(m, n) == len(list(all_traces(m, n)))
    assert analysis.count_alignments(m, n, gap_orders=True) == spellings(m, n)


@pytest.mark.parametrize("seed", range(10))
def test_no_word_is_nearer_than_the_consensus(seed):
    rng = np.random.default_rng(seed)
    rows = ["".join(rng.choice(list(letters), 4)) for letters in ["ACG", *["ACG-"] * 4]]

    def distance(word):
        return sum(x != y for row in rows for x, y in zip(row, word, strict=True))

    found = analysis.consensus(rows)
    least = min(map(distance, itertools.product("ACG", repeat=4)))
    assert found.distance == distance(found.letters) == least


@pytest.mark.parametrize("rows", [[], None, "ACGT", ["AC", "A"], [1, 2], [b"AC"], [["A"]]])
def test_a_consensus_needs_rows_of_one_length(rows):
    with pytest.raises(ak.AlignkitError, match="row"):
        analysis.consensus(rows)
