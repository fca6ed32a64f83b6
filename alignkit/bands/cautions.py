"""Where a result within a band should not be trusted. Each function gives a sentence, or "".

Positions are those of `a`, and `view` maps them back to the sequence as it was given.
"""

import math

import numpy as np

from alignkit.bands.chain import Chain
from alignkit.problem import Band
from alignkit.problem.traces import ramps
from alignkit.sequences.seeds import find_seeds, turned
from alignkit.sequences.view import View
from alignkit.support.arrays import Floats, Ints

_LEFT_OUT = 100  # residues between two seeds of the chain
_APART = 2000  # residues between two places that are reported as one
_LEAST_MATCHED = 200  # residues in the seeds of a rearranged block
_NARROW = 0.01  # the probability on the edge, or outside, that draws a caution


def rearranged(a: bytes, b: bytes, chain: Chain, view: View, *, nucleic: bool) -> str:
    """Of the parts that the chain leaves out, those that match elsewhere or on the other strand."""
    between = chain.stretches()
    (rest_a, in_a), (rest_b, in_b) = _left_out(a, between[:, ::2]), _left_out(b, between[:, 1::2])
    moved = find_seeds(rest_a, rest_b)
    own_stretch = between[between[:, 2].searchsorted(in_a[moved[:, 0]], "right")]
    partners = in_b[moved[:, 1]]
    found = {"inverted": find_seeds(rest_a, turned(rest_b))} if nucleic else {}
    found["out of order"] = moved[(partners < own_stretch[:, 1]) | (partners >= own_stretch[:, 3])]
    parts = []
    for kind, seeds in found.items():
        starts, matched = in_a[seeds[:, 0]], seeds[:, 2]
        if len(blocks := _crowds(starts, starts + matched, matched, _LEAST_MATCHED)):
            parts.append(f"{_described(blocks, view)} are {kind} in b")
    if not parts:
        return ""
    return (
        f"the sequences are rearranged: {', and '.join(parts)}; one alignment cannot hold such "
        "parts, so its pairs there mean nothing"
    )


def unguided(between: Ints, view: View) -> str:
    """For stretches that the band holds too little of."""
    if not len(between):
        return ""
    return (
        f"for {_described(between[:, ::2], view)} the band is a guess, as they are repeats or have "
        "no exact matches; do not trust the confidence there"
    )


def missed(band: Band, chain: Chain, view: View) -> str:
    """For seeds that lie outside the band."""
    i, _, lengths = chain.seeds[~band.holds(*chain.seeds.T[:2])].T
    if not len(i):
        return ""
    blocks = _crowds(i, i + lengths, lengths, 0)
    return f"{_described(blocks, view)} match b outside the band; widen it, or take 'auto'"


def lost(log_z: float, exact_log_z: float) -> str:
    """For a pair that is short enough to be solved without the band too."""
    share = -math.expm1(min(log_z - exact_log_z, 0))
    return f"the band leaves out {share:.0%} of the probability" if share >= _NARROW else ""


def narrow(pairs: Ints, probabilities: Floats, view: View) -> str:
    """For the pairs on the edge of the band."""
    if probabilities.sum() < _NARROW:
        return ""
    likely = probabilities >= min(probabilities.mean(), _NARROW / 100) / 2
    order = pairs[likely, 0].argsort()
    rows, weights = pairs[likely, 0][order], probabilities[likely][order]
    blocks = _crowds(rows, rows + 1, weights, _NARROW / 10)
    where = f" for {_described(blocks, view)}" if len(blocks) else ""
    return (
        f"probability reaches the edge of the band{where}, so better alignments may lie outside, "
        "and the confidence may be too high"
    )


def _left_out(letters: bytes, ranges: Ints) -> tuple[bytes, Ints]:
    """The long ranges end to end, and the position of each of their residues."""
    starts, ends = ranges[ranges[:, 1] - ranges[:, 0] >= _LEFT_OUT].T
    places = starts.repeat(ends - starts) + ramps(ends - starts)
    return np.frombuffer(letters, np.uint8)[places].tobytes(), places


def _crowds(starts: Ints, ends: Ints, weights: "Ints | Floats", least: float) -> Ints:
    """Join sorted ranges that lie near each other, and keep those that weigh enough together."""
    if not len(starts):
        return np.empty((0, 2), int)
    firsts = np.flatnonzero(np.append(True, starts[1:] - ends[:-1] > _APART))
    blocks: Ints = np.column_stack([starts[firsts], np.maximum.reduceat(ends, firsts)])
    return blocks[np.add.reduceat(weights, firsts) >= least]


def _described(ranges: Ints, view: View) -> str:
    sizes = ranges[:, 1] - ranges[:, 0]
    first = view._from_cut(int(ranges[sizes.argmax(), 0]))
    start, end = view.span(first, first + int(sizes.max()))
    if len(ranges) == 1:
        return f"residues {start + 1:,}-{end:,} of a"
    longest = f"the longest is {start + 1:,}-{end:,}"
    return f"{sizes.sum():,} residues of a in {len(ranges):,} places ({longest})"
