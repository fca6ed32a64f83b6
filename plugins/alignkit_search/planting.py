"""Importance sampling of scores that are too rare to find among random pairs.

Into a random target is *planted* a region that evolved from the query, along a path of a pair
hidden Markov model. That makes the pair more likely than by chance, by a factor that is a sum over
all paths: a local partition function. Weighting each sample by the inverse of that factor gives
probabilities of 1e-9 from a few thousand samples, with no assumption about the shape of the tail
(after Bundschuh 2002 and Newberg 2008).
"""

import math
from collections.abc import Callable
from typing import TypeAlias

import numpy as np

from alignkit.plugin import Floats
from alignkit_search.alphabet import Alphabet, Codes, Library
from alignkit_search.kernels import Kernel

Scorer: TypeAlias = Callable[[Library, Library], Floats]
"""From one query and its targets to their scores."""

_SHARPNESSES = (0.7, 1.0, 1.7)  # short sequences need the sharpest
_TARGETS = 8  # to a query, for each sharpness
_TYPICAL_NATS, _MOST_NATS = 18, 100  # a path's score, if the sequences are long enough
_LENGTH_BIAS = 6  # the log of how much a path of full length is favoured
_DEEPEST = 40  # nats: rarer pairs weigh nothing, and are dropped
_MOST_GAPS, _MOST_EXTENSION = 0.05, 0.9
_PATHS = 2048


class _Planter:
    """Plants alignments like those of a scoring that is multiplied by `sharpness`.

    A path may lie wherever it fits. After each pair either sequence may skip some residues, and
    each pair multiplies the path's weight by exp(`growth`).
    """

    def __init__(
        self,
        alphabet: Alphabet,
        kernel: Kernel,
        sharpness: float,
        size: tuple[int, int],
        random: "np.random.Generator",
    ) -> None:
        usual = alphabet.frequencies
        odds = np.exp(sharpness * kernel.table[:-1, :-1]) + 1e-9
        odds /= (odds @ usual)[:, None]
        nats = usual @ (odds * np.log(odds)) @ usual
        extension = min(math.exp(-sharpness * kernel.extend) + 1e-9, _MOST_EXTENSION)
        gap = min(math.exp(-sharpness * kernel.open) / (1 - extension) + 1e-9, _MOST_GAPS)
        growth = _LENGTH_BIAS / min(size) - nats / _TYPICAL_NATS

        # A pool of paths, each weighted by the number of places where it fits.
        longest = min(*size, math.ceil(_MOST_NATS / nats))
        lengths = random.integers(longest, size=_PATHS) + 1
        steps = np.ones((2, lengths.sum()), np.int32)
        gaps = random.random(steps.shape, np.float32) < gap
        steps[gaps] += random.geometric(1 - extension, np.count_nonzero(gaps))
        self._walk, self._ends = steps.cumsum(axis=1), lengths.cumsum()
        self._firsts = self._ends - lengths
        extents = self._walk[:, self._ends - 1] - self._walk[:, self._firsts]
        self._room = np.maximum(np.array(size)[:, None] - extents, 0)
        weights = self._room.prod(axis=0) * np.exp(growth * lengths)
        self._chances = weights / weights.sum()

        self._random, self._bounds = random, (odds * usual).cumsum(axis=1)[:, :-1]
        self._log_total = math.log(longest * weights.mean() * (1 - gap) ** 2)
        self._kernel = Kernel(
            np.log(odds * (1 - gap) ** 2) + growth,
            -math.log(gap * (1 - extension) / (1 - gap)),
            -math.log(extension),
        )

    def plant(self, query: Codes, targets: Codes) -> None:
        """Plant a region that is related to the query in each row of `targets`."""
        chosen = self._random.choice(_PATHS, len(targets), p=self._chances)
        firsts, ends = self._firsts[chosen], self._ends[chosen]
        moves = self._random.integers(self._room[:, chosen]) - self._walk[:, firsts]
        rows = np.repeat(np.arange(len(targets)), ends - firsts)
        i, j = self._walk[:, np.concatenate(list(map(np.arange, firsts, ends)))] + moves[:, rows]
        targets[rows, j] = (self._random.random((len(i), 1)) > self._bounds[query[i]]).sum(axis=1)

    def log_ratios(self, query: Library, targets: Library) -> Floats:
        """The log of how much more likely each pair is from this planter than by chance."""
        log_z = np.maximum(self._kernel.log_z(query, targets)[0], 1e-9)
        found: Floats = log_z + np.log(-np.expm1(-log_z)) - self._log_total
        return found


def sample(
    alphabet: Alphabet, kernel: Kernel, scorer: Scorer, size: tuple[int, int], queries: int
) -> tuple[Floats, Floats]:
    """Scores of pairs of this size, and the share of all chance pairs that each stands for.

    `kernel` is a scoring like the scorer's, in natural log-odds.
    """
    random = np.random.default_rng(size)
    planters = [_Planter(alphabet, kernel, x, size, random) for x in _SHARPNESSES]
    scores, weights = [], []
    for _ in range(queries):
        query = alphabet.draw(1, size[0], random)
        targets = alphabet.draw((len(planters) + 1) * _TARGETS, size[1], random)
        blocks = targets.codes.reshape(-1, _TARGETS, size[1])
        for planter, block in zip(planters, blocks[1:], strict=True):  # block 0 stays random
            planter.plant(query.codes, block)
        ratios = [planter.log_ratios(query, targets) for planter in planters]
        mixture = np.logaddexp(0, np.logaddexp.reduce(ratios))
        kept = np.flatnonzero(mixture < _DEEPEST)
        scores.append(scorer(query, targets[kept]))
        weights.append(np.exp(-mixture[kept]) / (queries * _TARGETS))
    return np.concatenate(scores), np.concatenate(weights)
