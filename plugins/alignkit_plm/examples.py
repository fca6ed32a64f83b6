"""Training data for a head: embeddings cut down to their conserved directions, and varied pairs."""

from collections.abc import Iterable, Sequence
from typing import NamedTuple

import numpy as np

from alignkit.plugin import Floats, Ints

DIRECTIONS = 384
"""A fit keeps so many directions of the embedding, which makes it faster and overfit less."""
_SHRINKAGE = 0.3  # of the mean variance, added in every direction
_WINDOW, _LONGEST_FLANK = 200, 150
_CUT, _FLANKED = 0.15, 0.15


class Basis(NamedTuple):
    """Aligned residues have these `correlations` in `(states - mean) @ directions`."""

    mean: Floats
    directions: Floats
    correlations: Floats


def conserved_directions(partners: Iterable[tuple[Floats, Floats]]) -> Basis:
    """The directions in which aligned residues agree most: canonical correlation analysis.

    Each item holds the states of some residues, and those of their partners.
    """
    x, y = (np.concatenate(side, dtype=np.float32) for side in zip(*partners, strict=True))
    mean = (x.mean(axis=0, dtype=float) + y.mean(axis=0, dtype=float)) / 2
    middle, apart = (x + y) / 2 - mean.astype(np.float32), (x - y) / 2
    shared, own = ((z.T @ z).astype(float) / len(x) for z in (middle, apart))
    # Each coordinate is shrunk by its own variance, as models differ in how they scale them.
    total = shared + own
    total += np.diag(_SHRINKAGE * total.diagonal() + 1e-6 * total.diagonal().mean() + 1e-30)
    whiten = np.linalg.inv(np.linalg.cholesky(total))
    correlations, vectors = np.linalg.eigh(whiten @ (shared - own) @ whiten.T)
    best = slice(None, -DIRECTIONS - 1, -1)
    return Basis(mean, whiten.T @ vectors[:, best], correlations[best])


class Example(NamedTuple):
    """Two tracks, each with a row of numbers for each residue, and their trusted pairs.

    An example with no pairs is of unrelated sequences.
    """

    a: Floats
    b: Floats
    pairs: Ints


def varied(example: Example, others: Sequence[Floats], rng: np.random.Generator) -> Example:
    """The example cropped, and now and then cut short or set between parts of other tracks.

    Without that, a head would learn that proteins are related from end to end, as domains are.
    """
    *tracks, pairs = example
    start, stop = np.zeros(2, int), np.array([len(example.a), len(example.b)])
    centre = pairs[rng.integers(len(pairs))] if len(pairs) else rng.integers(stop)
    if stop.prod() > 1.3 * _WINDOW**2:  # a long pair is slow to learn from
        start = (centre - _WINDOW // 2 - rng.integers(8, size=2)).clip(0)
        stop = centre + _WINDOW // 2 + rng.integers(8, size=2)
    if rng.random() < _CUT:
        start[0] = max(start[0], centre[0] - rng.integers(15, 80))
        stop[0] = min(stop[0], centre[0] + rng.integers(15, 80))
    pairs = pairs[((start <= pairs) & (pairs < stop)).all(axis=1)] - start
    tracks = [track[x:y] for track, x, y in zip(tracks, start, stop, strict=True)]
    if rng.random() < _FLANKED:
        for side in range(rng.integers(1, 3)):
            before, after = (others[at] for at in rng.integers(len(others), size=2))
            sizes = rng.integers(_LONGEST_FLANK, size=2) * (rng.random(2) < 0.6)
            before, after = before[: sizes[0]], after[max(len(after) - sizes[1], 0) :]
            tracks[side] = np.concatenate([before, tracks[side], after])
            pairs[:, side] += len(before)
    return Example(tracks[0], tracks[1], pairs)
