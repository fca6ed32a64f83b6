"""Miyazawa's ensembles by brute force: every path of pairs and gap events, one by one."""

import collections
import functools
import itertools
import math

import numpy as np

from enumeration import Enumerated

PAIR = ("pair", 1)


@functools.cache
def all_paths(m, n):
    """Each way to use up m and n residues, as events: a pair, or (sequence, length) for a gap."""
    if m == n == 0:
        return [()]
    steps = [(PAIR, 1, 1)] * (m > 0 and n > 0)
    steps += [(("a", length), length, 0) for length in range(1, m + 1)]
    steps += [(("b", length), 0, length) for length in range(1, n + 1)]
    return [(event, *rest) for event, i, j in steps for rest in all_paths(m - i, n - j)]


def _alternates(path):
    return not any(x[0] == y[0] != "pair" for x, y in itertools.pairwise(path))


def _spell(definition, path, i, j):
    """The trace and score of a path from (i, j). Its first and last events are terminal."""
    trace, score = [], 0.0
    for at, (kind, length) in enumerate(path):
        if kind == "pair":
            trace.append((i, j))
            score += definition.scores[i, j]
        else:
            ends = [end for end, place in (("start", 0), ("end", len(path) - 1)) if at == place]
            terminal = [definition.ends[f"{kind}_{end}"](length) for end in ends]
            score -= min(terminal) if terminal else definition.gap(length)
        i, j = i + length * (kind != "b"), j + length * (kind != "a")
    return tuple(trace), score


def _placed_paths(m, n, local):
    if not local:
        return [(path, 0, 0) for path in all_paths(m, n)]
    return [((), 0, 0)] + [
        (path, i, j)
        for (i, k), (j, l) in itertools.product(  # noqa: E741
            itertools.combinations(range(m + 1), 2), itertools.combinations(range(n + 1), 2)
        )
        for path in all_paths(k - i, l - j)
        if path[0] == path[-1] == PAIR
    ]


def enumerate_paths(definition, *, alternating):
    """A trace weighs as all its paths together, and scores as the best of them."""
    by_trace = collections.defaultdict(list)
    for path, i, j in _placed_paths(*definition.scores.shape, definition.local):
        if not alternating or _alternates(path):
            trace, score = _spell(definition, path, i, j)
            if set(definition.anchors) <= set(trace) and score > -math.inf:
                by_trace[trace].append(score)
    kt = definition.kt
    summed = {t: kt * np.logaddexp.reduce(np.array(s) / kt) for t, s in by_trace.items()}
    found = Enumerated(definition.scores.shape, summed, kt)
    found.scores = {trace: max(scores) for trace, scores in by_trace.items()}
    found.best = max(found.scores.values())
    return found
