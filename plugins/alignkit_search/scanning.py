"""One pass over the database, keeping each query's best candidates."""

import collections
import contextlib
import itertools
import math
from collections.abc import Iterable, Iterator
from typing import NamedTuple

import attrs
import numpy as np
from numpy.typing import NDArray

from alignkit.plugin import Floats, Ints, mapped_ahead
from alignkit_search.alphabet import Library
from alignkit_search.chance import Chance
from alignkit_search.database import Piece
from alignkit_search.hits import Candidate, Strand
from alignkit_search.scheme import Scheme
from alignkit_search.strategies import Strategy

_TASK_RESIDUES = 2000  # of queries in one task, which then takes about 0.1 s
_FLANK_DEPTH = math.log(1000)  # the least for a flank, or a small database fills with chance hits


class _Task(NamedTuple):
    """Some of the queries against a chunk."""

    group: slice
    pieces: list[Piece]
    targets: Library
    lengths: Ints  # of the pieces' whole records
    trials: int  # one query's pairs so far
    least: Floats  # the merit that a hit needs, by query


@attrs.define(eq=False)
class Scan:
    """The state of one pass over the database. `queries` holds each query strand.

    `shares` is, by query, the total weight (`Strategy.shares`) of all its targets so far. Depth and
    merit are explained at `Candidate`.
    """

    scheme: Scheme
    strategy: Strategy
    queries: Library
    strands: tuple[Strand, ...]
    e_value: float
    kept: int
    mask: bool
    shares: Floats = attrs.field(init=False)
    candidates: dict[int, list[Candidate]] = attrs.field(init=False)
    _optimal: Chance = attrs.field(init=False)
    _ranking: Chance = attrs.field(init=False)

    def __attrs_post_init__(self) -> None:
        self.shares = np.zeros(len(self.queries) // len(self.strands))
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

    def rescored(self, number: int, flanks: list[Candidate]) -> list[Candidate]:
        """Those of a query's flanks that hold a hit of their own, best first."""
        found = []
        for side, strand in enumerate(self.strands):
            if chosen := [flank for flank in flanks if flank.strand == strand]:
                chosen.sort(key=lambda flank: len(flank.codes))
                row = number * len(self.strands) + side
                targets = Library.of([flank.codes for flank in chosen])
                depths = self._depths(self.queries[row : row + 1], targets).tolist()
                for flank, depth in zip(chosen, depths, strict=True):
                    if depth >= _FLANK_DEPTH:
                        found.append(flank._replace(merit=flank.merit + depth, depth=depth))
        return self._best(number, found)

    def _least_merit(self, shares: Floats) -> Floats:
        """The merit that a hit needs if the database ends here. More targets only raise it."""
        return np.log(np.maximum(shares, 1)) - math.log(self.e_value)

    def _tasks(self, chunks: Iterable[list[Piece]]) -> Iterator[_Task]:
        groups = self.queries.lengths.cumsum() // _TASK_RESIDUES
        bounds = [*np.unique(groups, return_index=True)[1].tolist(), len(groups)]
        strands, trials = len(self.strands), 0
        for pieces in chunks:
            targets = self.scheme.alphabet.encode([x.residues for x in pieces], mask=self.mask)
            lengths = np.array([x.length for x in pieces])
            trials += strands * len(pieces)
            for number, m in enumerate(self.queries.lengths[::strands]):
                self.shares[number] += strands * self.strategy.shares(m, lengths).sum()
            least = self._least_merit(self.shares)
            for first, end in itertools.pairwise(bounds):
                yield _Task(slice(first, end), pieces, targets, lengths, trials, least)

    def _search(self, task: _Task) -> tuple[float, list[tuple[int, Candidate]]]:
        """The task's share of the chunk's residues, and its candidates by query."""
        group, pieces, targets, lengths, trials, least = task
        queries, found = self.queries[group], []
        for row, passed in enumerate(self._first_pass(queries, targets, trials)):
            number, side = divmod(group.start + row, len(self.strands))
            query, chosen = queries[row : row + 1], np.flatnonzero(passed)
            depths = self._depths(query, targets[chosen])
            merits = depths + np.log(self.strategy.shares(query.lengths[0], lengths[chosen]))
            for k in np.flatnonzero(merits >= least[number]):
                at, merit, depth = chosen[k], float(merits[k]), float(depths[k])
                codes = targets.sequence(at).copy()  # or it would keep the whole chunk alive
                candidate = Candidate(merit, depth, self.strands[side], pieces[at], codes)
                found.append((number, candidate))
        return targets.lengths.sum() * len(queries) / len(self.queries), found

    def _depths(self, query: Library, targets: Library) -> Floats:
        scores = self.scheme.scores(self.strategy.statistic, query, targets)
        return self._ranking.depths(scores, query.lengths[0], targets.lengths)

    def _first_pass(self, queries: Library, targets: Library, trials: int) -> NDArray[np.bool_]:
        """Which pairs, (queries, targets), are worth an exact score, by the strategy's estimate."""
        strategy = self.strategy
        depth = math.log(min(trials / self.e_value / strategy.slack, 1 / strategy.passing))
        if depth < strategy.worthwhile:
            return np.ones((len(queries), len(targets)), bool)
        estimates = strategy.estimates(self.scheme, queries, targets) / self.scheme.lambda_
        cutoffs = [self._optimal.scores(depth, m, targets.lengths) for m in queries.lengths]
        return estimates >= np.array(cutoffs)

    def _prune(self, numbers: Iterable[int]) -> None:
        for number in numbers:
            self.candidates[number] = self._best(number, self.candidates[number])

    def _best(self, number: int, candidates: list[Candidate]) -> list[Candidate]:
        least = self._least_merit(self.shares[number])
        good = (candidate for candidate in candidates if candidate.merit >= least)
        return sorted(good, key=lambda candidate: candidate.rank)[: self.kept]
