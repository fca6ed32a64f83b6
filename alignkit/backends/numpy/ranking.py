"""Traces in order of score, read from the tables of best scores.

The tables say what the best path to each pair scores, so a trace can be built from its end, and
each choice of the pair before has a known *loss* against the best choice. A trace falls short of
the optimum by the sum of its losses (Waterman 1983). Steps go from pair to pair, so a trace comes
up once even where it has several paths.
"""

import heapq
import itertools
import math
from collections.abc import Callable, Iterator, Mapping, Sequence
from typing import NamedTuple, TypeAlias

import numpy as np

from alignkit.backends.numpy.semiring import Best
from alignkit.backends.numpy.states import READY, E, M
from alignkit.backends.numpy.traceback import tie_tolerance
from alignkit.backends.numpy.weigh import links
from alignkit.problem import Paths, Problem
from alignkit.support.arrays import Floats, Ints

Layers: TypeAlias = Callable[[int], Sequence[Floats]]
"""From a distance to the best scores there: every state, or more slowly M alone."""


class Node(NamedTuple):
    """The pair (i, j), or the end if i is -1, with the distance of all that precedes it."""

    i: int
    j: int
    distance: int = 0


END = Node(-1, -1)


class Way(NamedTuple):
    """What may come before a node: a pair, or None for the start."""

    loss: float
    node: Node | None


_Chain: TypeAlias = "tuple[Node, _Chain] | None"


class Ranking:
    """Lists a problem's traces by score; with a `baseline`, at each distance from it."""

    def __init__(self, problem: Problem, layers: Layers, baseline: "Ints | None" = None) -> None:
        self._problem, self._layers = problem, layers
        self._entry, self._between, self._leave, self._empty = links(problem, Best())
        self._partners: Mapping[int, int] | None = None
        if baseline is not None:
            self._partners = dict(baseline.tolist())
        self._anchors = np.searchsorted(problem.anchors()[:, 0], np.arange(problem.shape[0] + 1))
        self._known: dict[Node, tuple[list[Way], bool]] = {}

    def best(self, node: Node) -> Ints:
        """The best trace that can precede `node`, by the tie rule."""
        found = []
        while before := self._best_before(node):
            found.append((node := before)[:2])
        return np.array(found[::-1], np.int64).reshape(-1, 2)

    def ranked(self, end: Node, margin: float) -> Iterator[Ints]:
        """Every trace within `margin` of the best one, best first."""
        if not (first := self._way(end, 0)):
            return
        margin += float(tie_tolerance(margin)) if margin else 0
        order = itertools.count(1)
        # Each entry stands for the traces that take this way, or a worse one, from its node.
        heap: list[tuple[float, int, int, Node, _Chain, float]] = [(first.loss, 0, 0, end, None, 0)]
        while heap:
            loss, _, rank, node, chain, lost = heapq.heappop(heap)
            forks = [(rank + 1, node, chain, lost)]
            before = self._known[node][0][rank].node
            while before:
                chain = before, chain
                forks.append((1, before, chain, loss))
                before = self._best_before(before)
            yield _pairs(chain)
            for rank, node, chain, lost in forks:
                if (way := self._way(node, rank)) and lost + way.loss <= margin:
                    heapq.heappush(heap, (lost + way.loss, -next(order), rank, node, chain, lost))

    def count_best(self, end: Node) -> int:
        """How many traces tie for the best score."""
        counts: dict[Node | None, int] = {None: 1}
        pending = [end]
        while pending:
            if (node := pending[-1]) in counts:
                pending.pop()
                continue
            tied = [way.node for way in self._ways(node, 0)]
            if unknown := [before for before in tied if before and before not in counts]:
                pending += unknown
            else:
                counts[node] = sum(counts[before] for before in tied)
        return counts[end]

    def _best_before(self, node: Node) -> Node | None:
        i, j, distance = node
        if i >= 0 and len(states := self._layers(distance)) > READY:
            best = states[READY].item(i, j)
            if states[M].item(i, j) >= best - tie_tolerance(best):
                return self._node(i, j, distance)
        way = self._way(node, 0)
        assert way
        return way.node

    def _way(self, node: Node, rank: int) -> Way | None:
        """The way of this rank, once those of lower rank have been asked for."""
        ways, complete = self._known.get(node, ([], False))
        if rank >= len(ways) and not complete:
            wanted = 2 * rank + 2
            found = self._ways(node, wanted)
            # Rounding may order near ties differently this time: keep the ranks given before.
            taken = {way.node for way in ways}
            ways = ways + [way for way in found if way.node not in taken]
            self._known[node] = ways, len(found) < wanted
        return ways[rank] if rank < len(ways) else None

    def _ways(self, node: Node, more: int) -> list[Way]:
        """The ways that tie for the best, in the order of the tie rule, then `more` others."""
        if node.i < 0:
            start, rows, scores = self._before_end(node.distance, more)
        else:
            start, rows, scores = self._before_pair(node, more)
        if node.distance != len(self._partners or ()):
            start = -math.inf
        place = int(node.i >= 0 and rows[:1].tolist() == [node.i])  # only no gap outranks the start
        flat, width = scores[:, ::-1].ravel(), scores.shape[1]
        chosen, losses = _least_losses(np.concatenate([flat[:place], [start], flat[place:]]), more)
        ways = []
        for index, loss in zip(chosen.tolist(), losses.tolist(), strict=True):
            row, back = divmod(index - (index > place), width)
            if index == place:
                ways.append(Way(loss, None))
            else:
                ways.append(Way(loss, self._node(rows.item(row), width - 1 - back, node.distance)))
        return ways

    def _before_end(self, distance: int, more: int) -> tuple[float, Ints, Floats]:
        """The empty trace's score, the rows with the best last pairs, and their scores."""
        m, n = self._problem.shape
        i, j = np.ogrid[: m + 1, : n + 1]
        scores = self._layers(distance)[M] + self._leave(i, j)
        scores[self._anchors < self._anchors[m]] = -np.inf
        rows = _best_rows(scores.max(axis=1), more)
        return -math.inf if self._anchors[m] else self._empty, rows, scores[rows]

    def _before_pair(self, node: Node, more: int) -> tuple[float, Ints, Floats]:
        """As `_before_end`, with the score of starting at this pair."""
        i, j, distance = node
        problem, states = self._problem, self._layers(distance)
        here = np.array(i), np.array(j)
        rows = np.arange(i + 1)
        barred = np.where(self._anchors[rows] == self._anchors[i], 0, -np.inf)

        def cells(rows: Ints) -> Floats:
            between = self._between(rows[:, None], np.arange(j + 1), *here) + barred[rows, None]
            between[rows == i, j] = 0
            return np.asarray(states[M][rows, : j + 1] + between)

        if len(states) > E and problem.paths is Paths.TRACES:
            paired, gapped = states[M][: i + 1, j], states[E][: i + 1, j]
            best = np.maximum(paired + problem.b.waiting(here[1]), gapped)
            best += problem.a.skipping(rows, here[0])
            best[i] = max(paired[i], gapped[i] + problem.a.waiting(here[0]))
        else:
            best = cells(rows).max(axis=1)
        chosen = _best_rows(best, more)
        return float(self._entry(*here) + barred[0]), chosen, cells(chosen)

    def _node(self, i: int, j: int, distance: int) -> Node:
        """The node of pair (i - 1, j - 1), given the trace's distance including that pair."""
        if self._partners is not None:
            distance += 1 if self._partners.get(i - 1) == j - 1 else -1
        return Node(i - 1, j - 1, distance)


def _least_losses(scores: Floats, more: int) -> tuple[Ints, Floats]:
    """The indices and losses of the tied best scores, in order, and of the `more` next best."""
    possible = np.flatnonzero(scores > -np.inf)
    best = scores.max()
    losses = best - scores[possible]
    losses[losses <= tie_tolerance(best)] = 0
    order = np.argsort(losses, kind="stable")[: np.count_nonzero(losses == 0) + more]
    return possible[order], losses[order]


def _best_rows(best: Floats, more: int) -> Ints:
    """Rows that hold the tied best cells and the `more` next best, last row first."""
    return np.sort(_least_losses(best, more)[0])[::-1]


def _pairs(chain: _Chain) -> Ints:
    found = []
    while chain:
        node, chain = chain
        found.append(node[:2])
    return np.array(found, np.int64).reshape(-1, 2)
