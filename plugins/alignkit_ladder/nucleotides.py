"""The ladders of `nucleotide1`, for DNA and RNA alike. Their numbers never change.

Scores and costs are in nats. benchmarks/ladder_fit.py fits the rungs up to 90 % identity.
"""

import functools
from collections.abc import Sequence

import numpy as np

from alignkit import GapModel
from alignkit.plugin import find
from alignkit_ladder.bases import BaseScoring
from alignkit_ladder.between import Scores
from alignkit_ladder.costs import LogEnds, UsualGaps
from alignkit_ladder.ladder import Ladder, Ladders, Rung
from alignkit_ladder.patches import Patches

_SHORT_UP_TO = 200  # bases
_INTRON = 256  # bases: the mean length allowed for where exons are too distant for the survey
_UNSEEN_EXONS = 68  # per cent identity
_TRANSCRIPT_LENGTHS = range(200, 5001)
_ENDS = {
    "long": LogEnds(5.5, 0.5, unrelated=4),
    "short": LogEnds(7, 0.5, unrelated=3),
    "local": None,
    "read": LogEnds(1, 0.3, unrelated=4),
    "transcript": LogEnds(1, 0.3, unrelated=9),
}

# By rung: the share of pairs that is identical; how much likelier a transition is than each
# transversion; and then the gaps:
LONG: dict[int, Sequence[float]] = {  # open, extend, and their weight against the survey
    55: (0.54, 1.85, 4.7, 0.27, 40.0),
    68: (0.68, 2.17, 5.61, 0.34, 15.0),
    80: (0.72, 1.99, 5.05, 0.37, 4.0),
    90: (0.88, 2.29, 5.16, 0.37, 2.0),
    96: (0.95, 2.0, 6.5, 0.35, 2),
    99: (0.99, 2.0, 7.5, 0.35, 2),
}
SHORT: dict[int, Sequence[float]] = {  # open and extend, of the first piece and of the second
    55: (0.48, 1.45, 4.03, 1.0, 5.78, 0.21),
    68: (0.5, 1.41, 4.22, 1.0, 4.9, 0.4),
    80: (0.54, 1.71, 4.29, 1.0, 6.02, 0.25),
    90: (0.64, 1.71, 3.89, 1.0, 5.49, 0.25),
}
# Where much of a pair is unrelated, only the regions that stand out from it can be found.
_SHARPER: dict[int, Sequence[float]] = {55: (0.58, 1.8, 4.6, 0.3, 40)}


def rung_of(identity: int, numbers: Sequence[float], kind: str) -> Rung:
    """A pair HMM from a row of `LONG` or `SHORT`, for a `kind` of pair as `kind_of` has them."""
    same, bias, *costs = numbers
    usual, own = None, None
    if len(costs) == 3:
        introns = _INTRON if kind == "transcript" and identity <= _UNSEEN_EXONS else 0
        usual = UsualGaps(costs[0], costs[1], costs[2], introns)
        gap_rate = usual.rate
    else:
        own = find("gaps", "two-piece:{},{},{},{}".format(*costs), GapModel)
        gap_rate = 2 * np.exp(-own.by_length(200).of(np.arange(1, 201))).sum()
    other = (1 - same) / (bias + 2)
    scores = np.log(4 * (1 - gap_rate) * np.array([same, bias * other, other])).tolist()
    scoring = BaseScoring(
        molecule="nucleotide", scores=tuple(scores), gaps=own, end_gaps=_ENDS[kind]
    )
    return Rung(identity, scoring, usual)


def kind_of(shorter: int, longer: int, mode: str) -> str:
    """The kind of pair that two lengths suggest, which decides its ladder.

    A much shorter sequence is taken for a read or a transcript. Either may lie anywhere in the
    longer one, and a transcript in pieces. Two short sequences are taken for structural RNAs, whose
    ends tend to align though their bases vary.
    """
    if mode == "local":
        return "local"
    if longer > 1.5 * shorter + 50:
        return "transcript" if shorter in _TRANSCRIPT_LENGTHS else "read"
    return "short" if longer <= _SHORT_UP_TO else "long"


def ladder_of(rungs: Sequence[Rung]) -> Ladder:
    return Ladder(
        name="nucleotide1",
        family="nucleotide1",
        molecule="nucleotide",
        letters=("A", "C", "G", "TU"),
        rough_scores=Scores(match=2, mismatch=3, gap_open=6, gap_extend=1),
        switch_cost=15,
        patches=Patches(identity=68, border=8, fewest={96: 4, 99: 3}),
        rungs=tuple(rungs),
    )


@functools.lru_cache(maxsize=16)
def nucleotide1(rung: float | str | None = None) -> Ladders:
    tables = {"long": LONG, "short": LONG | SHORT, "read": LONG}
    tables |= dict.fromkeys(["transcript", "local"], LONG | _SHARPER)
    ladders = {
        kind: ladder_of([rung_of(identity, row, kind) for identity, row in rows.items()])
        for kind, rows in tables.items()
    }
    return Ladders.of(ladders, kind_of, rung)
