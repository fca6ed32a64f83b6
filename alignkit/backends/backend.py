"""The interface between a problem and whatever computes its tables."""

import abc
from collections.abc import Callable, Sequence
from typing import Any, ClassVar

import attrs
import numpy as np

from alignkit.backends import numpy as numpy_backend
from alignkit.discovery.part import Part
from alignkit.problem import Problem, spelling
from alignkit.problem.bundle import Bundle
from alignkit.problem.packed import Packed
from alignkit.problem.posterior import Posterior
from alignkit.problem.screen import Flags, Screen, reached
from alignkit.problem.traces import Traces, expand
from alignkit.support.arrays import Floats, Ints


@attrs.frozen(eq=False)
class Decoded:
    """The MEA alignments of many problems, as `Backend.decode` returns them.

    Parameters
    ----------
    log_z : array
        One for each problem.
    traces : Traces
        The MEA alignment of each problem.
    confidence : array
        The probability of each pair of each trace, end to end.
    scores : array
        The score of each trace.
    identities : array of int
        The number of identical pairs in each trace.
    cigars : list of str
        The CIGAR of each trace.

    Examples
    --------
    >>> import alignkit as ak
    >>> ensemble = ak.ensemble("MKVLW", "MKILW", scoring="blosum62")
    >>> decoded = ensemble.engine.decode([(ensemble.problem, b"MKVLW", b"MKILW")], 0.0)
    >>> decoded.cigars, decoded.identities.tolist()
    (['5M'], [4])
    """

    log_z: Floats
    traces: Traces
    confidence: Floats
    scores: Floats
    identities: Ints
    cigars: list[str]


@attrs.frozen(eq=False)
class Backend(Part):
    """The base class of backends, which compute for a `Problem`.

    Only `posterior` is required. The other methods default to those of the NumPy backend, so
    override the ones that you can do faster. `alignkit plugins --verify` checks them all.

    Attributes
    ----------
    priority : float
        A class variable. `backend="auto"` takes the highest that supports the problem. The NumPy
        backend has 0, so one with the default of -1 runs only when it is named.
    problem_features : frozenset of str
        A class variable: the `Problem.features` that it knows. It never gets a problem with
        another. The default is the six features of the first release.
    takes_packed : bool
        A class variable: whether it implements `decode_packed`.
    takes_bundles : bool
        A class variable: whether it implements `decode_bundle`.

    Examples
    --------
    >>> import alignkit as ak
    >>> from alignkit.plugin import find
    >>> class Logged(ak.Backend):
    ...     def posterior(self, problem):
    ...         print("solving", problem.shape)
    ...         return find("backends", "numpy", ak.Backend).posterior(problem)
    >>> alignment = ak.align("MKVLW", "MKW", backend=Logged())
    solving (5, 3)
    """

    priority: ClassVar[float] = -1
    takes_packed: ClassVar[bool] = False
    takes_bundles: ClassVar[bool] = False
    # Never add to this default: a backend that was written before a feature would then ignore it.
    problem_features: ClassVar[frozenset[str]] = frozenset(
        {"anchors", "gap_cost_table", "local", "product_term", "repeated_traces", "surcharges"}
    )

    def unavailable(self) -> str | None:
        """Why this backend cannot run on this machine at all, or None if it can."""
        return None

    def refuses(self, problem: Problem) -> str | None:
        """Why this backend cannot solve a problem exactly, or None if it can.

        Parameters
        ----------
        problem : Problem
            One whose features are all in `problem_features`.
        """
        return self.unavailable()

    @abc.abstractmethod
    def posterior(self, problem: Problem) -> Posterior:
        """log Z and the match probabilities.

        Parameters
        ----------
        problem : Problem
            What to solve.
        """

    def optimal(self, problem: Problem) -> Ints:
        """The (p, 2) pairs of the trace with the highest score. Among equals, gaps lie early.

        Parameters
        ----------
        problem : Problem
            What to solve.
        """
        return numpy_backend.optimal(problem)

    def optimal_score(self, problem: Problem) -> float:
        """The highest score of any trace.

        Parameters
        ----------
        problem : Problem
            What to solve.
        """
        return float(self.scores(problem, Traces.from_pairs([self.optimal(problem)]))[0])

    def sample(self, problem: Problem, numbers: range, seed: int) -> Traces:
        """Samples by stochastic backtracking. Each depends only on the problem, seed and number.

        Parameters
        ----------
        problem : Problem
            What to draw from.
        numbers : range
            The numbers of the samples wanted.
        seed : int
            From 0 to 2**64 - 1.
        """
        return numpy_backend.sample(problem, numbers, seed)

    def scores(self, problem: Problem, traces: Traces) -> Floats:
        """The score of each trace: that of its best path, if it has several.

        Parameters
        ----------
        problem : Problem
            What gives the scores.
        traces : Traces
            The traces to score.
        """
        return numpy_backend.weigh(problem, traces, numpy_backend.Best())

    def tables(self, problem: Problem, *, best: bool) -> numpy_backend.Tables:
        """The whole forward tables.

        Parameters
        ----------
        problem : Problem
            What to solve.
        best : bool
            True for the best score in each cell; False for the log of the summed weights.
        """
        return numpy_backend.sweep(
            problem, numpy_backend.Best() if best else numpy_backend.Sum(problem.kt)
        )

    def events(self, problem: Problem) -> tuple[Posterior, Floats]:
        """The posterior, and the expected counts of gaps at each position between residues of `a`.

        Parameters
        ----------
        problem : Problem
            One that counts each trace once.

        Returns
        -------
        posterior : Posterior
            As `posterior` gives it.
        events : array of shape (m + 1, h + 5)
            With h entries in the gap cost table of `a`, the columns are: h for the gaps over `a`
            that close there, by length; one for gaps over `b` alone; two for the first pair coming
            next, by end-gap choice; and two likewise for the last pair lying just before.
        """
        return numpy_backend.events(problem)

    def k_optimal(self, problem: Problem, trace: Ints, limit: int) -> dict[int, Ints]:
        """The pairs of the best trace at each distance from a baseline, by that distance.

        Parameters
        ----------
        problem : Problem
            What to solve.
        trace : array of shape (p, 2)
            The baseline alignment.
        limit : int
            The largest distance wanted. One that no trace has is left out.
        """
        from alignkit.backends.numpy import distance

        return distance.k_optimal(problem, trace, limit)

    def log_z_by_distance(self, problem: Problem, trace: Ints, limit: int) -> Floats:
        """log Z of the traces at each distance from a baseline, from 0 to `limit`.

        Parameters
        ----------
        problem : Problem
            What to solve.
        trace : array of shape (p, 2)
            The baseline alignment.
        limit : int
            The largest distance wanted.
        """
        from alignkit.backends.numpy import distance

        return distance.log_z_by_distance(problem, trace, limit)

    def best_by_distance(
        self, problem: Problem, trace: Ints, limit: int
    ) -> Callable[[int], Floats]:
        """A function from a distance to an (m + 1, n + 1) table of best scores.

        Cell (i, j) is for the partial traces at that distance that end in pair (i - 1, j - 1).

        Parameters
        ----------
        problem : Problem
            What to solve.
        trace : array of shape (p, 2)
            The baseline alignment.
        limit : int
            A partial trace that cannot finish within this distance may be left out.
        """
        from alignkit.backends.numpy import distance

        return distance.best_by_distance(problem, trace, limit)

    def spell(self, problem: Problem, traces: Traces, a: bytes, b: bytes) -> tuple[Any, Any]:
        """Format traces as CIGARs and as digit strings: two columns that `polars.Series` takes.

        Parameters
        ----------
        problem : Problem
            What the traces belong to.
        traces : Traces
            The traces to format.
        a, b : bytes
            A byte for each residue. Equal bytes are a match.
        """
        cigars, digits = [], []
        for runs in np.split(traces.runs, traces.offsets[1:])[:-1]:
            i, j = runs[0, :2] if problem.local and len(runs) else (0, 0)
            operations = spelling.steps(problem, runs)
            cigars.append(spelling.to_cigar(operations))
            digits.append(spelling.to_digits(operations, a[i:], b[j:]))
        return cigars, digits

    def decode(self, jobs: Sequence[tuple[Problem, bytes, bytes]], threshold: float) -> Decoded:
        """The MEA alignments of many problems. A batch calls this.

        Parameters
        ----------
        jobs : sequence of (Problem, bytes, bytes)
            Each problem, with a byte for each residue of `a` and of `b`. Equal bytes are a match.
        threshold : float
            As in `Posterior.mea`.
        """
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
        """As `decode`, for a backend that sets `takes_packed`.

        Parameters
        ----------
        packed : Packed
            The problems. The backend is asked about `packed.shared`, and not about each one.
        threshold : float
            As in `Posterior.mea`.
        """
        raise NotImplementedError

    def decode_bundle(self, bundle: Bundle, threshold: float) -> Decoded:
        """As `decode`, for a backend that sets `takes_bundles`.

        Parameters
        ----------
        bundle : Bundle
            The problems. The backend is asked about `bundle.shared`, and about each sequence paired
            with itself.
        threshold : float
            As in `Posterior.mea`.
        """
        raise NotImplementedError

    def screen(self, screen: Screen) -> Flags:
        """Whether each pair has a local alignment of the score that it needs.

        Parameters
        ----------
        screen : Screen
            The pairs, and how to score them.
        """
        return reached(screen)


@attrs.frozen
class NumpyBackend(Backend):
    """The plain backend that the others are checked against: float64, log space, every problem."""

    name: ClassVar[str] = "numpy"
    priority: ClassVar[float] = 0
    problem_features: ClassVar[frozenset[str]] = Backend.problem_features | {"band"}

    def posterior(self, problem: Problem) -> Posterior:
        return numpy_backend.posterior(problem)
