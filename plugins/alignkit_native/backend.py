"""The `Backend` over the C kernel."""

import functools
import math
from collections.abc import Callable, Sequence
from typing import Any, ClassVar, ParamSpec, TypeVar

import attrs
import numpy as np

from alignkit import Backend
from alignkit.plugin import (
    Bundle,
    Decoded,
    Flags,
    Floats,
    Ints,
    Packed,
    Paths,
    Posterior,
    Problem,
    Screen,
    Tables,
    Traces,
    report_progress,
    require_memory,
)
from alignkit_native import _kernel
from alignkit_native.posterior import SparsePosterior

P = ParamSpec("P")
T = TypeVar("T")

_SUMMING, _OPTIMISING, _SAMPLING = (
    functools.partial(report_progress, stage)
    for stage in ("Summing over alignments", "Finding the optimum", "Sampling")
)


def _run(function: Callable[P, T], *args: P.args, **kwargs: P.kwargs) -> T:
    """Call the kernel, and turn its MemoryError(budget) into TooLargeError."""
    try:
        return function(*args, **kwargs)
    except MemoryError as error:
        if not error.args:
            raise
        budget = int(error.args[0])
    # The whole need is unknown: it depends on how widely the probabilities turn out to spread.
    require_memory(math.inf, budget, "even with checkpoints, this pair")
    raise MemoryError


def _traces(runs: bytes, offsets: bytes) -> Traces:
    return Traces(np.frombuffer(runs, np.int32).reshape(-1, 3), np.frombuffer(offsets, np.int64))


def _posterior(problem: Problem, events: "Floats | None") -> Posterior:
    log_z, segments, values, missed, arithmetic = _run(_kernel.posterior, _SUMMING, problem, events)
    return SparsePosterior(
        log_z,
        np.frombuffer(segments, np.int32).reshape(-1, 3),
        np.frombuffer(values, np.float32),
        np.frombuffer(missed, np.float32),
        arithmetic,
        problem.shape,
        problem.memory,
    )


def _decoded(*blocks: bytes) -> Decoded:
    log_z, runs, offsets, confidence, scores, identities, cigars, _in_lanes = blocks
    return Decoded(
        np.frombuffer(log_z),
        _traces(runs, offsets),
        np.frombuffer(confidence),
        np.frombuffer(scores) + 0.0,
        np.frombuffer(identities, np.int64),
        str(cigars, "ascii").split(" ")[:-1],
    )


@attrs.frozen
class _ArrowColumn:
    capsules: tuple[object, object]

    def __arrow_c_array__(self, requested_schema: object = None) -> tuple[object, object]:
        return self.capsules


@attrs.frozen
class NativeBackend(Backend):
    """C with vector instructions: every model that counts each trace once."""

    name: ClassVar[str] = "native"
    priority: ClassVar[float] = 10
    takes_packed: ClassVar[bool] = True
    problem_features: ClassVar[frozenset[str]] = Backend.problem_features | {"band"}
    takes_bundles: ClassVar[bool] = True

    def refuses(self, problem: Problem) -> str | None:
        return None if problem.paths is Paths.TRACES else "its recursion repeats traces"

    def posterior(self, problem: Problem) -> Posterior:
        return _posterior(problem, None)

    def events(self, problem: Problem) -> tuple[Posterior, Floats]:
        if problem.band:  # the sweep within a band neither counts events nor fills tables
            return super().events(problem)
        events = np.zeros((len(problem.a) + 1, len(problem.a.gaps.head) + 5))
        return _posterior(problem, events), events

    def optimal(self, problem: Problem) -> Ints:
        return _traces(*_run(_kernel.walk, _OPTIMISING, problem)).pairs(0)

    def optimal_score(self, problem: Problem) -> float:
        return _run(_kernel.total, _OPTIMISING, problem, True, None) + 0.0  # never -0.0

    def sample(self, problem: Problem, numbers: range, seed: int) -> Traces:
        if numbers.step != 1:
            return Traces.joined([self.sample(problem, range(k, k + 1), seed) for k in numbers])
        return _traces(*_run(_kernel.walk, _SAMPLING, problem, seed, numbers.start, len(numbers)))

    def scores(self, problem: Problem, traces: Traces) -> Floats:
        return np.frombuffer(_kernel.scores(problem, traces.runs, traces.offsets)) + 0.0

    def tables(self, problem: Problem, *, best: bool) -> Tables:
        if problem.band or problem.a.partners is not None:  # the kernel's E may skip anchors of b
            return super().tables(problem, best=best)
        m, n = problem.shape
        require_memory(32 * (m + 1) * (n + 1), problem.memory, f"tables for {m} x {n} residues")
        states = np.empty((4, m + 1, n + 1))
        total = _run(_kernel.total, _OPTIMISING if best else _SUMMING, problem, best, states)
        if not best:
            states *= math.log(2)
            total *= math.log(2)
        return Tables(tuple(states), np.array(total))

    def spell(self, problem: Problem, traces: Traces, a: bytes, b: bytes) -> tuple[Any, Any]:
        import polars as pl

        columns = _run(_kernel.spell, problem, traces.runs, traces.offsets, a, b)
        return pl.Series(_ArrowColumn(columns[0])), pl.Series(_ArrowColumn(columns[1]))

    def decode(self, jobs: Sequence[tuple[Problem, bytes, bytes]], threshold: float) -> Decoded:
        return _decoded(*_run(_kernel.decode, _SUMMING, tuple(jobs), threshold))

    def decode_packed(self, packed: Packed, threshold: float) -> Decoded:
        return _decoded(*_run(_kernel.decode_packed, _SUMMING, packed, threshold))

    def decode_bundle(self, bundle: Bundle, threshold: float) -> Decoded:
        return _decoded(*_run(_kernel.decode_bundle, _SUMMING, bundle, threshold))

    def screen(self, screen: Screen) -> Flags:
        try:
            from alignkit_native import _screen
        except ImportError:
            return super().screen(screen)
        table = np.full((len(screen.table), 32), -1, np.int8)
        table[:, : len(table)] = screen.table
        reached = np.empty(len(screen.pairs), bool)
        _screen.screen(table, *screen[1:], reached)
        return reached

    def k_optimal(self, problem: Problem, trace: Ints, limit: int) -> dict[int, Ints]:
        from alignkit_native import subopt

        return subopt.k_optimal(problem, trace, limit)

    def log_z_by_distance(self, problem: Problem, trace: Ints, limit: int) -> Floats:
        from alignkit_native import subopt

        return subopt.log_z_by_distance(problem, trace, limit)

    def best_by_distance(
        self, problem: Problem, trace: Ints, limit: int
    ) -> Callable[[int], Floats]:
        from alignkit_native import subopt

        return subopt.best_by_distance(problem, trace, limit)
