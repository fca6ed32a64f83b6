"""One scoring for a pair whose regions lie on different rungs, such as two unequal domains."""

from collections.abc import Sequence
from typing import ClassVar, Literal, cast

import attrs
import numpy as np

from alignkit import AffineGaps, GapModel, Record, Scoring
from alignkit.plugin import Floats, GapCosts, Ints, PairTerms, Surcharges
from alignkit_ladder.survey import Region

_ALIKE = 1  # nats: opening costs this close are not worth the slower sweep with surcharges


def mixed(
    name: str, rungs: Sequence[Scoring], regions: Sequence[Region], gaps: GapModel | None
) -> Scoring:
    """The scoring of a pair whose `regions` lie on several rungs.

    `rungs` must run from distant to close, and index their tables by the same letters.
    Without `gaps`, the gap costs follow the regions too.
    """
    lowest, places = rungs[0], np.array(regions)
    return MixedScoring(
        name=name,
        k=lowest.k,
        molecule=lowest.molecule,
        gaps=gaps or _mixed_gaps(rungs, places),
        end_gaps=lowest.end_gaps,
        rungs=rungs,
        regions=places,
    )


def _mixed_gaps(rungs: Sequence[Scoring], regions: Ints) -> GapModel:
    gaps = [rung.gaps for rung in rungs if rung.gaps]
    opens = np.array([own.by_length(1).head[0] for own in gaps])
    alike = np.ptp(opens) <= _ALIKE * rungs[0].k and all(isinstance(x, AffineGaps) for x in gaps)
    return gaps[0] if alike else MixedGaps(gaps, opens - opens[0], regions)


def terms_of(scoring: Scoring, a: Record, b: Record) -> PairTerms:
    """The pair scores of a rung, which are always in compact form."""
    return cast(PairTerms, scoring.pair_scores(a, b))


def _rungs_along(regions: Ints, side: Literal["a", "b"], count: int) -> Ints:
    """The rung of each of the first `count` positions of a sequence."""
    ends = regions[:-1, 1 if side == "a" else 2]
    rungs: Ints = regions[ends.searchsorted(np.arange(count), "right"), 0]
    return rungs


@attrs.frozen(eq=False, kw_only=True)
class MixedScoring(Scoring):
    """Two residues score as on the lower of their two rungs."""

    rungs: Sequence[Scoring] = attrs.field(repr=False)
    regions: Ints = attrs.field(repr=False)

    def pair_scores(self, a: Record, b: Record) -> PairTerms:
        terms = [terms_of(rung, a, b) for rung in self.rungs]
        in_a, in_b = (
            _rungs_along(self.regions, "a", len(a)),
            _rungs_along(self.regions, "b", len(b)),
        )
        # The table has a row for each letter on each rung where `a` has it; likewise its columns.
        lowest, size = terms[0], len(terms[0].table)
        row_keys, rows = _compacted(in_a * size + lowest.rows)
        column_keys, columns = _compacted(in_b * size + lowest.columns)
        tables = np.array([own.table for own in terms])
        rung = np.minimum.outer(row_keys // size, column_keys // size)
        table = tables[rung, row_keys[:, None] % size, column_keys % size]
        if lowest.left is None or lowest.right is None:
            return PairTerms(table, rows, columns)
        with_context = np.array([[own.left is not None] for own in terms])
        left, right = lowest.left * with_context[in_a], lowest.right * with_context[in_b]
        return PairTerms(table, rows, columns, left, right)


def _compacted(keys: Ints) -> tuple[Ints, Ints]:
    """The distinct keys, and the place of each key among them."""
    present = np.bincount(keys) > 0
    return np.flatnonzero(present), (present.cumsum() - 1)[keys]


@attrs.frozen(eq=False)
class MixedGaps(GapModel):
    """The lowest rung's costs by length, with surcharges that make opening cost as on each rung."""

    name: ClassVar[str] = "mixed"
    _rungs: Sequence[GapModel] = attrs.field(repr=False)
    _dearer: Floats = attrs.field(repr=False)
    _regions: Ints = attrs.field(repr=False)

    def by_length(self, longest: int) -> GapCosts:
        return self._rungs[0].by_length(longest)

    def by_position(self, record: Record, side: Literal["a", "b"]) -> Surcharges:
        along = _rungs_along(self._regions, side, len(record) + 1)
        extra: Floats = np.outer([0.5, 0.5, 0], self._dearer[along])
        for rung, gaps in enumerate(self._rungs):
            if own := gaps.by_position(record, side):
                extra += np.array([own.opening, own.closing, own.facing]) * (along == rung)
        return Surcharges(*extra)

    def with_costs(self, open: float | None, extend: float | None) -> GapModel:
        return self._rungs[0].with_costs(open, extend)
