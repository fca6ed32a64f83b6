"""A backend against the reference, and on the smallest problems against enumeration."""

import collections
import itertools
import math
from collections.abc import Callable, Iterator
from typing import Any

import attrs
import numpy as np

from alignkit.backends import numpy as numpy_backend
from alignkit.backends.backend import Backend, NumpyBackend
from alignkit.problem import Paths, Problem
from alignkit.problem.posterior import DensePosterior
from alignkit.problem.traces import Traces, checked_trace
from alignkit.support.arrays import Floats
from alignkit.testing.cases import Case, Maker

_PROBABILITY = 1e-4
_REFERENCE = NumpyBackend()
_ENUMERABLE = 9  # residues in all
_SAMPLES = 2000


class Mismatch(AssertionError):
    """A broken promise. Raised outright, so that `python -O` checks too."""


def expect(condition: object, complaint: str) -> None:
    if not condition:
        raise Mismatch(complaint)


@attrs.define
class Report:
    """How a backend fared. `worst` holds the largest absolute error in each quantity."""

    checked: int = 0
    refusals: list[str] = attrs.Factory(list)
    failures: list[str] = attrs.Factory(list)
    worst: dict[str, float] = attrs.Factory(dict)

    def near(self, what: str, found: Any, true: Any, within: float, share: float = 0) -> None:
        """Expect an error of at most `within`, plus a `share` of the true value."""
        found, true = np.asarray(found, float), np.asarray(true, float)
        expect(found.shape == true.shape, f"{what} has shape {found.shape}, not {true.shape}")
        with np.errstate(invalid="ignore"):
            errors = np.where(found == true, 0, abs(found - true))
        errors = np.where(np.isnan(errors), np.inf, errors)
        largest = float(errors.max(initial=0))
        self.worst[what] = max(self.worst.get(what, 0), largest)
        allowed = within + share * abs(np.where(np.isfinite(true), true, 0))
        expect((errors <= allowed).all(), f"{what} is off by {largest:.3g}")

    def log_z(self, found: Any, true: Any) -> None:
        self.near("log Z", found, true, 1e-4, 1e-6)

    def probability(self, found: Any, true: Any) -> None:
        self.near("probability", found, true, _PROBABILITY)

    def score(self, found: Any, true: Any) -> None:
        self.near("score", found, true, 1e-9, 1e-6)

    def attempt(self, backend: Backend, case: Case, check: Callable[[], None]) -> None:
        try:
            if reason := backend.refuses(case.problem):
                self.refusals.append(reason)
                return
            self.checked += 1
            check()
        except Mismatch as error:
            self.failures.append(f"{case.name}: {error}")
        except Exception as error:
            self.failures.append(f"{case.name}: {type(error).__name__}: {error}")


def verify(backend: Backend, seed: int = 0) -> Report:
    report, maker = Report(), Maker(seed)
    if reason := backend.unavailable():
        return Report(refusals=[reason])
    for case in maker.ordinary():
        if sum(case.problem.shape) <= _ENUMERABLE or backend != _REFERENCE:
            report.attempt(backend, case, lambda: _ordinary(report, backend, case))  # noqa: B023
    for case in maker.hard() if backend != _REFERENCE else ():
        _hard(report, backend, case)
    return report


def _hard(report: Report, backend: Backend, case: Case) -> None:
    """Both orders of the pair, for one run of the reference."""
    truth, best = numpy_backend.posterior(case.problem), _best(case.problem)
    turned, swapped = DensePosterior(truth.log_z, truth.probabilities.T), case.swapped()
    report.attempt(backend, case, lambda: _agrees(report, backend, case, truth, best))
    report.attempt(backend, swapped, lambda: _agrees(report, backend, swapped, turned, best))


def _best(problem: Problem) -> float:
    return float(numpy_backend.sweep(problem, numpy_backend.Best()).total)


def _has_own(backend: Backend, *methods: str) -> bool:
    """What a backend inherits is the reference, and needs no check."""
    return any(getattr(type(backend), name) is not getattr(Backend, name) for name in methods)


def _agrees(
    report: Report, backend: Backend, case: Case, truth: DensePosterior, best: float
) -> None:
    """All that a backend says of the posterior and of the optimum."""
    problem, table = case.problem, truth.probabilities
    found = backend.posterior(problem)
    report.log_z(found.log_z, truth.log_z)
    report.probability(found.dense(), table)
    for own, true in zip(found.paired(), truth.paired(), strict=True):
        report.probability(own, true)
    pairs, chances = found.above(0.01)
    report.probability(chances, truth.at(pairs))
    report.probability(found.at(pairs), truth.at(pairs))
    listed = np.zeros(table.shape, bool)
    listed[tuple(pairs.T)] = True
    expect((abs(table - 0.01) < _PROBABILITY)[listed != (table > 0.01)].all(), "above() is wrong")

    def expect_most_accurate(pairs: Any, threshold: float) -> None:
        own, true = (
            (truth.at(trace) - threshold).sum()
            for trace in (checked_trace(pairs, problem.shape), truth.mea(threshold))
        )
        expect(own >= true - _PROBABILITY * min(problem.shape), "the MEA alignment is not the best")

    for threshold in (0.0, 0.3):
        expect_most_accurate(found.mea(threshold), threshold)
    if _has_own(backend, "optimal", "optimal_score"):
        report.score(backend.optimal_score(problem), best)
        trace = Traces.from_pairs([checked_trace(backend.optimal(problem), problem.shape)])
        report.score(_REFERENCE.scores(problem, trace), [best])
    decodings = []
    if _has_own(backend, "decode"):
        decodings.append(backend.decode([(problem, case.a, case.b)], 0.0))
    if backend.takes_packed and (packed := case.packed()):
        decodings.append(backend.decode_packed(packed, 0.0))
    for decoded in decodings:
        expect_most_accurate(pairs := decoded.traces.pairs(0), 0.0)
        report.log_z(decoded.log_z, [truth.log_z])
        report.probability(decoded.confidence, truth.at(pairs))
        report.score(decoded.scores, _REFERENCE.scores(problem, decoded.traces))
        cigars, digits = _REFERENCE.spell(problem, decoded.traces, case.a, case.b)
        expect(list(decoded.cigars) == cigars, "decode() misspells its CIGAR")
        expect(decoded.identities[0] == digits[0].count("1"), "decode() miscounts identities")


def _ordinary(report: Report, backend: Backend, case: Case) -> None:
    problem = case.problem
    truth, optimal = numpy_backend.posterior(problem), numpy_backend.optimal(problem)
    traces = Traces.from_pairs([optimal, truth.mea(0), truth.mea(0.6), optimal[:0]])
    scores = _REFERENCE.scores(problem, traces)
    _agrees(report, backend, case, truth, float(scores[0]))
    if _has_own(backend, "optimal"):
        expect(np.array_equal(backend.optimal(problem), optimal), "optimal() breaks the tie rule")
    if _has_own(backend, "scores"):
        report.score(backend.scores(problem, traces), scores)
    if _has_own(backend, "spell"):
        import polars as pl

        own, true = (x.spell(problem, traces, case.a, case.b) for x in (backend, _REFERENCE))
        spelt = tuple(pl.Series(values=texts).cast(pl.String).to_list() for texts in own)
        expect(spelt == true, "spell() is wrong")
    if _has_own(backend, "tables"):
        for best in (True, False):
            ours, theirs = (x.tables(problem, best=best) for x in (backend, _REFERENCE))
            report.near("table", ours.states, theirs.states, 1e-4, 1e-6)
            report.log_z(ours.total, theirs.total)
    if problem.paths is Paths.TRACES:
        _by_trace(report, backend, problem, traces.pairs(1))
    if sum(problem.shape) <= _ENUMERABLE:
        (every, chances, log_z), found = _enumerated(problem), backend.posterior(problem)
        table = np.zeros(problem.shape)
        for number, chance in enumerate(chances):
            table[tuple(every.pairs(number).T)] += chance
        report.log_z(found.log_z, log_z)
        report.probability(found.dense(), table)
        if _has_own(backend, "sample") or backend == _REFERENCE:
            expect_fair(problem, lambda numbers, seed: backend.sample(problem, numbers, seed))


def _by_trace(report: Report, backend: Backend, problem: Problem, trace: Any) -> None:
    """What is defined only where each trace counts once."""
    if _has_own(backend, "events"):
        own, true = (x.events(problem)[1] for x in (backend, _REFERENCE))
        report.near("expected count", own, true, _PROBABILITY)
    if _has_own(backend, "k_optimal"):
        ours, theirs = (x.k_optimal(problem, trace, 6) for x in (backend, _REFERENCE))
        expect(ours.keys() == theirs.keys(), "k_optimal() reaches other distances")
        packed = (Traces.from_pairs([x[d] for d in theirs]) for x in (ours, theirs))
        report.score(*(_REFERENCE.scores(problem, traces) for traces in packed))
    if _has_own(backend, "log_z_by_distance"):
        report.log_z(*(x.log_z_by_distance(problem, trace, 6) for x in (backend, _REFERENCE)))


def _keys(traces: Traces) -> Iterator[bytes]:
    return (runs.tobytes() for runs in np.split(traces.runs, traces.offsets[1:-1]))


def _enumerated(problem: Problem) -> tuple[Traces, Floats, float]:
    """Every trace, the probability of each, and log Z."""
    m, n = problem.shape
    traces = Traces.from_pairs([
        np.array([rows, columns], int).T
        for size in range(min(m, n) + 1)
        for rows in itertools.combinations(range(m), size)
        for columns in itertools.combinations(range(n), size)
    ])  # fmt: skip
    weights = numpy_backend.weigh(problem, traces, numpy_backend.Sum(problem.kt))
    log_z = float(np.logaddexp.reduce(weights))
    return traces, np.exp(weights - log_z), log_z


def expect_fair(problem: Problem, draw: Callable[[range, int], Traces]) -> None:
    """Samples of a small problem follow the ensemble, and depend only on seed and number."""
    drawn = list(_keys(draw(range(_SAMPLES), 1)))
    expect(len(drawn) == _SAMPLES, f"{len(drawn)} samples came back for {_SAMPLES}")
    expect(list(_keys(draw(range(7, 40), 1))) == drawn[7:40], "samples depend on their batch")
    (every, chances, _), counts = _enumerated(problem), collections.Counter(drawn)
    due = dict(zip(_keys(every), _SAMPLES * chances, strict=True))
    expect(all(map(due.get, counts)), "a sample is impossible")
    for key, mean in due.items():
        # By Bernstein's inequality a fair count strays this far less than once in 10**8.
        stray = 14 + math.sqrt(40 * mean * max(1 - mean / _SAMPLES, 0))
        expect(abs(counts[key] - mean) < stray, f"{counts[key]} samples where {mean:.0f} are due")
    if max(counts.values()) < _SAMPLES / 2:
        expect(list(_keys(draw(range(60), 2))) != drawn[:60], "samples ignore the seed")
