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
from alignkit_fitted.model import FittedEnds, FittedModel, FittedScoring, K
from alignkit_ladder.ladder import Ladders, Rung
from alignkit_ladder.proteins import protein1
from alignkit_plm.head import Calibration, factors, surcharges
from alignkit_plm.reader import Reader

_BONUSES = {20: 0.0, 35: 0.5}  # nats for identical residues, by rung
_CHANCE_IDENTITY = 0.07
_MORE_SHIFT = (0.0, 0.03, 0.085)  # as in `protein1`: alone, with a match, beside a closer region


@functools.cache
def default_model() -> FittedScoring:
    """`fitted2` in global mode. A head adds a share of each of its terms to its own."""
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

    def prepare(self, records: Sequence[Record]) -> list[Any]:
        return self._reader.prepare(records)

    def prepared(self, records: Sequence[Record]) -> list[Any]:
        for record in records:  # a bad letter raises before anything is embedded
            default_model().reader(record)
        return self._reader.prepared(records)

    def pair_scores(self, a: Record, b: Record) -> PairTerms:
        of_a, of_b = default_model().reader(a), default_model().reader(b)
        share = float(self._reader.head._parameters["default"][1]) / K
        left, right = (
            self._unit**0.5 * np.column_stack([x, share**0.5 * y.factors])
            for x, y in zip(factors(*self.prepared([a, b])), (of_a, of_b), strict=True)
        )
        return PairTerms(self._table, of_a.codes, of_b.codes, left, right)


@attrs.frozen(eq=False)
class HeadGaps(GapModel):
    """Affine costs, with surcharges that are read off the embeddings."""

    name: ClassVar[str] = "head"
    _costs: GapCosts
    _reader: Reader = attrs.field(repr=False)
    _unit: float

    def by_length(self, longest: int) -> GapCosts:
        return self._costs

    def by_position(self, record: Record, side: Literal["a", "b"]) -> Surcharges:
        share = self._reader.head._parameters["default"][2]
        costs = share * default_surcharges(record) + surcharges(*self._reader.prepared([record]))
        return Surcharges(*self._unit * costs)

    def with_costs(self, open: float | None, extend: float | None) -> GapModel:
        """Plain affine gaps: the head's costs by length mean little without their surcharges."""
        return AffineGaps(20, 1).with_costs(open, extend)


def head_scoring(reader: Reader, temperature: float, shift: float, bonus: float) -> HeadScoring:
    """Each column loses `shift` nats before the temperature; identity gains `bonus` after it."""
    values, unit = reader.head._parameters, K / temperature
    identical = Matrix(AMINO_ACIDS, np.eye(len(AMINO_ACIDS)) - _CHANCE_IDENTITY).table
    table = values["default"][0] * default_model().matrix.table / K - shift
    opening, extension = unit * (values["gaps"].astype(float) + shift)
    return HeadScoring(
        k=K,
        molecule="protein",
        gaps=HeadGaps(GapCosts([opening], extension), reader, unit),
        end_gaps=FittedEnds(unit * values["ends"].astype(float)),
        reader=reader,
        table=unit * table + K * bonus * identical,
        unit=unit,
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
        temperature, local_temperature, shift = self._calibration
        return {
            "global": self._ladder(temperature, [0, 0, 0]),
            "local": self._ladder(
                local_temperature, [shift + local_temperature * x for x in _MORE_SHIFT]
            ),
        }

    def _ladder(self, temperature: float, shifts: Sequence[float]) -> Ladders:
        def replaced(rung: Rung) -> Rung:
            if (bonus := _BONUSES.get(rung.identity)) is None:
                return rung
            alone, *others = (head_scoring(self._reader, temperature, x, bonus) for x in shifts)
            return Rung(rung.identity, alone, None, *others)

        default = protein1()
        by_kind = {
            kind: attrs.evolve(ladder, name=self.family, family=self.family)
            for kind, ladder in default.by_kind.items()
        }
        rungs = tuple(map(replaced, by_kind["proteins"].rungs))
        by_kind["proteins"] = attrs.evolve(by_kind["proteins"], rungs=rungs)
        return Ladders.of(by_kind, default.kind_of, self.rung)
