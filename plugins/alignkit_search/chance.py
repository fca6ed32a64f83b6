"""How often unrelated sequences reach a score.

A score's *depth* is -ln of its E-value for one pair: chance reaches depth d about exp(-d) times a
pair. No formula gives the depth of log Z at all lengths. So the score at each of a few depths, its
*mark*, is simulated for a grid of lengths, and depths are interpolated between the marks.
"""

import functools
import json
import math
import threading
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import attrs
import numpy as np

from alignkit.plugin import Floats, Ints, OptionError
from alignkit_search import planting
from alignkit_search.alphabet import RESIDUES
from alignkit_search.karlin import no_local_regime
from alignkit_search.scheme import Scheme, Statistic

STORED = Path(__file__).parent / "data" / "chance.json"
VERSION = 1

DEPTHS = np.array([-1.0, 1, 3, 6, 9, 12, 16, 20])
SHORTER = np.round(2 ** np.r_[3:8:0.5, 8:9.5:0.25, 9.5:10.1:0.125])  # finest where log Z bends
"""The grid: the length of the shorter sequence, and how many times longer the other is."""
RATIOS = np.array([1, 1.25, 2, 4, 16, 64, 256, 1024])

_OBLONG, _OBLONG_CELLS = 4, 3e5  # past both ratio and cells, marks are extrapolated
_SHALLOWEST = -7.0
_SHORT = 64
_LEAST_ABOVE = 8  # the fewest samples that must lie above a score for its depth to be trusted
_KERNEL_CELLS, _BACKEND_CELLS = 6e6, 1e6  # divided by m * n: how many queries to draw
# Real proteins lose this share of their depth past the onset. Fitted on SCOP40's tuning folds.
_REAL_ONSET, _REAL_LOSS, _MOST_REAL_LOSS = 6, 0.13, math.log(4)
_LINEAR_GROWTH = 2.7  # as lengths grow fourfold, a local score grows some 1.5 times


@attrs.frozen(eq=False)
class Chance:
    """The chance scores of a scheme. Those that are not stored are simulated when first needed."""

    scheme: Scheme
    statistic: Statistic
    effort: int = 1
    _lock: threading.Lock = attrs.field(factory=threading.Lock, init=False)

    def depths(self, scores: Floats, m: int, n: Ints) -> Floats:
        """The depth of each score, for a query of m residues and targets of n."""
        marks, rows = self._marks(m, n), np.arange(len(scores))
        at = (scores[:, None] > marks).sum(axis=1).clip(1, len(DEPTHS) - 1)
        low, high = marks[rows, at - 1], marks[rows, at]
        within = (np.minimum(scores, high) - low) / (high - low) * (DEPTHS[at] - DEPTHS[at - 1])
        past = np.maximum(scores - high, 0) * np.minimum(1 / _rise(marks), self._steepest)
        found: Floats = DEPTHS[at - 1] + within + past
        return found.clip(_SHALLOWEST)

    def real_depths(self, scores: Floats, m: int, n: Ints) -> Floats:
        """As `depths`, but among real sequences rather than random ones.

        Unrelated proteins share patterns such as helices and strands. log Z adds those up, so its
        tail is heavier than for random letters.
        """
        depths = self.depths(scores, m, n)
        if self.statistic == "log_z" and self.scheme.alphabet is RESIDUES:
            depths -= (_REAL_LOSS * (depths - _REAL_ONSET)).clip(0, _MOST_REAL_LOSS)
        return depths

    def scores(self, depth: float, m: int, n: Ints) -> Floats:
        """The score that lies at a depth, or at the nearest of `DEPTHS` if it is outside them."""
        lengths, places = np.unique(n, return_inverse=True)
        low, high, share = _between(np.array(depth), DEPTHS)
        marks = self._marks(m, lengths)
        found: Floats = (marks[:, low] * (1 - share) + marks[:, high] * share)[places]
        return found

    @property
    def _steepest(self) -> float:
        """A cautious gain in depth for each unit of score, where no sample reaches."""
        return min(self.scheme.lambda_, 1 if self.statistic == "log_z" else math.inf)

    def _marks(self, m: int, n: Ints) -> Floats:
        """For each target, the score at each of `DEPTHS`."""
        shorter = np.minimum(m, n).clip(SHORTER[0])
        ratio = np.maximum(np.maximum(m, n) / shorter, 1)
        below, above, up = _between(np.log(shorter), np.log(SHORTER))
        left, right, across = _between(np.log(ratio), np.log(RATIOS))
        marks = np.zeros((len(n), len(DEPTHS)))
        if self.statistic == "log_z":
            # Apart from its term ln(m n), a mark of log Z is linear in the shorter length, not in
            # its log. That matters only for short sequences, whose marks lie close together.
            straight = np.where(shorter < _SHORT, _between(shorter, SHORTER)[2], up)
            marks += (2 * (up - straight) * np.log(SHORTER[above] / SHORTER[below]))[:, None]
            up = straight
        for rows, row_share in (below, 1 - up), (above, up):
            for columns, share in (left, 1 - across), (right, across):
                marks += self._nodes(rows, columns) * (row_share * share)[:, None]
        excess = (shorter / SHORTER[-1]).clip(1) ** 2 * (ratio / RATIOS[-1]).clip(1)
        return self._enlarged(marks, excess)

    def _enlarged(self, marks: Floats, times: Floats) -> Floats:
        """Extrapolate marks to pairs with `times` as many cells, and `times` the chance hits."""
        rise = _rise(marks).clip(1 if self.statistic == "log_z" else 0)
        found: Floats = marks + (rise * np.log(times))[..., None]
        return found

    def _nodes(self, rows: Ints, columns: Ints) -> Floats:
        with self._lock:
            missing = np.isnan(self._grid[rows, columns, 0])
            for row, column in set(zip(rows[missing], columns[missing], strict=True)):
                self._fill(row, column)
        return self._grid[rows, columns]

    def _fill(self, row: int, column: int) -> Floats:
        marks: Floats = self._grid[row, column]
        if np.isnan(marks[0]):
            shorter, ratio = SHORTER[row], RATIOS[column]
            if ratio <= _OBLONG or shorter**2 * ratio <= _OBLONG_CELLS:
                marks[:] = self._simulate(shorter, shorter * ratio)
            else:
                marks[:] = self._enlarged(self._fill(row, column - 1), ratio / RATIOS[column - 1])
        return marks

    @functools.cached_property
    def _grid(self) -> Floats:
        for entry in _stored() if self.effort == 1 else ():
            named = (entry["scoring"], entry["statistic"]) == self._name
            if named and np.allclose(entry["fingerprint"], self._fingerprint, atol=1e-4):
                return np.array(entry["scores"])
        _check_gaps(self.scheme)
        return np.full((len(SHORTER), len(RATIOS), len(DEPTHS)), np.nan)

    def _simulate(self, shorter: float, longer: float) -> Floats:
        scheme, size = self.scheme, (round(shorter), round(longer))
        if not scheme.exact and scheme.backend.priority <= 0:
            slow = f"{scheme.backend.label!r} is too slow to simulate the E-values of this model"
            raise OptionError("backend", slow)
        cells = _KERNEL_CELLS if scheme.exact else _BACKEND_CELLS
        queries = self.effort * int(np.clip(cells / math.prod(size), 8, 64 if scheme.exact else 16))
        scorer = functools.partial(scheme.scores, self.statistic)
        scores, weights = planting.sample(scheme.alphabet, scheme.log_odds, scorer, size, queries)
        order = np.argsort(-scores)
        above = (weights[order].cumsum() - weights[order] / 2) / weights.sum()
        depths = -np.log(-np.log1p(-above[_LEAST_ABOVE:].clip(1e-300, 1 - 1e-9)))
        marks: Floats = np.interp(-DEPTHS, -depths, scores[order][_LEAST_ABOVE:])
        marks += np.maximum(DEPTHS - depths[0], 0) / self._steepest
        marks += 1e-3 * np.arange(len(DEPTHS))  # tied scores must not give equal marks
        return marks

    def entry(self) -> dict[str, Any]:
        """The whole grid, as it is stored."""
        rows, columns = np.indices((len(SHORTER), len(RATIOS))).reshape(2, -1)
        self._nodes(rows, columns)
        return {
            **dict(zip(("scoring", "statistic"), self._name, strict=True)),
            "fingerprint": np.round(self._fingerprint, 6).tolist(),
            "scores": self._grid.round(3).tolist(),
        }

    @property
    def _name(self) -> tuple[str, str]:
        return self.scheme.model.scoring.label, self.statistic

    @property
    def _fingerprint(self) -> list[float]:
        scheme, kernel = self.scheme, self.scheme.kernel
        table = [kernel.table.mean(), kernel.table.std(), kernel.table.trace()]
        return [scheme.exact, scheme.lambda_, kernel.open, kernel.extend, *table]


def bit_score(depth: float, m: int, n: int) -> float:
    """Chance reaches a bit score b in m * n * 2 ** -b places."""
    return (depth + math.log(m * n)) / math.log(2)


def _rise(marks: Floats) -> Floats:
    """How much the score rises with each unit of depth, in the tail."""
    found: Floats = (marks[..., -1] - marks[..., 3]) / (DEPTHS[-1] - DEPTHS[3])
    return found


def _between(values: Floats, nodes: Floats) -> tuple[Ints, Ints, Floats]:
    """The nodes below and above each value, and the share of the way; clamped at the ends."""
    places = np.interp(values, nodes, np.arange(len(nodes)))
    return np.floor(places).astype(int), np.ceil(places).astype(int), places % 1


def _stored() -> Iterator[dict[str, Any]]:
    document = json.loads(STORED.read_text())
    return iter(document["entries"] if document["version"] == VERSION else ())


def _check_gaps(scheme: Scheme) -> None:
    """Raise OptionError if gaps are so cheap that chance scores grow linearly with length."""
    draw = functools.partial(scheme.alphabet.draw, random=np.random.default_rng(0))
    short, long = (scheme.kernel.optimal(draw(2, n), draw(16, n)).mean() for n in (250, 1000))
    if long > _LINEAR_GROWTH * short:
        reason = "gaps are so cheap that the score of random sequences grows with their length"
        raise no_local_regime(scheme.model.scoring.label, reason)
