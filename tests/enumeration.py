"""The ensemble by brute force, straight from its definition. It shares no code with alignkit."""

import itertools
import math

import attrs
import numpy as np

ENDS = ("a_start", "a_end", "b_start", "b_end")


def all_traces(m, n):
    for size in range(min(m, n) + 1):
        for rows in itertools.combinations(range(m), size):
            for columns in itertools.combinations(range(n), size):
                yield tuple(zip(rows, columns, strict=True))


def affine(open, extend):
    return lambda length: open + (length - 1) * extend


@attrs.frozen
class Definition:
    """`gap` and each of `ends` give a cost for a length; `extra` holds surcharges by side."""

    scores: np.ndarray
    gap: object
    ends: dict
    local: bool = False
    kt: float = 1.0
    extra: dict | None = None
    anchors: tuple = ()

    def _gap(self, length):
        return self.gap(length) if length else 0.0

    def _end(self, end, length):
        return self.ends[end](length) if length else 0.0

    def _overhangs(self, where, in_a, in_b):
        if self.local:
            return 0.0
        return min(
            self._end(f"a_{where}", in_a) + self._gap(in_b),
            self._gap(in_a) + self._end(f"b_{where}", in_b),
        )

    def _skip(self, side, s, t):
        if not self.extra:
            return self._gap(t - s)
        opening, closing, facing = self.extra[side]
        return self._gap(t - s) + opening[s] + closing[t] if t > s else facing[s]

    def score(self, trace):
        m, n = self.scores.shape
        if not set(self.anchors) <= set(trace):
            return -math.inf
        if not trace:
            a_first = self._end("a_start", m) + self._end("b_end", n)
            b_first = self._end("b_start", n) + self._end("a_end", m)
            return 0.0 if self.local else -min(a_first, b_first)
        total = sum(self.scores[pair] for pair in trace)
        for (i, j), (k, l) in itertools.pairwise(trace):  # noqa: E741
            if (k, l) != (i + 1, j + 1):
                total -= self._skip("a", i + 1, k) + self._skip("b", j + 1, l)
        total -= self._overhangs("start", *trace[0])
        return total - self._overhangs("end", m - 1 - trace[-1][0], n - 1 - trace[-1][1])

    def enumerate(self):
        traces = all_traces(*self.scores.shape)
        return Enumerated(self.scores.shape, {t: self.score(t) for t in traces}, self.kt)


class Enumerated:
    def __init__(self, shape, scores, kt):
        self.scores = {trace: score for trace, score in scores.items() if score > -math.inf}
        self.best = max(self.scores.values())
        self.log_z = np.logaddexp.reduce([score / kt for score in self.scores.values()])
        self.probabilities = {t: math.exp(s / kt - self.log_z) for t, s in self.scores.items()}
        self.matches = np.zeros(shape)
        for trace, probability in self.probabilities.items():
            for pair in trace:
                self.matches[pair] += probability


def trace_of(alignment):
    return tuple(map(tuple, alignment.pairs.tolist()))
