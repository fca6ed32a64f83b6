"""SubOpt for problems that count each trace once. c/subopt/subopt.h explains the arrays.

The three public functions are the `Backend` methods of the same names.
"""

import functools
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from alignkit.plugin import Floats, Ints, Problem, Side, report_progress, require_memory
from alignkit_native import _subopt

_VECTOR = 8  # doubles in the widest one
_TABLES_HELD = 5  # of m x n numbers, temporaries included
_ROWS_COUNTED = 256  # to estimate the lanes of all rows


class _Side(NamedTuple):
    length: int
    longest: int
    head: Floats
    extend: Floats
    closing: Floats
    waiting: Floats
    start: Floats
    end: Floats
    passed: Ints


class _Problem(NamedTuple):
    a: _Side
    b: _Side
    limit: int
    empty: float
    pairs: Floats
    offsets: Ints
    paired: "Floats | None"
    totals: Floats


def k_optimal(problem: Problem, trace: Ints, limit: int) -> dict[int, Ints]:
    swept = _sweep(problem, trace, limit, summed=False)
    _subopt.find_ends(swept, ends := np.empty(limit + 1, np.int64))
    found: dict[int, Ints] = {}
    pairs = np.empty((min(problem.shape), 2), np.int64)
    for distance in np.flatnonzero(ends >= 0).tolist():
        count = _subopt.trace_back(swept, distance, ends.item(distance), pairs)
        found[distance] = pairs[:count][::-1].copy()
    return found


def log_z_by_distance(problem: Problem, trace: Ints, limit: int) -> Floats:
    return _sweep(problem, trace, limit, summed=True).totals[: limit + 1]


def best_by_distance(problem: Problem, trace: Ints, limit: int) -> Callable[[int], Floats]:
    swept = _sweep(problem, trace, limit, summed=False, option="distance")
    beyond = len(trace) - np.minimum.outer(swept.a.passed, swept.b.passed)
    first, lanes = (x.reshape(beyond.shape) for x in (swept.offsets[:-1], np.diff(swept.offsets)))

    def layer(distance: int) -> Floats:
        assert swept.paired is not None
        lane, scores = distance - beyond, np.full(beyond.shape, -np.inf)
        held = (lane >= 0) & (lane < lanes)
        scores[held] = swept.paired[first[held] + lane[held]]
        return scores

    return layer


def _sweep(
    problem: Problem, trace: Ints, limit: int, *, summed: bool, option: str = "max_distance"
) -> _Problem:
    (m, n), unit = problem.shape, problem.kt if summed else 1.0
    a, b = _side(problem.a, trace[:, 0], unit), _side(problem.b, trace[:, 1], unit)
    need = functools.partial(_bytes_needed, a, b, summed=summed)
    purpose = f"distances up to {limit} for {m} x {n} residues"
    require_memory(need(limit), problem.memory, purpose, lower=(option, range(1, limit), need))
    lanes = _lanes(a, b, limit, np.arange(m + 1))
    offsets = np.zeros(lanes.size + 1, np.int64)
    np.cumsum(lanes, out=offsets[1:])
    margin, stride, cells = _layout(a, b, int(lanes.max()))
    del lanes

    totals = np.full(limit + 1 + _VECTOR, -np.inf)
    if len(trace) <= limit:
        totals[len(trace)] = problem.empty / unit
    paired = None if summed else np.empty(offsets[-1])
    pairs = np.ascontiguousarray(problem.pair_table() / unit)
    swept = _Problem(a, b, limit, problem.empty / unit, pairs, offsets, paired, totals)
    work = _aligned(cells * stride)
    for i in range(m + 1):
        _subopt.sweep_row(swept, work, margin, stride, i)
        if i % 32 == 31:
            report_progress("Sweeping distances", offsets[i * (n + 1)] / offsets[-1])
    return swept


def _layout(a: _Side, b: _Side, lanes: int) -> tuple[int, int, int]:
    """The margin, stride and number of the working cells, for this many lanes at most."""
    margin = _whole_vectors(max(a.longest, b.longest, 2))
    cells = b.longest + 5 + (b.length + 1) * (a.longest + 5)
    return margin, margin + _whole_vectors(lanes + _VECTOR), cells


def _bytes_needed(a: _Side, b: _Side, limit: int, *, summed: bool) -> float:
    """All that a sweep takes and, unless it sums, the alignments that are traced back."""
    rows = np.linspace(0, a.length, min(a.length + 1, _ROWS_COUNTED)).round().astype(np.int64)
    lanes = [
        (x.sum(), x.max()) for some in np.array_split(rows, 16) for x in _lanes(a, b, limit, some)
    ]
    totals, widest = np.transpose(lanes)
    _, stride, cells = _layout(a, b, int(widest.max()))
    numbers: float = _TABLES_HELD * (a.length + 1) * (b.length + 1) + cells * stride
    if not summed:
        numbers += totals.mean() * (a.length + 1) + 2 * (limit + 1) * min(a.length, b.length)
    return 8 * numbers


def _side(side: Side, paired: Ints, unit: float) -> _Side:
    t = np.arange(len(side) + 1)
    lengths = np.arange(1, min(len(side.gaps.head), max(len(side), 1)) + 1)[:, None]
    closing = -side.surcharges.closing if side.surcharges else np.zeros(len(t))
    head = side.skipping(t - lengths, t) - closing
    extend = np.where(side.skipping(t - 1, t) > -np.inf, -side.gaps.extend, -np.inf)
    scores = head, extend, closing, side.waiting(t), side.start, side.end[::-1]
    head, extend, closing, waiting, start, end = (np.ascontiguousarray(x / unit) for x in scores)
    passed = np.searchsorted(paired, t).astype(np.int64)
    return _Side(len(side), len(lengths), head, extend, closing, waiting, start, end, passed)


def _lanes(a: _Side, b: _Side, limit: int, rows: Ints) -> Ints:
    """How many lanes each cell of some rows keeps: those that can end within the limit.

    A baseline pair that only one sequence has passed is already lost, though no lane counts it yet.
    """
    possible = np.minimum.outer(a.passed[rows], b.passed)
    possible += np.minimum.outer(rows, np.arange(b.length + 1))
    allowed = limit - np.abs(np.subtract.outer(a.passed[rows], b.passed))
    return np.asarray((np.minimum(possible, allowed) + 1).clip(0))


def _whole_vectors(doubles: int) -> int:
    return -(-doubles // _VECTOR) * _VECTOR


def _aligned(size: int) -> Floats:
    """An array of -inf whose address is a multiple of the widest vector's size."""
    room = np.full(size + _VECTOR, -np.inf)
    return room[-room.ctypes.data // 8 % _VECTOR :]
