"""A chain of seeds that an alignment can safely be held to, and the stretches between them.

A seed is a row (i, j, length). A stretch is a row (i, j, end_i, end_j): residues [i:end_i] of `a`
against [j:end_j] of `b`. Leaving a true seed out costs only time, while a false one would give a
confident wrong answer. So seeds are dropped on any doubt, and the band holds all of that stretch.
"""

from typing import NamedTuple, TypeAlias

import numpy as np

from alignkit.sequences.seeds import Words, best_chain, in_best_chain, shared_words
from alignkit.support.arrays import Bools, Ints

_Stretch: TypeAlias = tuple[int, int, int, int]

_SMALL = 50_000  # cells: it is quicker to sweep such a stretch than to look for seeds in it
_THIN = 32  # residues: a stretch with so short a side takes linear time, however long
_WANDER = 1 / 10  # diagonals to each side, for each residue between two seeds
_ROUNDS = 6  # of looking for ever shorter seeds
_NEAR_REPEAT, _NEAR_RIVAL, _NEAR_SPACINGS = 60, 400, 3  # within which a seed is in doubt
_BEYOND_CHANCE = 4  # residues by which a seed is longer than a word
_SLACK, _DRIFT = 8, 0.02  # diagonals, and more for each residue, between seeds that agree
_SPARSE = 0.4  # the share of residues that seeds cover
_LONG_GAP, _FARTHEST_SLIDE = 100, 1000  # residues
_LONE, _SURE = 40, 300  # matched residues that rule out chance, and that justify any detour


class Chain(NamedTuple):
    """Seeds that rise in both sequences, and the residues of each that may have several places."""

    seeds: Ints
    in_doubt: tuple[Bools, Bools]

    @property
    def shape(self) -> tuple[int, int]:
        return len(self.in_doubt[0]), len(self.in_doubt[1])

    def stretches(self) -> Ints:
        """Those before, between and after the seeds."""
        starts = np.vstack([[0, 0], self.seeds[:, :2] + self.seeds[:, 2:]])
        return np.hstack([starts, np.vstack([self.seeds[:, :2], self.shape])])

    def margins(self) -> Ints:
        """The diagonals that each stretch needs beyond those of its corners; all, if in doubt."""
        between = self.stretches()
        whole = np.full(len(between), not len(self.seeds))
        for side, flags in enumerate(self.in_doubt):
            before = np.flatnonzero(flags).searchsorted(between[:, side::2])
            whole |= before[:, 0] < before[:, 1]
        shorter = sides(between).min(axis=1)
        margins: Ints = np.where(whole, shorter, (shorter * _WANDER).astype(int))
        return margins

    def costs(self) -> Ints:
        """The cells that each stretch needs; 0 for a thin one."""
        shorter, longer = np.sort(sides(self.stretches())).T
        width = np.minimum(longer - shorter + 2 * self.margins(), longer)
        return np.where(shorter > _THIN, shorter * width, 0)


def sides(stretches: Ints) -> Ints:
    """The lengths of each, in `a` and in `b`."""
    return stretches[:, 2:] - stretches[:, :2]


def seed_chain(a: bytes, b: bytes) -> Chain:
    """The chain, which keeps away from repeats that offer another alignment.

    Wide stretches are searched again. A shorter word is significant there, and a repeat whose other
    copies lie elsewhere is unique.
    """
    empty = Chain(np.empty((0, 3), int), (np.zeros(len(a), bool), np.zeros(len(b), bool)))
    return _filled(a, b, empty, _SMALL, careful=True)


def with_doubtful_seeds(a: bytes, b: bytes, chain: Chain, cells: int) -> Chain:
    """The chain, with even the seeds in repeats wherever a stretch needs more than these cells."""
    return _filled(a, b, chain, cells, careful=False)


def _filled(a: bytes, b: bytes, chain: Chain, cells: int, *, careful: bool) -> Chain:
    searched: set[_Stretch] = set()
    for _ in range(_ROUNDS):
        wide = set(map(tuple, chain.stretches()[chain.costs() > cells].tolist())) - searched
        if not wide:
            break
        searched |= wide
        parts = [chain.seeds]
        for i, j, end_i, end_j in wide:
            words = shared_words(a[i:end_i], b[j:end_j])
            in_doubt = chain.in_doubt[0][i:end_i], chain.in_doubt[1][j:end_j]
            seeds = best_chain(_unrivalled(words, *in_doubt) if careful else words.seeds())
            corners = [not (i or j), (end_i, end_j) == chain.shape]
            kept = _supported(seeds, (end_i - i, end_j - j), corners, careful=careful)
            for side, flags in enumerate(in_doubt):
                flags[seeds[~kept, side]] = True
            parts.append(seeds[kept] + np.array([i, j, 0]))
        seeds = np.concatenate(parts)
        chain = chain._replace(seeds=seeds[seeds[:, 0].argsort(kind="stable")])
    return chain


def _unrivalled(words: Words, in_a: Bools, in_b: Bools) -> Ints:
    """The seeds, but for those near a repeated word or a rival. Flags the residues in doubt.

    Where the copies of a repeat differ, a mutation makes a few words unique. They say little about
    which copy is the right one.
    """
    seeds = words.seeds()
    rivals = _rivals(seeds[~in_best_chain(seeds)], words.size)
    in_a[:] = in_b[:] = False
    if not (len(rivals) or len(words.repeated_in_a)):
        return seeds
    single = min(len(in_a) - len(words.repeated_in_a), len(in_b) - len(words.repeated_in_b))
    spacing = (single - seeds[:, 2].sum()) // max(len(seeds), 1)
    repeat, rival = (max(x, _NEAR_SPACINGS * spacing) for x in (_NEAR_REPEAT, _NEAR_RIVAL))
    for side, (flags, repeated) in enumerate(
        zip((in_a, in_b), (words.repeated_in_a, words.repeated_in_b), strict=True)
    ):
        starts = np.append(repeated - repeat, rivals[:, side] - rival) - words.size
        ends = np.append(repeated + words.size + repeat, rivals[:, side] + rivals[:, 2] + rival)
        opened, closed = (
            np.bincount(x.clip(0, len(flags)), None, len(flags) + 1) for x in (starts, ends)
        )
        flags[:] = (opened - closed).cumsum()[:-1] > 0
    doubted = in_a[: len(words.partners)] | in_b[words.partners]
    return words._replace(partners=np.where(doubted, -1, words.partners)).seeds()


def _rivals(left_out: Ints, size: int) -> Ints:
    """Of the seeds that the best chain leaves out, those that are long or have a neighbour."""
    together = ~_apart(np.diff(left_out[:, :2], axis=0))
    real: Bools = left_out[:, 2] >= size + _BEYOND_CHANCE
    real[1:] |= together
    real[:-1] |= together
    return left_out[real]


def _apart(steps: Ints) -> Bools:
    """Whether steps in `a` and `b` differ by more than small gaps would explain."""
    return np.asarray(np.abs(steps[:, 1] - steps[:, 0]) > _SLACK + _DRIFT * steps.min(axis=1))


def _supported(
    seeds: Ints, shape: tuple[int, int], open_corners: list[bool], *, careful: bool
) -> Bools:
    """False for the groups of seeds that lie off their neighbours' diagonals, and match too little.

    The corners of the stretch count as neighbours, but not where the sequences begin or end.
    """
    steps = np.diff(np.vstack([[0, 0], seeds[:, :2], shape]), axis=0)
    jumps, apart = steps[:, 1] - steps[:, 0], _apart(steps)
    ends = np.array([0, -1])[open_corners]
    jumps[ends], apart[ends] = 0, True
    if not (len(seeds) and apart.any()):
        return np.ones(len(seeds), bool)
    firsts = np.flatnonzero(np.append(True, apart[1:-1]))
    afters = np.append(firsts[1:], len(seeds))
    way_in, way_out = jumps[firsts], jumps[afters]
    matched = np.add.reduceat(seeds[:, 2], firsts)
    # A group must pay for its detour. A sparse one must pay for both its gaps, since an equally
    # good copy of so distant a match may lie in them, and have no seeds.
    dense = matched > _SPARSE * (seeds[afters - 1, 0] - seeds[firsts, 0])
    price = np.abs(way_in) + np.abs(way_out) - np.abs(way_in + way_out) * (dense | (not careful))
    kept: Bools = matched >= price.clip(_LONE, _SURE) * (apart[firsts] & apart[afters])
    kept = kept.repeat(afters - firsts)
    return kept & ~_sparse_beside_gaps(seeds, np.abs(jumps)) if careful else kept


def _sparse_beside_gaps(seeds: Ints, gaps: Ints) -> Bools:
    """The sparse seeds within a long gap's length of it. `gaps[k]` comes before seed k.

    If the gap is one copy of a distant tandem duplication, it could as well lie where they do.
    """
    starts, ends, sparse = seeds[:, 0], seeds[:, 0] + seeds[:, 2], np.zeros(len(seeds), bool)
    for k in np.flatnonzero(gaps >= _LONG_GAP).tolist():
        reach = min(gaps[k], _FARTHEST_SLIDE)
        before = slice(ends.searchsorted(ends[max(k - 1, 0)] - reach), k)
        after = slice(k, starts.searchsorted(starts[min(k, len(seeds) - 1)] + reach))
        for near in before, after:
            sparse[near] |= seeds[near, 2].sum() < _SPARSE * reach
    return sparse
