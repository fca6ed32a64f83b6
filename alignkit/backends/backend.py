"""The interface between a problem and whatever computes its tables."""

import abc
from collections.abc import Callable, Sequence
from typing import Any, ClassVar

import attrs
import numpy as np

from alignkit.backends import numpy as numpy_backend
from alignkit.discovery.part import Part
from alignkit.problem import Problem, spelling
from alignkit.problem.packed import Packed
from alignkit.problem.posterior import Posterior
from alignkit.problem.screen import Flags, Screen, reached
from alignkit.problem.traces import Traces, expand
from alignkit.support.arrays import Floats, Ints


@attrs.frozen(eq=False)
class Decoded:
    """The MEA alignments of many problems: one entry each, and a confidence for each pair."""

    log_z: Floats
    traces: Traces
    confidence: Floats
    scores: Floats
    identities: Ints
    cigars: list[str]


@attrs.frozen(eq=False)
class Backend(Part):
    """Computes for a `Problem`. Only `posterior` is required; the rest default to the reference.

    `backend="auto"` takes the one of highest `priority` that does not refuse the problem. The
    reference has priority 0, so a backend below that runs only when it is named.
    """

    priority: ClassVar[float] = -1
    takes_packed: ClassVar[bool] = False
    # Never add to this default: a backend that was written before a feature would then ignore it.
    problem_features: ClassVar[frozenset[str]] = frozenset(
        {"anchors", "gap_cost_table", "local", "product_term", "repeated_traces", "surcharges"}
    )

    def unavailable(self) -> str | None:
        """Why this backend cannot run on this machine at all, if it cannot."""
        return None

    def refuses(self, problem: Problem) -> str | None:
        """Why this backend cannot solve the problem exactly, if it cannot."""
        return self.unavailable()

    @abc.abstractmethod
    def posterior(self, problem: Problem) -> Posterior:
        """log Z and the match probabilities."""

    def optimal(self, problem: Problem) -> Ints:
        """The best trace as (p, 2) pairs, ties going by the documented rule."""
        return numpy_backend.optimal(problem)

    def optimal_score(self, problem: Problem) -> float:
        return float(self.scores(problem, Traces.from_pairs([self.optimal(problem)]))[0])

    def sample(self, problem: Problem, numbers: range, seed: int) -> Traces:
        """Stochastic backtracking, under the contract of `Sampler.draw`."""
        return numpy_backend.sample(problem, numbers, seed)

    def scores(self, problem: Problem, traces: Traces) -> Floats:
        """The score of each trace: that of its best path, if it has several."""
        return numpy_backend.weigh(problem, traces, numpy_backend.Best())

    def tables(self, problem: Problem, *, best: bool) -> numpy_backend.Tables:
        """The whole forward tables: best scores, or else the logs of summed weights."""
        return numpy_backend.sweep(
            problem, numpy_backend.Best() if best else numpy_backend.Sum(problem.kt)
        )

    def events(self, problem: Problem) -> tuple[Posterior, Floats]:
        """The posterior, and what is expected at each boundary of `a`, (m + 1, head + 5).

        The columns: gaps over `a` that close there, by length; gaps over `b` alone; the first
        pair follows, under each reading; the last pair precedes, under each reading.
        """
        return numpy_backend.events(problem)

    def k_optimal(self, problem: Problem, trace: Ints, limit: int) -> dict[int, Ints]:
        """The best trace at each reachable distance from `trace`, up to `limit`."""
        from alignkit.backends.numpy import distance

        return distance.k_optimal(problem, trace, limit)

    def log_z_by_distance(self, problem: Problem, trace: Ints, limit: int) -> Floats:
        """log Z of the traces at each distance from `trace`, (limit + 1,)."""
        from alignkit.backends.numpy import distance

        return distance.log_z_by_distance(problem, trace, limit)

    def best_by_distance(
        self, problem: Problem, trace: Ints, limit: int
    ) -> Callable[[int], Floats]:
        """From a distance to the best scores of the traces so far that end in a pair at (i, j).

        A trace that cannot finish within `limit` may be left out.
        """
        from alignkit.backends.numpy import distance

        return distance.best_by_distance(problem, trace, limit)

    def spell(self, problem: Problem, traces: Traces, a: bytes, b: bytes) -> tuple[Any, Any]:
        """The CIGARs and the digit strings, each as something that `polars.Series` takes."""
        cigars, digits = [], []
        for runs in np.split(traces.runs, traces.offsets[1:])[:-1]:
            i, j = runs[0, :2] if problem.local and len(runs) else (0, 0)
            operations = spelling.steps(problem, runs)
            cigars.append(spelling.to_cigar(operations))
            digits.append(spelling.to_digits(operations, a[i:], b[j:]))
        return cigars, digits

    def decode(self, jobs: Sequence[tuple[Problem, bytes, bytes]], threshold: float) -> Decoded:
        """The MEA alignment of each problem, given with the letters that identity compares."""
        log_z, found, confidence, scores, identities, cigars = [], [], [], [], [], []
        for problem, a, b in jobs:
            posterior = self.posterior(problem)
            trace = Traces.from_pairs([posterior.mea(threshold)])
            pairs = expand(trace.runs)
            log_z.append(posterior.log_z)
            found.append(trace)
            confidence.append(posterior.at(pairs))
            scores.append(self.scores(problem, trace)[0])
            identities.append(sum(a[i] == b[j] for i, j in pairs.tolist()))
            cigars.append(spelling.to_cigar(spelling.steps(problem, trace.runs)))
        return Decoded(
            np.array(log_z),
            Traces.joined(found),
            np.concatenate([np.empty(0), *confidence]),
            np.array(scores),
            np.array(identities, np.int64),
            cigars,
        )

    def decode_packed(self, packed: Packed, threshold: float) -> Decoded:
        """As `decode`, for a backend that sets `takes_packed`. It must refuse none of them."""
        raise NotImplementedError

    def screen(self, screen: Screen) -> Flags:
        """Whether each pair has a local alignment of the score that it needs."""
        return reached(screen)


@attrs.frozen
class NumpyBackend(Backend):
    """The reference: float64, log space, every problem."""

    name: ClassVar[str] = "numpy"
    priority: ClassVar[float] = 0

    def posterior(self, problem: Problem) -> Posterior:
        return numpy_backend.posterior(problem)
