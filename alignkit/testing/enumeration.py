"""The truth about a tiny problem, from listing all its alignments, and samples against it."""

import collections
import itertools
import math
from collections.abc import Callable
from typing import NamedTuple, Self

import numpy as np

from alignkit.backends import numpy as numpy_backend
from alignkit.problem import Problem
from alignkit.problem.traces import Traces, expand
from alignkit.support.arrays import Floats
from alignkit.testing.answers import Answer

_SAMPLES = 2000


class Enumeration(NamedTuple):
    """Every trace of a problem, the probability of each, and log Z."""

    traces: Traces
    probabilities: Floats
    log_z: float

    @classmethod
    def of(cls, problem: Problem) -> Self:
        m, n = problem.shape
        traces = Traces.from_pairs([
            np.array([rows, columns], int).T
            for size in range(min(m, n) + 1)
            for rows in itertools.combinations(range(m), size)
            for columns in itertools.combinations(range(n), size)
        ])  # fmt: skip
        weights = numpy_backend.weigh(problem, traces, numpy_backend.Sum(problem.kt))
        log_z = float(np.logaddexp.reduce(weights))
        return cls(traces, np.exp(weights - log_z), log_z)

    def match_probabilities(self, shape: tuple[int, int]) -> Floats:
        table = np.zeros(shape)
        for number, probability in enumerate(self.probabilities):
            table[tuple(self.traces.pairs(number).T)] += probability
        return table


def expect_fair(problem: Problem, draw: Callable[[range, int], Answer]) -> None:
    """Samples follow the ensemble, and depend on nothing but the seed and their number."""
    answer = draw(range(_SAMPLES), 1)
    drawn = _keys(answer.of_type(Traces).value)
    if len(drawn) != _SAMPLES:
        answer.fail(f"holds {len(drawn)} samples", str(_SAMPLES))
    if _keys((part := draw(range(7, 40), 1)).value) != drawn[7:40]:
        part.fail("holds other samples", f"numbers 7 to 39 of range(0, {_SAMPLES}) with that seed")
    truth, counts = Enumeration.of(problem), collections.Counter(drawn)
    means = dict(zip(_keys(truth.traces), _SAMPLES * truth.probabilities, strict=True))
    for key in means | counts:
        mean = means.get(key, 0)
        # By Bernstein's inequality a fair count strays this far less than once in 10**8.
        stray = 14 + math.sqrt(40 * mean * max(1 - mean / _SAMPLES, 0)) if mean else 1
        if abs(counts[key] - mean) >= stray:
            pairs = expand(np.frombuffer(key, np.int32).reshape(-1, 3)).tolist()
            expected = f"{mean:.0f} within {stray:.0f}" if mean else "none, as it is impossible"
            answer.fail(f"holds {counts[key]} samples of the alignment {pairs}", expected)
    if max(counts.values()) < _SAMPLES / 2:
        other = draw(range(60), 2)
        if _keys(other.value) == drawn[:60]:
            other.fail("holds the samples of seed 1", "others for another seed")


def _keys(traces: Traces) -> list[bytes]:
    return [runs.tobytes() for runs in np.split(traces.runs, traces.offsets[1:-1])]
