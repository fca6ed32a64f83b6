"""Three ways to find the few targets that are worth an exact score."""

import abc
import math
from typing import ClassVar

import attrs
import numpy as np

from alignkit.plugin import Floats
from alignkit_search.alphabet import Library
from alignkit_search.scheme import Scheme, Statistic
from alignkit_search.words import neighbourhood

_BYTE_UNIT = 0.17  # nats


@attrs.frozen
class Strategy(abc.ABC):
    """Estimates every pair's optimal score, and names the statistic that ranks those that pass.

    A pair passes if chance gives its estimate at most `slack` times as often as a hit may be
    chance, or else to at most the share `passing` of all pairs. If that sets a depth below
    `worthwhile`, all pass.
    """

    statistic: ClassVar[Statistic] = "optimal"
    slack: ClassVar[float] = 20
    passing: ClassVar[float] = 0.005
    worthwhile: ClassVar[float] = -math.inf

    @abc.abstractmethod
    def estimates(self, scheme: Scheme, queries: Library, targets: Library) -> Floats:
        """(queries, targets), in the unit of `scheme.log_odds`."""


@attrs.frozen
class Exhaustive(Strategy):
    """Ranks by log Z, after a first pass over every cell in eight bits."""

    statistic: ClassVar[Statistic] = "log_z"
    slack: ClassVar[float] = 30
    passing: ClassVar[float] = 0.06
    worthwhile: ClassVar[float] = 1

    def estimates(self, scheme: Scheme, queries: Library, targets: Library) -> Floats:
        return scheme.log_odds.rounded_optimal(queries, targets, _BYTE_UNIT)


@attrs.frozen
class Blast(Strategy):
    """Neighbourhood words, two hits on a diagonal, then extension without gaps and with them."""

    def estimates(self, scheme: Scheme, queries: Library, targets: Library) -> Floats:
        kernel, few_letters = scheme.log_odds, scheme.alphabet.unknown <= 4
        length, least = (7, math.inf) if few_letters else (3, T[0])
        window, ungapped_drop, trigger, gapped_drop = 40, T[1], T[2], T[3]
        found = np.empty((len(queries), len(targets)))
        for at, row in enumerate(found):
            words = neighbourhood(queries.sequence(at), kernel.table, length, least)
            limits = window, ungapped_drop, trigger, gapped_drop
            row[:] = kernel.heuristic("blast", queries[at : at + 1], targets, words, limits)
        return found


@attrs.frozen
class Fasta(Strategy):
    """Hot spots, the ten best diagonals, chaining, then an alignment in a band."""

    def estimates(self, scheme: Scheme, queries: Library, targets: Library) -> Floats:
        kernel, few_letters = scheme.log_odds, scheme.alphabet.unknown <= 4
        band, spacing, trigger, growth = 16, T[4], T[5], 1.0
        found = np.empty((len(queries), len(targets)))
        for at, row in enumerate(found):
            words = neighbourhood(
                queries.sequence(at), kernel.table, 6 if few_letters else 2, math.inf
            )
            limits = band, spacing, trigger, growth
            row[:] = kernel.heuristic("fasta", queries[at : at + 1], targets, words, limits)
        return found


T = [3.4, 5.0, 12.5, 10.0, 0.2, -1.0]
STRATEGIES = {"ensemble": Exhaustive(), "blast": Blast(), "fasta": Fasta()}
