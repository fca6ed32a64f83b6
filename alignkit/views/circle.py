"""Where to cut a circular `a`, so that its alignment with `b` lies in one piece.

The circle is cut once, not doubled, so the problem is no larger than a linear one and each residue
has one row. A read is far from the cut. If `b` goes right round, the cut is where `b` starts.
"""

import bisect
from collections.abc import Sequence
from typing import TypeAlias

import attrs
import numpy as np

from alignkit.backends import choice
from alignkit.backends.backend import Backend
from alignkit.bands.option import LONG_PAIR
from alignkit.model.ends import InteriorEnds
from alignkit.model.model import Model
from alignkit.problem import Problem
from alignkit.sequences.identity import comparable
from alignkit.sequences.record import Record
from alignkit.sequences.seeds import best_chain, find_seeds
from alignkit.views.words import bases, word_size, words

_Pair: TypeAlias = tuple[int, int]

_MARGIN = 30  # residues kept clear beyond where the ends of a read should fall
_WORDS = 12
_STARTS = 8  # words that a chain may begin with
_FLANK = 20  # pairs at each end of a rough alignment that are not trusted


@attrs.frozen
class Cutter:
    """Finds cuts with a local `model`, which need only be good enough for a rough alignment."""

    model: Model
    backends: list[Backend]
    memory: int

    def cut(self, a: Record, b: Record) -> int:
        """The position in `a` that is to come first."""
        m, n = len(a), len(b)
        if m < 2 or not n:
            return 0
        # A word that was found by chance can join a chain at either end, so those are left off.
        chain = _chain(a, b)[1:-1] if self.model.scoring.molecule == "nucleotide" else []
        if not chain and 2 * n <= m:
            return self._far_from_every_match(a, b)
        if not (chain := chain or self._rough_alignment(a, b)):
            return 0
        return self._outside(a, b, chain[0], chain[-1])

    def cut_in_linear_time(self, a: Record, b: Record) -> int:
        """The same for a pair that is to get a band. A long one is cut by its seeds alone."""
        if len(a) * len(b) <= LONG_PAIR:
            return self.cut(a, b)
        m, (first, second) = len(a), comparable(a, b, self.model.scoring.molecule)
        seeds = find_seeds(first, second)
        chain = best_chain(np.vstack([seeds, seeds + np.array([m, 0, 0])]))
        if not len(chain := chain[chain[:, 0] < chain[:1, 0].sum() + m]):
            return 0
        (first_i, first_j, _), (last_i, last_j, _) = chain[[0, -1]].tolist()
        if (first_i + m - last_i) * (first_j + len(b) - last_j) > LONG_PAIR:
            return int(first_i - first_j) % m
        turns = first_i // m * m
        return self._outside(a, b, (first_i - turns, first_j), (last_i - turns, last_j))

    def _outside(self, a: Record, b: Record, first: _Pair, last: _Pair) -> int:
        """The cut, given the first and the last pair of a chain."""
        m, n, (first_i, first_j), (last_i, last_j) = len(a), len(b), first, last
        # From the chain's last pair round to its first, the range that no end of `b` should reach:
        low, high = last_i + 2 * (n - last_j) + _MARGIN, first_i + m - 2 * first_j - _MARGIN
        if low <= high:
            return 0 if -low % m <= high - low else (low + high) // 2 % m
        arc = (a.residues * 3)[last_i : first_i + m]
        return (last_i + self._junction(arc, b.residues[last_j:], b.residues[:first_j])) % m

    def _far_from_every_match(self, a: Record, b: Record) -> int:
        """For a primer, or a read in a repeat: it may have several places, and none may be cut."""
        m, n = len(a), len(b)
        problem = self._problem(self.model, a.residues + a.residues[:n], b.residues)
        paired, _ = choice.choose(self.backends, problem).posterior(problem).paired()
        on_circle = np.bincount(np.arange(m + n) % m, paired)
        sums = np.concatenate([on_circle[-n:], on_circle, on_circle[:n]]).cumsum()
        near = (sums[2 * n - 1 : -1] - np.append(0, sums[: m - 1])).round(2)  # within n of each cut
        return 0 if near[0] <= 2 * near.min() else int(near.argmin())

    def _rough_alignment(self, a: Record, b: Record) -> list[_Pair]:
        """The best local alignment with `a` written out twice, for at most one turn."""
        problem = self._problem(self.model, a.residues * 2, b.residues)
        pairs = choice.choose(self.backends, problem).optimal(problem)
        pairs = pairs[pairs[:, 0] < pairs[:1, 0].sum() + len(a)]
        flank = min(_FLANK, len(pairs) // 3)
        return [(i, j) for i, j in pairs[flank : len(pairs) - flank].tolist()]

    def _junction(self, arc: str, tail: str, head: str) -> int:
        """Where in an arc of `a` the tail of `b` ends and its head begins."""
        model = attrs.evolve(self.model, mode="global", end_gaps=InteriorEnds())
        problem = self._problem(model, arc, tail + head)
        i, j = choice.choose(self.backends, problem).optimal(problem).T
        return int(i[j >= len(tail)].min(initial=len(arc)))

    def _problem(self, model: Model, a: str, b: str) -> Problem:
        return model.problem(Record(a), Record(b), self.memory)


def wraps_round(a: Record, b: Record) -> bool:
    """Whether words show that `b` runs off the end of the nucleic acid `a`, and on at its start."""
    chain = _chain(a, b)
    after = bisect.bisect(chain, (len(a), -1))
    if not 2 <= after <= len(chain) - 2:
        return False
    in_a, in_b = np.subtract(chain[after], chain[after - 1]).tolist()
    return bool(in_a <= 2 * in_b + _MARGIN)


def _chain(a: Record, b: Record) -> list[_Pair]:
    """The most words of `b` that lie once in `a`, and in order round it.

    Positions in `a` rise past its end where the chain crosses the origin.
    """
    m, circle = len(a), bases(a)
    size = word_size(m)
    circle += circle[: size - 1]
    found = [
        (i, j)
        for j, word in sorted(words(bases(b), size, _WORDS))
        if (i := circle.find(word)) >= 0 and circle.find(word, i + 1) < 0
    ]
    chains = (_rising_from(found[first:], m) for first in range(min(len(found), _STARTS)))
    return max(chains, key=len, default=[])


def _rising_from(found: Sequence[_Pair], m: int) -> list[_Pair]:
    """The longest chain that begins with the first word, and goes at most once round."""
    start = found[0][0]
    chains: list[list[_Pair]] = [[]]  # for each length, the one that ends soonest
    for i, j in found:
        i = start + (i - start) % m
        length = bisect.bisect_left(chains, i, lo=1, key=lambda chain: chain[-1][0])
        chains[length : length + 1] = [[*chains[length - 1], (i, j)]]
    return chains[-1]
