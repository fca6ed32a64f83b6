"""Budgets, progress, interruption, and what the kernel must leave as it found it."""

import signal
import threading

import attrs
import numpy as np
import pytest

import alignkit as ak
from alignkit.plugin import PairTerms, Traces
from alignkit.testing.cases import Maker


def long_pair(length, **options):
    maker = Maker(seed=length)
    a = maker.sequence(length)
    return ak.ensemble(a, maker.relative(a), scoring=maker.matrix, backend="native", **options)


def test_a_budget_far_under_the_table_changes_nothing():
    roomy, tight = long_pair(1500), long_pair(1500, memory="4MB")
    assert tight.log_z == pytest.approx(roomy.log_z, abs=1e-6)
    assert tight.mea() == roomy.mea()
    assert tight.optimal() == roomy.optimal()
    assert list(tight.sample(3, seed=1)) == list(roomy.sample(3, seed=1))
    np.testing.assert_array_equal(tight.probable_pairs()[0], roomy.probable_pairs()[0])
    with pytest.raises(ak.AlignkitError, match=r"a table of 1500 x .* raise it with --memory"):
        tight.match_probabilities()


@pytest.mark.parametrize("ask", [ak.Ensemble.mea, ak.Ensemble.optimal])
def test_too_small_a_budget_is_refused_in_one_line(ask):
    with pytest.raises(ak.AlignkitError, match=r"^even with checkpoints.* budget of 100 kB; raise"):
        ask(long_pair(1500, memory="100kB"))


def test_floats_do_not_drift_along_a_long_pair():
    ensemble = long_pair(12_000)
    quick, (exact, _) = (
        x(ensemble.problem) for x in (ensemble.engine.posterior, ensemble.engine.events)
    )
    assert (quick.arithmetic, exact.arithmetic) == ("floats", "doubles")
    assert quick.log_z == pytest.approx(exact.log_z, rel=1e-7)
    pairs, probabilities = exact.above(1e-6)
    np.testing.assert_allclose(quick.at(pairs), probabilities, atol=4e-5)


def test_progress_rises_within_bounds():
    seen = []
    with ak.watch_progress(lambda stage, fraction: seen.append(fraction)):
        long_pair(15_000).mea()
    assert len(seen) >= 2
    assert seen == sorted(seen)
    assert 0 < seen[0] < 0.5 < seen[-1] <= 1


def test_ctrl_c_stops_the_kernel_part_way():
    seen = []

    def interrupt(stage, fraction):
        seen.append(fraction)
        signal.raise_signal(signal.SIGINT)

    with ak.watch_progress(interrupt), pytest.raises(KeyboardInterrupt):
        long_pair(15_000).mea()
    assert len(seen) == 1


def test_the_gil_is_released():
    """This thread runs between two reports of the other, which are its only Python code."""
    turns, at_reports = [0], []

    def work():
        with ak.watch_progress(lambda *_: at_reports.append(turns[0])):
            long_pair(15_000).mea()

    (worker := threading.Thread(target=work)).start()
    while worker.is_alive():
        turns[0] += 1
    assert at_reports[-1] - at_reports[0] > 1000


def test_denormals_survive(isa):
    long_pair(50).mea()
    assert np.float64(1e-300) * np.float64(1e-15) > 0


def test_arrays_that_do_not_fit_never_reach_the_kernel():
    ensemble = long_pair(8)
    problem, native = ensemble.problem, ensemble.engine
    terms = problem.pairs
    for broken in (
        attrs.evolve(problem, pairs=PairTerms(terms.table, terms.rows + 100, terms.columns)),
        attrs.evolve(problem, pairs=PairTerms(terms.table, terms.rows[1:], terms.columns)),
        attrs.evolve(
            problem, pairs=attrs.evolve(terms, left=np.ones((3, 2)), right=np.ones((3, 2)))
        ),
        attrs.evolve(problem, a=attrs.evolve(problem.a, partners=np.full(8, 99, np.int32))),
    ):
        with pytest.raises(ValueError, match=r"outside|wrong shape"):
            native.posterior(broken)
    for runs in ([[0, 0, 99]], [[-1, 0, 1]], [[2, 2, 2], [3, 5, 1]]):
        with pytest.raises(ValueError, match="not traces"):
            native.scores(problem, Traces(runs, [0, len(runs)]))


@pytest.mark.parametrize("mode", ["global", "local"])
def test_checkpoints_follow_a_gap_longer_than_they_foresee(isa, mode):
    maker = Maker(seed=3)
    x, y, inserted = map(maker.sequence, (500, 500, 1200))
    options = {"scoring": maker.matrix, "gap_extend": 0.1, "mode": mode, "backend": "native"}
    roomy, tight = (
        ak.ensemble(x + y, x + inserted + y, memory=size, **options) for size in ("1GB", "3MB")
    )
    assert tight.mea().cigar == "500M1200I500M"
    for own, true in zip(tight.probable_pairs(), roomy.probable_pairs(), strict=True):
        np.testing.assert_array_equal(own, true)


def test_a_diffuse_posterior_fits_a_small_budget(isa):
    maker = Maker(seed=4)
    pair = maker.sequence(1500, "ACGT"), maker.sequence(1400, "ACGT")
    options = {"scoring": "dna", "mode": "local", "backend": "native"}
    roomy, tight = (ak.ensemble(*pair, memory=size, **options) for size in ("1GB", "6MB"))
    assert len(roomy.probable_pairs(0)[0]) * 4 > 6e6
    for own, true in zip(
        tight.unpaired_probabilities(), roomy.unpaired_probabilities(), strict=True
    ):
        np.testing.assert_allclose(own, true, rtol=0, atol=1e-7)
    assert tight.mea(2e-5) == roomy.mea(2e-5)
