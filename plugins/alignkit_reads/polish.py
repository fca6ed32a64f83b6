"""The finishing steps that make a local alignment what a variant caller expects."""

import itertools

import numpy as np

from alignkit.plugin import Ints
from alignkit_reads.bases import fits
from alignkit_reads.odds import Rates, ReadModel

_UNKNOWN = 15  # the bits of N
_ROUNDS = 3


def clipped(pairs: Ints, reference: Ints, read: Ints, qualities: str) -> Ints:
    """Move the ends of a local alignment to where the read's own rate of differences puts them.

    A local alignment may run on into an adapter, as if into a distant relative. And it stops before
    a mismatch near the end of the read, which would hide a variant.
    """
    before, after = pairs[0].min(), ((len(reference), len(read)) - pairs[-1]).min() - 1
    head, tail = np.arange(-before, 0)[:, None], np.arange(1, after + 1)[:, None]
    longest = np.vstack([pairs[0] + head, pairs, pairs[-1] + tail])
    for _ in range(_ROUNDS):  # an adapter inflates the rates, until it is clipped
        model = ReadModel(read, qualities, Rates.of(pairs, reference, read, qualities))
        pairs, former = _best_part(longest, model, reference, read), pairs
        if len(pairs) >= len(former):
            break
    return pairs


def _best_part(pairs: Ints, model: ReadModel, reference: Ints, read: Ints) -> Ints:
    """The run of pairs with the highest score. Reaching an end is worth a mismatch and a nat."""
    scores = model.table[reference[pairs[:, 0]], pairs[:, 1]]
    for end in 0, -1:
        if read[j := pairs[end, 1]] != _UNKNOWN:
            scores[end] += model.mismatch_cost(j) + 1
    steps = scores.copy()
    steps[1:] -= model.gaps.of(pairs[1:] - pairs[:-1] - 1).sum(axis=1)
    through = steps.cumsum()
    up_to = through - scores
    last = (through - np.minimum.accumulate(up_to)).argmax()
    return pairs[up_to[: last + 1].argmin() : last + 1]


def left_aligned(pairs: Ints, reference: Ints, read: Ints) -> Ints:
    """Slide each gap, between its neighbours, to the leftmost place with the fewest mismatches."""
    pairs, skipped = pairs.copy(), pairs[1:] - pairs[:-1] - 1
    gaps = np.flatnonzero(skipped.any(axis=1)) + 1
    start = 0
    for at, end in itertools.pairwise([*gaps.tolist(), len(pairs)]):
        if not (step := skipped[at - 1]).all():
            before = pairs[start] + np.arange(end - start)[:, None]  # as if the gap came last
            after = before + step
            gains = fits(before, reference, read) - fits(after, reference, read)
            kept = int(gains.cumsum()[:-1].argmax()) + 1
            pairs[start:end], at = np.vstack([before[:kept], after[kept:]]), start + kept
        start = at
    return pairs
