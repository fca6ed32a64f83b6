"""How close two sequences are, part by part, found in far less time than aligning them takes."""

import itertools
import re
from collections.abc import Sequence
from typing import NamedTuple, TypeAlias

import numpy as np

from alignkit.plugin import Flags, Ints
from alignkit_ladder.between import Scores
from alignkit_ladder.chain import rough_alignment

SHORT_GAP = 8
"""A longer gap counts as this long in `Survey.skipped`."""
SWITCH = 15_000
"""What a change of rung costs, in the unit of `Likelihoods`."""
_TRANSPOSED = str.maketrans("DI", "ID")
_ANY_LADDER = Scores(1, 1, 1, 1), [(0, 0)]  # neither bears on whether there is a chain

Region: TypeAlias = tuple[int, int, int]
"""A rung, and where its part of the two sequences ends."""
Likelihoods: TypeAlias = Sequence[tuple[int, int]]
"""For each rung, the log probability of an identical pair and of another, as whole numbers."""


class Survey(NamedTuple):
    """What the rough alignment shows. Without one, all is one region on the first rung.

    Attributes
    ----------
    regions
        The rung of each part, and where that ends.
    pairs, gaps, skipped
        The number of aligned pairs, of gaps, and of residues in gaps, up to `SHORT_GAP` in each.
    long_gap
        The longest gap if, counting columns from either end, those of gaps ever outnumber pairs:
        affine costs would then cut that end off. Otherwise 0.
    start, columns
        The rough alignment, as chain.py gives it.
    """

    regions: list[Region]
    pairs: int
    gaps: int
    skipped: int
    long_gap: int
    start: tuple[int, int]
    columns: str


def survey(a: bytes, b: bytes, letters: int, scores: Scores, rungs: Likelihoods) -> Survey:
    """Survey two sequences, which are tokens as in chain.py. Their order does not matter."""
    if (len(a), a) <= (len(b), b):
        return Survey(*_survey(a, b, letters, scores, rungs))
    regions, pairs, gaps, skipped, long_gap, (j, i), columns = _survey(b, a, letters, scores, rungs)
    regions = [(rung, in_a, in_b) for rung, in_b, in_a in regions]
    return Survey(regions, pairs, gaps, skipped, long_gap, (i, j), columns.translate(_TRANSPOSED))


def chainless(sequences: Sequence[bytes], pairs: Ints, letters: int) -> Flags:
    """For many pairs of these sequences at once, whether the survey finds no rough alignment."""
    try:
        from alignkit_ladder import _survey
    except ImportError:
        both = ((sequences[i], sequences[j]) for i, j in pairs.tolist())
        return np.array([not survey(a, b, letters, *_ANY_LADDER).columns for a, b in both], bool)
    return np.frombuffer(_survey.chainless(tuple(sequences), pairs.tobytes(), letters), bool)


def in_python(
    a: bytes, b: bytes, letters: int, scores: Scores, rungs: Likelihoods
) -> tuple[list[Region], int, int, int, int, tuple[int, int], str]:
    """The plain version of c/survey. `a` must not be the longer sequence."""
    i, j, columns = rough_alignment(a, b, letters, scores)
    gaps = [len(gap) for gap in re.findall("D+|I+", columns)]
    skipped = sum(min(gap, SHORT_GAP) for gap in gaps)
    regions = _regions(i, j, columns, rungs)
    regions[-1] = regions[-1][0], len(a), len(b)
    balance = list(itertools.accumulate((-1 if x in "DI" else 1 for x in columns), initial=0))
    long_gap = max(gaps) if min(balance) < 0 or max(balance) > balance[-1] else 0
    return regions, len(columns) - sum(gaps), len(gaps), skipped, long_gap, (i, j), columns


def _regions(i: int, j: int, columns: str, rungs: Likelihoods) -> list[Region]:
    """The most probable path through the rungs (Viterbi). The first wins a tie."""
    totals, earlier = [0] * len(rungs), [list[Region]() for _ in rungs]
    for column in columns:
        if column in "=X":
            best = totals.index(most := max(totals))
            switched = [*earlier[best], (best, i, j)]
            for rung, likelihoods in enumerate(rungs):
                if most - SWITCH > totals[rung]:
                    totals[rung], earlier[rung] = most - SWITCH, switched
                totals[rung] += likelihoods[column == "X"]
        i, j = i + (column != "I"), j + (column != "D")
    best = totals.index(max(totals))
    return [*earlier[best], (best, i, j)]


try:
    from alignkit_ladder._survey import survey as _survey
except ImportError:
    _survey = in_python
