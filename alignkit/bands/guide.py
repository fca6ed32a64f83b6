"""The shapes of bands: along the diagonals, along a chain of seeds, and widened."""

import numpy as np

from alignkit.bands.chain import Chain, sides
from alignkit.problem import Band
from alignkit.problem.traces import expand, ramps
from alignkit.support.arrays import Bools, Ints

_MARGIN = 8  # residues of each sequence, so twice as many diagonals, to each side


def diagonal_band(width: int, m: int, n: int) -> Band:
    """The diagonals from corner to corner, and `width` more to each side."""
    rows, reach = np.arange(m), min(width, m + n)
    low, high = rows + min(n - m, 0) - reach, rows + max(n - m, 0) + reach + 1
    return Band(low.clip(0, n), high.clip(0, n), n)


def band_along(chain: Chain, largest: int) -> Band:
    """The seeds, and in each stretch the diagonals of its corners, each with a margin.

    A stretch that needs more than `largest` cells gets only the diagonals that go on from its
    seeds, and one gap between them.
    """
    (m, n), between, margins = chain.shape, chain.stretches(), chain.margins()
    narrow = chain.costs() > largest
    shorter = sides(between).min(axis=1) * narrow
    onward = shorter // 2
    onward[0], onward[-1] = 0, shorter[-1]
    back = (shorter - onward)[:, None]
    runs = [chain.seeds, np.c_[between[:, :2], onward], np.hstack([between[:, 2:] - back, back])]
    between[:, :2] += onward[:, None]
    between[:, 2:] -= back

    low, high = np.empty((2, m), int)
    i, j = expand(np.vstack(runs)).T
    low[i], high[i] = j, j + 1
    sizes = sides(between)[:, 0]
    diagonals = np.sort(between[:, 1::2] - between[:, ::2]) + np.outer(margins, [-1, 1])
    i = between[:, 0].repeat(sizes) + ramps(sizes)
    limits = between[:, 1].repeat(sizes), between[:, 3].repeat(sizes)
    low[i] = (i + diagonals[:, 0].repeat(sizes)).clip(*limits)
    high[i] = (i + diagonals[:, 1].repeat(sizes) + 1).clip(*limits)
    low, high = _closure(low, high, _MARGIN)
    return Band(low.clip(0), high.clip(max=n), n)


def widened(band: Band, pairs: Ints, reach: int, cells: int) -> Band | None:
    """The band with all that lies within `reach` residues of some pairs.

    It grows by about `cells` at most, in the places that take fewest. None if that allows no place.
    """
    pairs = pairs[pairs[:, 0].argsort(kind="stable")]
    firsts = np.flatnonzero(np.append(True, np.diff(pairs[:, 0]) > 2 * reach))
    spans = np.maximum.reduceat(pairs, firsts) - np.minimum.reduceat(pairs, firsts)
    added = 2 * reach * (spans.sum(axis=1) + 2 * reach)
    pairs = pairs[affordable(added, cells).repeat(np.diff(firsts, append=len(pairs)))]
    if not len(pairs):
        return None
    low, high = np.full(len(band.low), band.length + reach), np.full(len(band.low), -reach)
    np.minimum.at(low, pairs[:, 0], pairs[:, 1])
    np.maximum.at(high, pairs[:, 0], pairs[:, 1] + 1)
    low, high = _closure(low, high, reach)
    low, high = np.minimum(low, band.low), np.maximum(high, band.high)
    return Band(low.clip(0), high.clip(max=band.length), band.length)


def affordable(prices: Ints, budget: int) -> Bools:
    """Which items a budget pays for, if the cheapest come first."""
    order, paid = prices.argsort(kind="stable"), np.zeros(len(prices), bool)
    paid[order] = prices[order].cumsum() <= budget
    return paid


def _closure(low: Ints, high: Ints, reach: int) -> tuple[Ints, Ints]:
    """The least bounds that never fall, and hold a square of this reach round each given cell."""
    rows = np.arange(len(low))
    low, high = np.minimum.accumulate(low[::-1])[::-1], np.maximum.accumulate(high)
    return low[(rows - reach).clip(0)] - reach, high[(rows + reach).clip(max=len(low) - 1)] + reach
