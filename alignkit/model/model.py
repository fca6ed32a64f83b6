"""A complete model, and how it turns two sequences into a problem."""

import math
from typing import Any, Literal, NamedTuple, TypeAlias

import attrs
import numpy as np

from alignkit.model.ends import End, EndGaps
from alignkit.model.gaps import AffineGaps, GapModel
from alignkit.model.recursion import Recursion
from alignkit.model.scoring import Scoring
from alignkit.problem import GapCosts, PairTerms, Paths, Problem, Side, Surcharges
from alignkit.sequences.record import Record
from alignkit.support.arrays import Floats, all_finite, floats
from alignkit.support.cached import cached
from alignkit.support.errors import InputError, OptionError

Mode: TypeAlias = Literal["global", "local"]
Which: TypeAlias = Literal["a", "b"]

_ENDS: dict[Which, tuple[End, End]] = {"a": ("a_start", "a_end"), "b": ("b_start", "b_end")}
_KEPT_LAYOUTS = 8192


class _Layout(NamedTuple):
    """A `Side`, and the end gap cost of each overhang at the start and at the end."""

    side: Side
    first: Floats
    last: Floats


@attrs.frozen(eq=False, slots=False, getstate_setstate=True)
class Model:
    """All the settings that define an ensemble, with no default left open.

    `Aligner.model` makes one, and `Ensemble.model` holds it.

    Parameters
    ----------
    scoring : Scoring
        Never a `Series`, but its choice.
    gaps : GapModel
        The costs of interior gaps.
    end_gaps : EndGaps
        The costs of end gaps.
    recursion : Recursion
        Which paths count.
    mode : {"global", "local"}
        Whether all residues or only a part of each sequence is aligned.
    temperature, k : float
        An alignment weighs exp(score / (k * temperature)).

    Examples
    --------
    >>> import alignkit as ak
    >>> ak.ensemble("MKVLW", "MKILW", scoring="blosum62", gap_open=12, gap_extend=1).model.gaps
    AffineGaps(open=12.0, extend=1.0)
    """

    scoring: Scoring
    gaps: GapModel
    end_gaps: EndGaps
    recursion: Recursion
    mode: Mode
    temperature: float
    k: float

    @property
    def kt(self) -> float:
        """`k` times `temperature`."""
        return self.k * self.temperature

    def describe(self) -> dict[str, Any]:
        """The settings as outputs state them. `gap_open` and `gap_extend` are None unless affine.

        Examples
        --------
        >>> import alignkit as ak
        >>> described = ak.ensemble("MKVLW", "MKILW", scoring="blosum62").model.describe()
        >>> described["scoring"], described["mode"]
        ('blosum62', 'global')
        """
        affine = self.gaps if isinstance(self.gaps, AffineGaps) else None
        return {
            "scoring": self.scoring.label,
            "gap_open": affine and affine.open,
            "gap_extend": affine and affine.extend,
            "gaps": self.gaps.describe(),
            "end_gaps": self.end_gaps.describe(),
            "recursion": self.recursion.label,
            "mode": self.mode,
            "temperature": self.temperature,
            "k": self.k,
        }

    def problem(self, a: Record, b: Record, memory: int) -> Problem:
        """Two sequences under this model, as the arrays that a backend takes.

        Parameters
        ----------
        a, b : Record
            The sequences.
        memory : int
            The most bytes that a backend may use for it.

        Examples
        --------
        >>> import alignkit as ak
        >>> a, b = ak.Record("MKVLW"), ak.Record("MKW")
        >>> ak.Aligner().model(a, b).problem(a, b, 10**9).shape
        (5, 3)
        """
        m, n = len(a.residues), len(b.residues)
        terms = self.scoring.pair_scores(a, b)
        if not isinstance(terms, PairTerms):
            terms = PairTerms.dense(terms if m else np.empty((0, n)))  # [] has no shape
        if (shape := (len(terms.rows), len(terms.columns))) != (m, n):
            raise InputError(f"the scores have shape {shape}, but the sequences need {(m, n)}")
        side_a, a_first, a_last = self._layout("a", m >= n, m)
        side_b, b_first, b_last = self._layout("b", n > m, n)
        if extra := self.gaps.by_position(a, "a"):
            side_a = self._surcharged(side_a, extra, a)
        if extra := self.gaps.by_position(b, "b"):
            side_b = self._surcharged(side_b, extra, b)
        local, paths = self.mode == "local", self.recursion.paths
        if paths is Paths.TRACES and (own := self.end_gaps.empty_cost(m, n)) is not None:
            empty = 0.0 - own
        elif paths is Paths.TRACES or local or not (m and n):
            empty = 0.0 - min(a_first.item(m) + b_last.item(n), b_first.item(n) + a_last.item(m))
        else:
            empty = -math.inf  # these paths are made of gap events, which the sweep counts
        return Problem(terms, side_a, side_b, empty, self.kt, local, paths, memory)

    def _surcharged(self, side: Side, extra: Surcharges, record: Record) -> Side:
        if self.recursion.paths is not Paths.TRACES:
            raise self._unsupported_gaps("its costs vary by position")
        positions = len(record.residues) + 1
        for costs in (extra.opening, extra.closing, extra.facing):
            if costs.shape != (positions,) or not all_finite(costs):
                raise InputError(
                    f"{record.place} needs {positions} finite gap surcharges, one more than "
                    f"its residues, but {self.gaps.label!r} gives an array of shape {costs.shape}"
                )
        return Side(side.gaps, side.start, side.end, extra)

    def _unsupported_gaps(self, reason: str) -> OptionError:
        pairing = f"{self.recursion.label!r} cannot take gap model {self.gaps.label!r}"
        return OptionError("recursion", f"{pairing}: {reason}")

    @cached
    def _layouts(self) -> dict[tuple[Which, bool, int], _Layout]:
        return {}

    def _layout(self, which: Which, longer: bool, length: int) -> _Layout:
        """The layout for a sequence of this length, cut from that of the next power of two."""
        if layout := self._layouts.get((which, longer, length)):
            return layout
        shared = 1 << max(length - 1, 0).bit_length()
        if length == shared:
            layout = self._lay_out(which, longer, length)
        else:
            side, first, last = self._layout(which, longer, shared)
            gaps = side.gaps
            if len(gaps.head) > max(length, 1):
                gaps = GapCosts(gaps.head[: max(length, 1)], gaps.extend)
            layout = _Layout(
                Side(gaps, side.start[: length + 1], side.end[: length + 1]), first, last
            )
        if len(self._layouts) >= _KEPT_LAYOUTS:
            self._layouts.clear()
        self._layouts[which, longer, length] = layout
        return layout

    def _lay_out(self, which: Which, longer: bool, length: int) -> _Layout:
        gaps = self.gaps.by_length(length)
        if reason := self.recursion.refuses(gaps):
            raise self._unsupported_gaps(reason)
        if self.mode == "local":
            free = np.zeros((length + 1, 2))
            return _Layout(Side(gaps, free, free), free[:, 0], free[:, 0])
        interior = gaps.of(np.arange(length + 1))
        terminal = {end: floats(self.end_gaps.costs(interior, end)) for end in _ENDS[which]}
        start, end = (
            self.recursion.readings(costs, interior, end, longer) for end, costs in terminal.items()
        )
        return _Layout(Side(gaps, start, end), *terminal.values())
