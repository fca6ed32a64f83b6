"""A model reduced to what a search needs, and a pair's score, corrected for composition."""

import functools
import math
from typing import Literal, Self, TypeAlias

import attrs
import numpy as np

from alignkit import Backend, Ensemble
from alignkit.plugin import (
    Floats,
    GapCosts,
    InputError,
    Ints,
    Model,
    OptionError,
    PairTerms,
    Paths,
    Problem,
)
from alignkit_search.alphabet import Alphabet, Codes, Library, alphabet_of
from alignkit_search.karlin import ungapped_lambda
from alignkit_search.kernels import LETTERS, Kernel

Statistic: TypeAlias = Literal["log_z", "optimal"]

_FORBIDDEN_NATS = 30
_LONGEST_GAP = 1000
_FREE_LENGTH, _CHARGED_LENGTH = 256, 1024
_FORGIVEN_SHARE, _FORGIVEN_NATS, _FORGIVEN_NATS_TO_A_PAIR = 0.8, 2.5, 0.025


@attrs.frozen(eq=False)
class Scheme:
    """A local model, and the nearest to it that the kernels can run: one with affine gaps.

    If that is not `exact`, the kernels only choose the pairs, and the backend scores them. Scores
    are in nats. `lambda_` is Karlin and Altschul's, for the matrix without gaps.
    """

    model: Model
    backend: Backend
    memory: int
    alphabet: Alphabet
    kernel: Kernel
    exact: bool
    lambda_: float

    @classmethod
    def of(cls, ensemble: Ensemble) -> Self | None:
        """The scheme of an ensemble's model; None if its scores depend on context or position."""
        model, backend, memory = ensemble.model, ensemble.engine, ensemble.problem.memory
        if not (alphabet := alphabet_of(model.scoring)):
            return None
        size = alphabet.unknown
        if size + 1 >= LETTERS:
            raise OptionError("scoring", f"has {size} letters; E-values allow {LETTERS - 2}")
        # Each letter twice, with other neighbours, to see whether its scores depend on them.
        codes = np.concatenate([np.arange(size), np.arange(size)[::-1]]).astype(np.uint8)
        try:
            problem = model.problem(alphabet.decode(codes), alphabet.decode(codes), memory)
        except InputError:
            return None
        cells = np.maximum(problem.pair_table() / model.kt, -_FORBIDDEN_NATS)
        table = cells[:size, :size]
        if not np.allclose(table[np.ix_(codes, codes)], cells) or problem.pairs.left is not None:
            return None
        if problem.a.surcharges or problem.b.surcharges:
            return None
        gaps = model.gaps.by_length(_LONGEST_GAP)
        exact = problem.paths is Paths.TRACES and len(gaps.head) == 1
        chances = np.outer(alphabet.frequencies, alphabet.frequencies)
        lambda_ = ungapped_lambda(table, chances, model.scoring.label)
        # Unknown letters must cost something, or long runs of them would gather weight.
        table = np.pad(table, (0, 1), constant_values=(chances * table).sum() / 2)
        kernel = Kernel(table, *_affine_costs(gaps, model.kt))
        return cls(model, backend, memory, alphabet, kernel, exact, lambda_)

    @property
    def approximation(self) -> Self:
        """The scheme whose scores are those of its kernel."""
        return attrs.evolve(self, exact=True)

    @functools.cached_property
    def log_odds(self) -> Kernel:
        """The kernel in the unit at which its scores are the log-odds of the pairs it finds."""
        kernel, scale = self.kernel, self.lambda_
        return Kernel(kernel.table * scale, kernel.open * scale, kernel.extend * scale)

    def scores(self, statistic: Statistic, query: Library, targets: Library) -> Floats:
        """One query's corrected score against each target."""
        found = np.full(len(targets), np.inf)
        if self.exact:
            sweep = self.kernel.log_z if statistic == "log_z" else self.kernel.optimal
            found = sweep(query, targets, self._shifts(statistic, query, targets))[0]
        if len(left := np.flatnonzero(np.isinf(found))):
            found[left] = self.scores_by_backend(statistic, query, targets[left])
        return found

    def scores_by_backend(self, statistic: Statistic, query: Library, targets: Library) -> Floats:
        """As `scores`, but for any model and any size of score. It is faster for one pair."""
        found = np.empty(len(targets))
        for at, shift in enumerate(self._shifts(statistic, query, targets)):
            problem = self.problem(query.sequence(0), targets.sequence(at), shift)
            if statistic == "log_z":
                found[at] = self.backend.posterior(problem).log_z
            else:
                found[at] = self.backend.optimal_score(problem) / problem.kt
        return found

    def problem(self, a: Codes, b: Codes, shift: float = 0.0) -> Problem:
        """The model's problem, with unknown letters scored as the kernels score them."""
        problem = self.model.problem(self.alphabet.decode(a), self.alphabet.decode(b), self.memory)
        terms, kt = problem.pairs, problem.kt
        table = np.full(np.add(terms.table.shape, 1), self.kernel.table[-1, -1] * kt)
        table[:-1, :-1] = terms.table
        known_a, known_b = a != self.alphabet.unknown, b != self.alphabet.unknown
        pairs = PairTerms(
            table - shift * kt,
            np.where(known_a, terms.rows, len(table) - 1),
            np.where(known_b, terms.columns, len(table.T) - 1),
        )
        return attrs.evolve(problem, pairs=pairs)

    def _shifts(self, statistic: Statistic, query: Library, targets: Library) -> Floats:
        """For each target, what to subtract from every pair score, for composition and length."""
        own, theirs = self.alphabet.compositions(query)[0], self.alphabet.compositions(targets)
        shorter = np.minimum(query.lengths, targets.lengths)
        bias = np.log(theirs @ (own @ self._odds))
        # Relatives share their composition too, so a little of that is left as evidence.
        most = _FORGIVEN_NATS / shorter
        bias -= np.clip(_FORGIVEN_SHARE * bias, -most, most.clip(max=_FORGIVEN_NATS_TO_A_PAIR))
        shifts: Floats = bias / self.lambda_
        return shifts + self._drift * _charged_share(shorter) if statistic == "log_z" else shifts

    @functools.cached_property
    def _odds(self) -> Floats:
        return np.exp(self.log_odds.table[:-1, :-1])

    @functools.cached_property
    def _drift(self) -> float:
        """The most that log Z gains by chance for each aligned pair, from the ways to place gaps.

        That gain is what finds faint similarity along a whole domain. In long sequences it would
        outweigh a domain, so there `_shifts` subtracts it.
        """
        tilt, kernel, usual = min(self.lambda_, 1), self.kernel, self.alphabet.frequencies
        pair = usual @ np.exp(tilt * kernel.table[:-1, :-1]) @ usual
        gap = math.exp(-tilt * kernel.open) / max(-math.expm1(-tilt * kernel.extend), 1e-2)
        return max(math.log(pair * (1 + gap) ** 2) / tilt, 0)


def _charged_share(lengths: Ints) -> Floats:
    ends = np.log([_FREE_LENGTH, _CHARGED_LENGTH])
    return np.interp(np.log(lengths), ends, [0, 1])


def _affine_costs(gaps: GapCosts, kt: float) -> tuple[float, float]:
    """Open and extend, such that a gap of one, and all gaps together, weigh what they do."""
    costs = gaps.of(np.arange(1, _LONGEST_GAP)) / kt
    if len(gaps.head) == 1:
        return costs[0], gaps.extend / kt
    return costs[0], -math.log1p(-1 / max(np.exp(costs[0] - costs).sum(), 1 + 1e-9))
