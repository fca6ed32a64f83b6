"""A backend against the NumPy backend and, on the smallest problems, against enumeration."""

from typing import Any

import attrs
import numpy as np

from alignkit.backends import numpy as numpy_backend
from alignkit.backends.backend import Backend, Decoded, NumpyBackend
from alignkit.backends.choice import missing_features
from alignkit.problem import Paths
from alignkit.problem.posterior import DensePosterior, Posterior
from alignkit.problem.traces import Traces, checked_trace
from alignkit.support.arrays import Ints
from alignkit.support.errors import InputError
from alignkit.support.progress import Watcher
from alignkit.testing.answers import Answer, Mismatch, brief, described, subject
from alignkit.testing.cases import Case, Maker
from alignkit.testing.enumeration import Enumeration, expect_fair
from alignkit.testing.report import PROBABILITY_TOLERANCE, Failure, Report

_NUMPY = NumpyBackend()
_ENUMERABLE = 9  # residues in both sequences together
_QUICK = 50  # the same, for a quick check
_DISTANCE = 6


def verify(
    backend: Backend, seed: int = 0, *, quick: bool = False, watcher: Watcher | None = None
) -> Report:
    """Try a backend on generated problems; if `quick`, only on short ones."""
    if reason := backend.unavailable():
        return Report(unsupported=[reason])
    report, maker = Report(), Maker(seed)
    # The NumPy backend has only enumeration to be checked against.
    longest = _ENUMERABLE if backend == _NUMPY else _QUICK if quick else np.inf
    ordinary = [case for case in maker.ordinary() if sum(case.problem.shape) <= longest]
    cases = [*ordinary, *(maker.hard() if longest == np.inf else ())]
    work = np.cumsum([0, *(sum(case.problem.shape) + 50 for case in cases)])  # roughly
    for number, case in enumerate(cases):
        if watcher:
            watcher(case.name, float(work[number] / work[-1]))
        _try(backend, case, report, hard=number >= len(ordinary))
    return report


def _try(backend: Backend, case: Case, report: Report, *, hard: bool) -> None:
    """A hard pair is tried in both orders, but only for its posterior and its optimum."""
    truth = numpy_backend.posterior(case.problem)
    best = float(numpy_backend.sweep(case.problem, numpy_backend.Best()).total)
    trials = [_Trial(subject(backend), case, truth, best, report)]
    if hard:
        swapped = DensePosterior(truth.log_z, truth.probabilities.T)
        trials.append(attrs.evolve(trials[0], case=case.swapped(), truth=swapped))
    for trial in trials:
        try:
            if reason := missing_features(backend, case.problem) or trial.ask("refuses").value:
                report.unsupported.append(reason)
                continue
            trial.run(hard)
        except Exception as error:
            complaint = str(error) if isinstance(error, Mismatch) else described(error)
            report.failures.append(Failure(trial.case, complaint))
        report.checked += 1


@attrs.frozen
class _Trial:
    """One backend on one problem, with the true posterior and optimal score."""

    backend: Answer
    case: Case
    truth: DensePosterior
    best: float
    report: Report

    def run(self, hard: bool) -> None:
        self.posterior()
        self.optimum(ties=not hard)
        self.decoding()
        if hard:
            return
        self.given_traces()
        self.tables()
        if self.case.problem.paths is Paths.TRACES:
            self.counts_and_distances()
        if sum(self.case.problem.shape) <= _ENUMERABLE:
            self.enumeration()

    def ask(self, method: str, *arguments: Any, **keywords: Any) -> Answer:
        return self.backend.ask(method, self.case.problem, *arguments, **keywords)

    def overrides(self, *methods: str) -> bool:
        """A method that a backend inherits is the NumPy backend's, and needs no check."""
        kind = type(self.backend.value)
        return any(getattr(kind, name) is not getattr(Backend, name) for name in methods)

    def trace(self, answer: Answer) -> Ints:
        try:
            return checked_trace(answer.value, self.case.problem.shape)
        except InputError as error:
            answer.fail(f"is {brief(answer.value)}", f"an alignment, but {error}")

    def score(self, answer: Answer) -> Answer:
        """The true score of the alignment that a backend gave."""
        scores = _NUMPY.scores(self.case.problem, Traces.from_pairs([self.trace(answer)]))
        return Answer(f"the score of {answer.call}", scores[0])

    def posterior(self) -> None:
        found, truth, near = self.ask("posterior").of_type(Posterior), self.truth, self.report.near
        near("log Z", found.field("log_z"), truth.log_z)
        near("probability", found.ask("dense"), truth.probabilities)
        paired = found.ask("paired").two("an array for each sequence")
        for own, true in zip(paired, truth.paired(), strict=True):
            near("probability", own, true)
        pairs, probabilities = (above := found.ask("above", 0.01)).two("pairs and probabilities")
        near("probability", probabilities, truth.at(pairs.value))
        near("probability", found.ask("at", pairs.value), truth.at(pairs.value))
        listed, table = np.zeros(self.case.problem.shape, bool), truth.probabilities
        listed[tuple(pairs.value.T)] = True
        clear = abs(table - 0.01) >= PROBABILITY_TOLERANCE
        for i, j in np.argwhere(clear & (listed != (table > 0.01))):
            verb = "holds" if listed[i, j] else "has no"
            above.fail(
                f"{verb} pair ({i}, {j}), of probability {table[i, j]:.4g}", "all above 0.01"
            )
        for threshold in (0.0, 0.3):
            self.most_accurate(found.ask("mea", threshold), threshold)

    def most_accurate(self, answer: Answer, threshold: float) -> None:
        traces = self.trace(answer), self.truth.mea(threshold)
        own, true = ((self.truth.at(trace) - threshold).sum() for trace in traces)
        if own < true - PROBABILITY_TOLERANCE * min(self.case.problem.shape):
            answer.fail(f"has {own:.6g} as its sum of probability - threshold", f"{true:.6g}")

    def optimum(self, ties: bool) -> None:
        if not self.overrides("optimal", "optimal_score"):
            return
        self.report.near("score", self.score(found := self.ask("optimal")), self.best)
        self.report.near("score", self.ask("optimal_score"), self.best)
        if ties:
            true = numpy_backend.optimal(self.case.problem)
            same = np.array_equal(found.value, true)
            found.expect(same, f"{brief(true)}, which scores the same and wins by the tie rule")

    def decoding(self) -> None:
        (_, problem, a, b), near, answers = self.case, self.report.near, []
        if self.overrides("decode"):
            answers.append(self.backend.ask("decode", [(problem, a, b)], 0.0))
        if self.backend.value.takes_packed and (packed := self.case.packed()):
            answers.append(self.backend.ask("decode_packed", packed, 0.0))
        if self.backend.value.takes_bundles and (bundle := self.case.bundled()):
            answers.append(self.backend.ask("decode_bundle", bundle, 0.0))
        for decoded in answers:
            traces = decoded.of_type(Decoded).field("traces")
            self.most_accurate(pairs := traces.ask("pairs", 0), 0.0)
            near("log Z", decoded.field("log_z"), [self.truth.log_z])
            near("probability", decoded.field("confidence"), self.truth.at(pairs.value))
            near("score", decoded.field("scores"), _NUMPY.scores(problem, traces.value))
            cigars, digits = _NUMPY.spell(problem, traces.value, a, b)
            decoded.field("cigars").expect(list(decoded.value.cigars) == cigars, str(cigars))
            identities, true = decoded.field("identities")[0], digits[0].count("1")
            identities.expect(identities.value == true, str(true))

    def given_traces(self) -> None:
        (_, problem, a, b), optimal = self.case, numpy_backend.optimal(self.case.problem)
        traces = Traces.from_pairs([optimal, self.truth.mea(0), self.truth.mea(0.6), optimal[:0]])
        if self.overrides("scores"):
            self.report.near("score", self.ask("scores", traces), _NUMPY.scores(problem, traces))
        if self.overrides("spell"):
            import polars as pl

            found = self.ask("spell", traces, a, b).two("CIGARs and digit strings")
            for own, true in zip(found, _NUMPY.spell(problem, traces, a, b), strict=True):
                if (texts := pl.Series(values=own.value).cast(pl.String).to_list()) != true:
                    own.fail(f"is {texts}", str(true))

    def tables(self) -> None:
        for best in (True, False) if self.overrides("tables") else ():
            own, true = self.ask("tables", best=best), _NUMPY.tables(self.case.problem, best=best)
            self.report.near("table", own.field("states"), true.states)
            self.report.near("log Z", own.field("total"), true.total)

    def counts_and_distances(self) -> None:
        """These are defined only where each trace counts once."""
        problem, baseline, near = self.case.problem, self.truth.mea(0), self.report.near
        if self.overrides("events"):
            _, counts = self.ask("events").two("a posterior and an array")
            near("expected count", counts, _NUMPY.events(problem)[1])
        if self.overrides("k_optimal"):
            own = self.ask("k_optimal", baseline, _DISTANCE)
            true = _NUMPY.k_optimal(problem, baseline, _DISTANCE)
            if own.value.keys() != true.keys():
                own.fail(f"has the distances {sorted(own.value)}", str(sorted(true)))
            scores = _NUMPY.scores(problem, Traces.from_pairs(list(true.values())))
            for distance, score in zip(true, scores, strict=True):
                near("score", self.score(own[distance]), score)
        if self.overrides("log_z_by_distance"):
            own = self.ask("log_z_by_distance", baseline, _DISTANCE)
            near("log Z", own, _NUMPY.log_z_by_distance(problem, baseline, _DISTANCE))

    def enumeration(self) -> None:
        problem, near = self.case.problem, self.report.near
        found, truth = self.ask("posterior"), Enumeration.of(problem)
        near("log Z", found.field("log_z"), truth.log_z)
        near("probability", found.ask("dense"), truth.match_probabilities(problem.shape))
        if self.overrides("sample") or self.backend.value == _NUMPY:
            expect_fair(problem, lambda numbers, seed: self.ask("sample", numbers, seed))
