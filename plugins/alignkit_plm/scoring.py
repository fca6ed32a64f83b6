"""A head as a scoring: the ladder of `protein1`, with the head on its two distant rungs."""

import functools
from collections.abc import Sequence
from typing import Any, ClassVar, Literal, cast

import attrs
import numpy as np

from alignkit import AffineGaps, Aligner, GapModel, Matrix, Record, Scoring
from alignkit.plugin import (
    AMINO_ACIDS,
    Floats,
    GapCosts,
    InputError,
    PairTerms,
    PreparedScoring,
    Series,
    Surcharges,
    find,
    molecule_of,
    score_table,
)
from alignkit_fitted.model import (
    CHANCE_IDENTITY,
    HEAD,
    FittedEnds,
    FittedGaps,
    FittedModel,
    FittedScoring,
    K,
)
from alignkit_ladder.ladder import Ladder, Ladders, Rung
from alignkit_ladder.proteins import protein1
from alignkit_plm.head import Calibration, surcharges
from alignkit_plm.reader import Reader

# Head files do not hold these numbers, so they are part of every stored head, and never change.
_SHARES = {
    ("proteins", 20): 1,
    ("proteins", 35): 0.4,
    ("fragments", 20): 0.5,
    ("fragments", 35): 0.2,
}
"""How much of its share a head keeps, by kind of pair and rung. Letters say more the closer a pair
is, and embeddings say less the shorter a sequence is."""
_LONGEST_FRAGMENT = 50
_BONUSES = {20: 0.0, 35: 0.5}  # nats for identical residues, by rung
_MORE_SHIFT = (0.0, 0.03, 0.085)  # as in `protein1`: alone, with a match, beside a closer region


@functools.cache
def default_model() -> FittedScoring:
    """`fitted2` in global mode. A head borrows some of each of its terms."""
    model, empty = find("scorings", "fitted2", FittedModel), Record("")
    return cast(FittedScoring, model.choose(empty, empty, Aligner(scoring=model)))


def default_surcharges(record: Record) -> Floats:
    """The gap surcharges of `fitted2`, (3, m + 1), in nats."""
    costs: Floats = np.array(attrs.astuple(default_model().reader(record).surcharges)) / K
    return costs


@attrs.frozen(eq=False, kw_only=True)
class HeadScoring(PreparedScoring):
    """A head on one rung, in one mode. A nat of the head scores `unit`."""

    _reader: Reader = attrs.field(repr=False)
    _table: Floats = attrs.field(converter=score_table, repr=False)
    _unit: float
    _of_context: float

    def prepare(self, records: Sequence[Record]) -> list[Any]:
        return self._reader.prepare(records)

    def prepared(self, records: Sequence[Record]) -> list[Any]:
        for record in records:  # a bad letter raises before anything is embedded
            default_model().reader(record)
        return self._reader.prepared(records)

    def pair_scores(self, a: Record, b: Record) -> PairTerms:
        of_a, of_b = default_model().reader(a), default_model().reader(b)
        own = self._reader.head._factors(*self.prepared([a, b]))
        left, right = (
            np.column_stack([self._unit**0.5 * x, self._of_context**0.5 * y.factors])
            for x, y in zip(own, (of_a, of_b), strict=True)
        )
        return PairTerms(self._table, of_a.codes, of_b.codes, left, right)


@attrs.frozen(eq=False)
class HeadGaps(GapModel):
    """Costs by length, with surcharges that are read off the embeddings."""

    name: ClassVar[str] = "head"
    _costs: GapCosts
    _reader: Reader = attrs.field(repr=False)
    _unit: float
    _of_default: float

    def by_length(self, longest: int) -> GapCosts:
        return self._costs

    def by_position(self, record: Record, side: Literal["a", "b"]) -> Surcharges:
        usual = self._of_default * K * default_surcharges(record)
        return Surcharges(*usual + self._unit * surcharges(*self._reader.prepared([record])))

    def with_costs(self, open: float | None, extend: float | None) -> GapModel:
        """Plain affine gaps: the head's costs by length mean little without their surcharges."""
        return AffineGaps(20, 1).with_costs(open, extend)


def head_scoring(
    reader: Reader, share: float, temperature: float, shift: float, bonus: float
) -> HeadScoring:
    """The mean of the head's scores and `fitted2`'s, in which the head has this `share`.

    Each column then loses `shift` nats, and identical residues gain `bonus`.
    """
    borrowed, gaps, ends = (
        reader.head._parameters[x].astype(float) for x in ("default", "gaps", "ends")
    )
    default, unit, rest = default_model(), K * share / temperature, 1 - share
    of_table, of_context, of_costs = (unit / K * borrowed + rest).tolist()
    identical = Matrix(AMINO_ACIDS, np.eye(len(AMINO_ACIDS)) - CHANCE_IDENTITY).table
    extra = K * (bonus * identical - shift)
    usual, lengths = cast(FittedGaps, default.gaps).by_length(HEAD), np.arange(1, HEAD + 1)
    costs = GapCosts(
        unit * (gaps[0] + gaps[1] * (lengths - 1)) + rest * usual.head + K * shift * lengths,
        unit * gaps[1] + rest * usual.extend + K * shift,
    )
    return HeadScoring(
        k=K,
        molecule="protein",
        gaps=HeadGaps(costs, reader, unit, of_costs),
        end_gaps=FittedEnds(unit * ends + rest * cast(FittedEnds, default.end_gaps)._costs),
        reader=reader,
        table=of_table * default.matrix.table + extra,
        unit=unit,
        of_context=of_context,
    )


@attrs.frozen(eq=False, kw_only=True)
class HeadLadder(Series):
    """What `esm2` and `with_head` return. It has the rungs `rung` of the ladder `family`."""

    k: float = attrs.field(default=K, init=False)
    family: str
    rung: float | str | None = None
    _reader: Reader = attrs.field(repr=False)
    _calibration: Calibration = attrs.field(repr=False)

    def choose(self, a: Record, b: Record, aligner: Aligner) -> Scoring:
        # Letters that could be either molecule are protein, as the user has chosen this scoring.
        suspect = "nucleotide" in (aligner.molecule, molecule_of(a), molecule_of(b))
        if suspect and aligner.molecule_of(a, b) != "protein":
            raise InputError(
                f"{self.family!r} scores proteins, but {a.place} and {b.place} are DNA or RNA; "
                "for coding DNA use --translate (translate=True), or else the default scoring"
            )
        return self.ladders[aligner.mode].choose(a, b, aligner)

    @functools.cached_property
    def ladders(self) -> dict[str, Ladders]:
        temperature, local_temperature, shift, _ = self._calibration
        shifts = [shift / local_temperature + x for x in _MORE_SHIFT]
        return {
            "global": self._ladders(temperature, [0, 0, 0]),
            "local": self._ladders(local_temperature, shifts),
        }

    def _ladders(self, temperature: float, shifts: Sequence[float]) -> Ladders:
        def replaced(rung: Rung, kind: str) -> Rung:
            if not (share := self._calibration.share * _SHARES.get((kind, rung.identity), 0)):
                return rung
            alone, *others = (
                head_scoring(self._reader, share, temperature, x, _BONUSES[rung.identity])
                for x in shifts
            )
            return Rung(rung.identity, alone, None, *others)

        def ladder(kind: str, default: Ladder) -> Ladder:
            rungs = tuple(replaced(rung, kind) for rung in default.rungs)
            return attrs.evolve(default, name=self.family, family=self.family, rungs=rungs)

        defaults = {**protein1().by_kind, "fragments": protein1().by_kind["proteins"]}
        return Ladders.of({x: ladder(x, y) for x, y in defaults.items()}, _kind_of, self.rung)


def _kind_of(shorter: int, longer: int, mode: str) -> str:
    kind = protein1().kind_of(shorter, longer, mode)
    return "fragments" if kind == "proteins" and shorter <= _LONGEST_FRAGMENT else kind
