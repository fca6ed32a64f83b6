"""One pass over the database, keeping each query's best candidates."""

import collections
import contextlib
import itertools
import math
from collections.abc import Iterable, Iterator

import attrs
import numpy as np
from numpy.typing import NDArray

from alignkit.plugin import mapped_ahead
from alignkit_search.alphabet import Library
from alignkit_search.chance import Chance
from alignkit_search.database import Piece
from alignkit_search.hits import Candidate, Strand
from alignkit_search.scheme import Scheme
from alignkit_search.strategies import Strategy

_TASK_RESIDUES = 2000  # of queries: against a chunk, a tenth of a second

_Task = tuple[slice, list[Piece], Library, float]
"""Some queries, a chunk, its codes, and the least depth to keep."""


@attrs.define(eq=False)
class Scan:
    """`queries` holds each query once for each of `strands`. `trials` counts one query's pairs."""

    scheme: Scheme
    strategy: Strategy
    queries: Library
    strands: tuple[Strand, ...]
    e_value: float
    kept: int
    mask: bool
    trials: int = attrs.field(default=0, init=False)
    candidates: dict[int, list[Candidate]] = attrs.field(init=False)
    _optimal: Chance = attrs.field(init=False)
    _ranking: Chance = attrs.field(init=False)

    def __attrs_post_init__(self) -> None:
        self.candidates = collections.defaultdict(list)
        self._optimal = self._ranking = Chance(self.scheme.approximation, "optimal")
        if self.strategy.statistic != "optimal" or not self.scheme.exact:
            self._ranking = Chance(self.scheme, self.strategy.statistic)

    def run(self, chunks: Iterable[list[Piece]], threads: int) -> Iterator[float]:
        """Search. Yields now and then the number of residues that all queries have seen."""
        done = 0.0
        tasks = mapped_ahead(self._search, self._tasks(chunks), threads, ahead=2 * threads - 1)
        with contextlib.closing(tasks):
            for residues, found in tasks:
                for number, candidate in found:
                    self.candidates[number].append(candidate)
                self._prune({number for number, _ in found})
                yield (done := done + residues)
        self._prune(list(self.candidates))

    @property
    def _least_depth(self) -> float:
        """What a hit needs if the database ends here. It only rises."""
        return math.log(max(self.trials, 1) / self.e_value)

    def _tasks(self, chunks: Iterable[list[Piece]]) -> Iterator[_Task]:
        groups = self.queries.lengths.cumsum() // _TASK_RESIDUES
        bounds = [*np.unique(groups, return_index=True)[1].tolist(), len(groups)]
        for pieces in chunks:
            targets = self.scheme.alphabet.encode([x.residues for x in pieces], mask=self.mask)
            self.trials += len(pieces) * len(self.strands)
            for first, end in itertools.pairwise(bounds):
                yield slice(first, end), pieces, targets, self._least_depth

    def _search(self, task: _Task) -> tuple[float, list[tuple[int, Candidate]]]:
        """The task's share of the chunk's residues, and its candidates by query."""
        group, pieces, targets, least = task
        queries, found = self.queries[group], []
        for row, passed in enumerate(self._first_pass(queries, targets, least)):
            number, strand = divmod(group.start + row, len(self.strands))
            query, chosen = queries[row : row + 1], np.flatnonzero(passed)
            scores = self.scheme.scores(self.strategy.statistic, query, targets[chosen])
            depths = self._ranking.depths(scores, query.lengths[0], targets.lengths[chosen])
            for at, depth in zip(chosen[depths >= least], depths[depths >= least], strict=True):
                codes = targets.sequence(at).copy()  # or it would keep the whole chunk alive
                candidate = Candidate(float(depth), self.strands[strand], pieces[at], codes)
                found.append((number, candidate))
        return targets.lengths.sum() * len(queries) / len(self.queries), found

    def _first_pass(self, queries: Library, targets: Library, least: float) -> NDArray[np.bool_]:
        strategy = self.strategy
        depth = min(least - math.log(strategy.slack), -math.log(strategy.passing))
        if depth < strategy.worthwhile:
            return np.ones((len(queries), len(targets)), bool)
        estimates = strategy.estimates(self.scheme, queries, targets) / self.scheme.lambda_
        bars = [self._optimal.scores(depth, m, targets.lengths) for m in queries.lengths]
        return estimates >= np.array(bars)

    def _prune(self, numbers: Iterable[int]) -> None:
        least = self._least_depth
        for number in numbers:
            good = (x for x in self.candidates[number] if x.depth >= least)
            ranked = sorted(good, key=lambda x: (-x.depth, x.piece.number, x.piece.start, x.strand))
            self.candidates[number] = ranked[: self.kept]
