"""The ladder `protein1`. Its numbers never change. Scores are in Gonnet's units on every rung."""

import functools
import math

import attrs
import numpy as np

from alignkit import Aligner, Matrix, Record, Scoring
from alignkit.plugin import AMINO_ACIDS, Floats, Ints, Pairs, PairTerms, Series, find, score_table
from alignkit_fitted.model import CHANCE_IDENTITY, FittedModel
from alignkit_ladder.between import Scores
from alignkit_ladder.costs import LogEnds, UsualGaps
from alignkit_ladder.ladder import Ladder, Ladders, Rung
from alignkit_ladder.mixed import terms_of
from alignkit_ladder.patches import Patches

K = 10 / math.log(10)
_LONGEST_PEPTIDE = 35
_ENDS = LogEnds(round(3.5 * K, 2), round(0.5 * K, 2), unrelated=round(3 * K, 2))


@attrs.frozen(eq=False, kw_only=True)
class Retabled(Scoring):
    """The scores of `base`, with another table by letter."""

    base: Scoring = attrs.field(repr=False)
    table: Floats = attrs.field(converter=score_table, repr=False)

    @property
    def separable(self) -> bool:
        return self.base.separable

    def pair_scores(self, a: Record, b: Record) -> PairTerms:
        terms = terms_of(self.base, a, b)
        return PairTerms(self.table, terms.rows, terms.columns, terms.left, terms.right)


@attrs.frozen(eq=False, kw_only=True)
class Distant(Series):
    """`fitted2`, with a `bonus` in nats for identical residues. It is read when first needed.

    `local_shift` replaces the model's own, which is small for short sequences.
    """

    bonus: float = 0
    local_shift: float | None = None

    def choose(self, a: Record, b: Record, aligner: Aligner) -> Scoring:
        base = _fitted2(self.local_shift if aligner.mode == "local" else None).choose(a, b, aligner)
        return _rewarded(base, self.bonus) if self.bonus else base

    def alike(self, pairs: Pairs, aligner: Aligner) -> list[Ints]:
        return _fitted2(self.local_shift if aligner.mode == "local" else None).alike(pairs, aligner)


@attrs.frozen(eq=False, kw_only=True)
class Close(Series):
    """Gonnet's matrix at a `distance` in PAM. It is computed when first needed."""

    distance: int

    def choose(self, a: Record, b: Record, aligner: Aligner) -> Scoring:
        return _gonnet(self.distance)

    def alike(self, pairs: Pairs, aligner: Aligner) -> list[Ints]:
        return [np.arange(len(pairs))]


@functools.cache
def _fitted2(local_shift: float | None) -> FittedModel:
    model = find("scorings", "fitted2", FittedModel)
    return model if local_shift is None else model.with_local_shift(local_shift)


@functools.cache
def _rewarded(base: Scoring, bonus: float) -> Scoring:
    extra = Matrix(AMINO_ACIDS, K * bonus * (np.eye(len(AMINO_ACIDS)) - CHANCE_IDENTITY), k=K)
    table = terms_of(base, Record(""), Record("")).table + extra.table
    return Retabled(
        base=base, table=table, k=K, molecule="protein", gaps=base.gaps, end_gaps=base.end_gaps
    )


@functools.cache
def _gonnet(distance: int) -> Scoring:
    """Gonnet's matrix, except that two stops (*) score as a match."""
    base = find("scorings", f"gonnet{distance}", Matrix)
    table, stop = base.table.copy(), base.letters.index("*")
    table[stop, stop] = base.values.diagonal().min()
    return Retabled(base=base, table=table, k=K, molecule="protein", end_gaps=_ENDS)


def _distant_rung(identity: int, bonus: float) -> Rung:
    """A rung of `fitted2`, with a larger local shift the clearer the match.

    The clearer a local match is, the more likely it is that what lies beside it is unrelated.
    """
    alone, with_match, beside_closer = (
        Distant(bonus=bonus, local_shift=shift) for shift in (None, 0.135, 0.19)
    )
    return Rung(identity, alone, None, with_match, beside_closer)


_LADDER = Ladder(
    name="protein1",
    family="protein1",
    k=K,
    molecule="protein",
    letters=tuple(AMINO_ACIDS),
    rough_scores=Scores(match=5, mismatch=1, gap_open=10, gap_extend=1),
    switch_cost=22,
    patches=Patches(identity=52, border=4, fewest={82: 5, 93: 3, 99: 2}),
    rungs=(
        _distant_rung(20, bonus=0),
        _distant_rung(35, bonus=0.5),
        Rung(52, Close(distance=80), UsualGaps(5, 0.3, 8)),
        Rung(68, Close(distance=45), UsualGaps(5.3, 0.3, 4)),
        Rung(82, Close(distance=22), UsualGaps(5.7, 0.3, 4)),
        Rung(93, Close(distance=8), UsualGaps(6, 0.3, 2)),
        Rung(99, Close(distance=1), UsualGaps(6.5, 0.2, 2)),
    ),
)


# The fitted model is made for whole domains, and is too sure of peptides.
_PEPTIDE_RUNGS = (
    Rung(20, Close(distance=150), UsualGaps(4.6, 0.3, 8)),
    Rung(35, Close(distance=110), UsualGaps(4.8, 0.3, 8)),
    *_LADDER.rungs[2:],
)


def _kind_of(shorter: int, longer: int, mode: str) -> str:
    return "peptides" if longer <= _LONGEST_PEPTIDE else "proteins"


@functools.lru_cache(maxsize=16)
def protein1(rung: float | str | None = None) -> Ladders:
    ladders = {"proteins": _LADDER, "peptides": attrs.evolve(_LADDER, rungs=_PEPTIDE_RUNGS)}
    return Ladders.of(ladders, _kind_of, rung)
