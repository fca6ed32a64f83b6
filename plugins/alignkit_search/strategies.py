"""Three ways to find the few targets that are worth an exact score."""

import abc
import math
from typing import ClassVar, NamedTuple

import attrs
import numpy as np

from alignkit.plugin import Floats
from alignkit_search.alphabet import BASES, Library
from alignkit_search.scheme import Scheme, Statistic
from alignkit_search.words import neighbourhood

_BYTE_UNIT = 0.17  # nats


@attrs.frozen
class Strategy(abc.ABC):
    """A quick estimate of every pair's optimal score, which picks the pairs to score exactly.

    Attributes
    ----------
    statistic
        The exact score that ranks the pairs which pass.
    slack, passing
        A pair passes if its estimate's E-value is within `slack` times the limit, or if chance
        reaches that estimate in at most the share `passing` of all pairs.
    worthwhile
        If passing takes a depth below this, the estimate is skipped and all pairs pass.
    favour
        The extra share of a target as long as the query (see weights.py).
    """

    statistic: ClassVar[Statistic] = "optimal"
    slack: ClassVar[float] = 20
    passing: ClassVar[float] = 0.005
    worthwhile: ClassVar[float] = -math.inf
    favour: ClassVar[float] = 0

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
    favour: ClassVar[float] = 9

    def estimates(self, scheme: Scheme, queries: Library, targets: Library) -> Floats:
        return scheme.log_odds.rounded_optimal(queries, targets, _BYTE_UNIT)


class _BlastLimits(NamedTuple):
    """These, and those of FASTA, are explained in c/scan/scan.h. Scores are in nats."""

    window: int = 40
    ungapped_drop: float = 4
    trigger: float = 10
    gapped_drop: float = 10


class _FastaLimits(NamedTuple):
    band: int = 16
    spacing: float = 0.08
    trigger: float = -4
    growth: float = 1


@attrs.frozen
class Seeded(Strategy):
    """A heuristic in C that starts from words: the query's, and any that score `threshold`."""

    name: str
    amino_acids_to_a_word: int
    bases_to_a_word: int
    threshold: float
    limits: _BlastLimits | _FastaLimits

    def estimates(self, scheme: Scheme, queries: Library, targets: Library) -> Floats:
        kernel, length, least = scheme.log_odds, self.amino_acids_to_a_word, self.threshold
        if scheme.alphabet.unknown <= BASES.unknown:
            length, least = self.bases_to_a_word, math.inf
        found = np.empty((len(queries), len(targets)))
        for at, row in enumerate(found):
            words = neighbourhood(queries.sequence(at), kernel.table, length, least)
            row[:] = kernel.heuristic(self.name, queries[at : at + 1], targets, words, self.limits)
        return found


STRATEGIES = {
    "ensemble": Exhaustive(),
    "blast": Seeded("blast", 3, 5, 2.6, _BlastLimits()),
    "fasta": Seeded("fasta", 2, 6, math.inf, _FastaLimits()),
}
