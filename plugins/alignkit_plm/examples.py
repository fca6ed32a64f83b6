"""Training data for a head: embeddings cut down to their conserved directions, and varied pairs."""

import itertools
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from alignkit.plugin import Floats, Ints

DIRECTIONS = 384
"""A fit keeps so many directions of the embedding, which makes it faster and overfit less."""
_SHRINKAGE = 1.5  # times its own variance is added to each coordinate's
_SLIPS = (-7, -4, -3, -2, -1, 1, 2, 3, 4, 7)  # alignments slip by a few residues, or helix turns
_SAMPLED, _TOGETHER = 32, 200  # pairs from each alignment; alignments in one matrix product
_WINDOW, _LONGEST_FLANK = 200, 150
_CUT, _FLANKED = 0.15, 0.15


class Basis(NamedTuple):
    """Aligned residues have these `correlations` in `(states - mean) @ directions`."""

    mean: Floats
    directions: Floats
    correlations: Floats


class Example(NamedTuple):
    """Two tracks, each with a row of numbers for each residue, and their trusted pairs.

    `judged` marks the residues of `a` for which any other pair is known to be wrong.
    """

    a: Floats
    b: Floats
    pairs: Ints
    judged: NDArray[np.bool_]


def unrelated(a: Floats, b: Floats) -> Example:
    return Example(a, b, np.zeros((0, 2), int), np.ones(len(a), bool))


def conserved_directions(examples: Iterator[Example], rng: np.random.Generator) -> Basis:
    """The directions in which a residue is most like its partner, and least like those beside it.

    This is a linear discriminant analysis of the differences in right pairs and in slipped ones.
    """

    def sampled(x: Example) -> Floats:
        i, j = rng.permutation(x.pairs)[:_SAMPLED].T
        slipped = (j + rng.choice(_SLIPS, len(j))) % len(x.b)
        return np.stack([x.a[i], x.b[j], x.b[slipped]], dtype=np.float32)

    count, total, right, wrong = 0, *np.zeros((3, 1))
    while some := list(map(sampled, itertools.islice(examples, _TOGETHER))):
        own, partners, neighbours = np.concatenate(some, axis=1)
        count, total = count + len(own), total + own.sum(axis=0, dtype=float)
        right, wrong = right + _scatter(own - partners), wrong + _scatter(own - neighbours)
    # Each coordinate is shrunk by its own variance, as models differ in how they scale them.
    ridge = _SHRINKAGE * wrong.diagonal() + 1e-6 * wrong.diagonal().mean() + 1e-30
    whiten = np.linalg.inv(np.linalg.cholesky(wrong + np.diag(ridge)))
    correlations, vectors = np.linalg.eigh(whiten @ (wrong - right) @ whiten.T)
    best = slice(None, -DIRECTIONS - 1, -1)
    return Basis(
        total / count, whiten.T @ vectors[:, best] * (2 * count) ** 0.5, correlations[best]
    )


def _scatter(differences: Floats) -> Floats:
    return (differences.T @ differences).astype(float)


def cropped(example: Example, rng: np.random.Generator, short: bool = False) -> Example:
    """A window on a long pair, which is slow to learn from. If `short`, `a` is cut down further."""
    a, b, pairs, judged = example
    start, stop = np.zeros(2, int), np.array([len(a), len(b)])
    centre = pairs[rng.integers(len(pairs))] if len(pairs) else rng.integers(stop)
    if stop.prod() > 1.3 * _WINDOW**2:
        start = (centre - _WINDOW // 2 - rng.integers(8, size=2)).clip(0)
        stop = centre + _WINDOW // 2 + rng.integers(8, size=2)
    if short:
        start[0] = max(start[0], centre[0] - rng.integers(15, 80))
        stop[0] = min(stop[0], centre[0] + rng.integers(15, 80))
    of_a, of_b = map(slice, start, stop)
    pairs = pairs[((start <= pairs) & (pairs < stop)).all(axis=1)] - start
    return Example(a[of_a], b[of_b], pairs, judged[of_a])


def varied(example: Example, others: Sequence[Floats], rng: np.random.Generator) -> Example:
    """The example cropped, and now and then cut short or set between parts of other tracks.

    Without that, a head would learn that proteins are related from end to end, as domains are.
    """
    *tracks, pairs, judged = cropped(example, rng, short=rng.random() < _CUT)
    if rng.random() < _FLANKED:
        for side in range(rng.integers(1, 3)):
            before, after = (others[at] for at in rng.integers(len(others), size=2))
            sizes = rng.integers(_LONGEST_FLANK, size=2) * (rng.random(2) < 0.6)
            before, after = before[: sizes[0]], after[max(len(after) - sizes[1], 0) :]
            tracks[side] = np.concatenate([before, tracks[side], after])
            pairs[:, side] += len(before)
            if side == 0:
                judged = np.pad(judged, (len(before), len(after)), constant_values=True)
    return Example(tracks[0], tracks[1], pairs, judged)
