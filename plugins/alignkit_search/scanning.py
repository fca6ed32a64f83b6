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

from alignkit.plugin import Floats, mapped_ahead
from alignkit_search.alphabet import Library
from alignkit_search.candidates import Candidate
from alignkit_search.chance import Chance, bit_score
from alignkit_search.pieces import Chunk
from alignkit_search.queries import Queries
from alignkit_search.scheme import Scheme
from alignkit_search.strategies import Strategy
from alignkit_search.weights import Weights

_TASK_RESIDUES = 2000  # of queries in one task, which then takes about 0.1 s
_FLANK_DEPTH = math.log(1000)  # the least for a flank, or a small database fills with chance hits
_EXACT_BITS = 50  # an exact match earns up to this by its rarity alone
# Under the default limit or a wider one, a query this rare gets its exact matches in a database of
# any size. Each peptide of five residues is, and each primer of nine bases.
_DEFAULT_LIMIT, _RARE = 10, math.log(1e-5)


class _Task(NamedTuple):
    """Some rows of the queries against a chunk. The rest counts the database up to its end."""

    rows: slice
    chunk: Chunk
    trials: int  # one query's pairs
    residues: int  # that one query has met, in all its orientations
    totals: Weights


@attrs.define(eq=False)
class Scan:
    """The state of one pass over the database.

    `favour` is the extra share of a target as long as the query (see weights.py). A hit's E-value
    only rises as more targets come, so what misses the limit at any point can be dropped.
    """

    scheme: Scheme
    strategy: Strategy
    queries: Queries
    favour: float
    e_value: float
    kept: int
    candidates: dict[int, list[Candidate]] = attrs.field(init=False)
    _totals: Weights = attrs.field(init=False)
    _residues: int = attrs.field(init=False, default=0)
    _exact_bits: Floats = attrs.field(init=False)
    _optimal: Chance = attrs.field(init=False)
    _ranking: Chance = attrs.field(init=False)

    def __attrs_post_init__(self) -> None:
        self.candidates = collections.defaultdict(list)
        self._totals = Weights(*np.zeros((2, len(self.queries.records))))
        self._exact_bits = np.full(len(self.queries.records), float(_EXACT_BITS))
        self._optimal = self._ranking = Chance(self.scheme.approximation, "optimal")
        if self.strategy.statistic != "optimal" or not self.scheme.exact:
            self._ranking = Chance(self.scheme, self.strategy.statistic)

    def run(self, chunks: Iterable[Chunk], threads: int) -> Iterator[float]:
        """Search. Yields now and then the number of residues that all queries have seen."""
        done = 0.0
        tasks = mapped_ahead(self._search, self._tasks(chunks), threads, ahead=2 * threads - 1)
        with contextlib.closing(tasks):
            for residues, found in tasks:
                for number, candidate in found:
                    self.candidates[number].append(candidate)
                    needed = candidate.bits + (not candidate.is_exact)
                    self._exact_bits[number] = max(self._exact_bits[number], needed)
                self._prune({number for number, _ in found})
                yield (done := done + residues)
        self._prune(list(self.candidates))

    def e_value_of(self, number: int, candidate: Candidate) -> float:
        """The E-value of a query's inexact candidate, among the inexact."""
        return math.exp(self._totals.log_e_values(number, candidate.merit))

    def exact_significance(self, number: int) -> tuple[float, float]:
        """The E-value and the bit score that all of a query's exact matches share.

        It is the best score of any of them, and a bit more than any inexact hit's, but never more
        than the rarity of the query's letters allows.
        """
        log_m = math.log(self.queries.codes.lengths[self.queries.rows(number)][0])
        by_score = log_m - float(self._exact_bits[number]) * math.log(2)
        log_chance = max(by_score, self.queries.log_chance(number))
        return self._residues * math.exp(log_chance), (log_m - log_chance) / math.log(2)

    def chance_matches(self, number: int) -> float:
        """How many exact matches chance would give a query."""
        return self._residues * math.exp(self.queries.log_chance(number))

    def exact_limit(self, number: int) -> float:
        """The largest E-value at which a query's exact matches are listed."""
        exempt = self.e_value >= _DEFAULT_LIMIT and self.queries.log_chance(number) <= _RARE
        return math.inf if exempt else self.e_value

    def rescored(self, number: int, flanks: list[Candidate]) -> list[Candidate]:
        """Those of a query's flanks that hold a hit of their own, best first."""
        found = []
        for orientation in {flank.orientation for flank in flanks}:
            chosen = sorted(
                (x for x in flanks if x.orientation == orientation), key=lambda x: len(x.codes)
            )
            row = self.queries.row(number, orientation)
            query, targets = (
                self.queries.codes[row : row + 1],
                Library.of([x.codes for x in chosen]),
            )
            m, depths = query.lengths[0], self._depths(query, targets)
            weights = Weights.of(m, targets.lengths, targets.lengths, 0)
            merits = weights._replace(shares=np.array([x.share for x in chosen])).merits(depths)
            for flank, depth, merit in zip(chosen, depths.tolist(), merits.tolist(), strict=True):
                if depth >= _FLANK_DEPTH:
                    bits = bit_score(depth, m, len(flank.codes))
                    found.append(flank._replace(merit=merit, bits=bits))
        return self._best(number, found)

    def _tasks(self, chunks: Iterable[Chunk]) -> Iterator[_Task]:
        lengths, orientations = self.queries.codes.lengths, len(self.queries.orientations)
        groups = lengths.cumsum() // _TASK_RESIDUES
        bounds = [*np.unique(groups, return_index=True)[1].tolist(), len(groups)]
        trials = 0
        for chunk in chunks:
            trials += orientations * len(chunk.pieces)
            self._residues += orientations * int(chunk.targets.lengths.sum())
            totals = np.array(self._totals)
            for row, m in enumerate(lengths):
                weights = Weights.of(m, chunk.targets.lengths, chunk.lengths, self.favour)
                totals[:, row // orientations] += np.sum(weights, axis=1)
            self._totals = Weights(*totals)
            for first, end in itertools.pairwise(bounds):
                yield _Task(slice(first, end), chunk, trials, self._residues, self._totals)

    def _search(self, task: _Task) -> tuple[float, list[tuple[int, Candidate]]]:
        """The task's share of the chunk's residues, and its candidates by query."""
        queries, targets = self.queries.codes[task.rows], task.chunk.targets
        found = [
            (row // len(self.queries.orientations), candidate)
            for row, passed in enumerate(
                self._first_pass(queries, targets, task.trials), task.rows.start
            )
            for candidate in self._candidates(task, row, passed)
        ]
        return targets.lengths.sum() * len(queries) / len(self.queries.codes), found

    def _candidates(self, task: _Task, row: int, passed: NDArray[np.bool_]) -> Iterator[Candidate]:
        """One row's candidates, among the pieces that passed and those that hold it exactly."""
        pieces, targets, text, lengths = task.chunk
        number, orientation = divmod(row, len(self.queries.orientations))
        query, exact = self.queries.codes[row : row + 1], {}
        if task.residues * math.exp(self.queries.log_chance(number)) <= self.exact_limit(number):
            exact = text.matches(self.queries.patterns[row])
            passed[list(exact)] = True
        m, chosen = int(query.lengths[0]), np.flatnonzero(passed)
        depths = self._depths(query, targets[chosen])
        weights = Weights.of(m, targets.lengths[chosen], lengths[chosen], self.favour)
        merits = weights.merits(depths)
        good = task.totals.log_e_values(number, merits) <= math.log(self.e_value)
        for k in np.flatnonzero(good | np.isin(chosen, list(exact))):
            at = int(chosen[k])
            codes = targets.sequence(at).copy()  # or it would keep the whole chunk alive
            figures = merits[k], bit_score(depths[k], m, len(codes)), weights.shares[k]
            merit, bits, share = map(float, figures)
            candidate = Candidate(
                merit, bits, share, self.queries.orientations[orientation], pieces[at], codes
            )
            yield from candidate.around(exact[at], m) if at in exact else [candidate]

    def _depths(self, query: Library, targets: Library) -> Floats:
        scores = self.scheme.scores(self.strategy.statistic, query, targets)
        return self._ranking.real_depths(scores, query.lengths[0], targets.lengths)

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
        if not candidates:
            return []
        merits = np.array([candidate.merit for candidate in candidates])
        within = self._totals.log_e_values(number, merits) <= math.log(self.e_value)
        good = (x for x, is_good in zip(candidates, within, strict=True) if is_good or x.is_exact)
        return sorted(good, key=lambda candidate: candidate.rank)[: self.kept]
