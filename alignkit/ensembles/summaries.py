"""Tables of the pairs and the gaps in many alignments.

Both are computed from gapless runs, a block of alignments at a time. Neither lists each
alignment's pairs, and neither needs an m x n table.
"""

from collections.abc import Iterator
from typing import TYPE_CHECKING

import numpy as np

from alignkit.problem.problem import Problem
from alignkit.problem.traces import Traces, expand
from alignkit.support.arrays import Bools, Ints
from alignkit.support.memory import require_memory

if TYPE_CHECKING:
    import polars as pl

_RUNS_PER_BLOCK = 1 << 16
_BYTES_PER_PAIR = 100  # a row of the table, and the arrays that make and sort it
_BYTES_PER_GAP = 18


def pair_frequencies(problem: Problem, traces: Traces) -> "pl.DataFrame":
    """The table of `Samples.pair_frequencies`."""
    import polars as pl

    # Cells are numbered diagonal by diagonal, so that those of a run are consecutive. The count
    # then changes only where a run starts or stops, and is a running sum of those changes.
    rows = problem.shape[0] + 1
    cells, changes = np.empty(0, np.int64), np.empty(0, np.int64)
    for _, block in _blocks(traces):
        i, j, lengths = block.runs.astype(np.int64).T
        first = (j - i) * rows + i
        starts, started = np.unique(first, return_counts=True)
        stops, stopped = np.unique(first + lengths, return_counts=True)
        cells, index = np.unique(np.concatenate([cells, starts, stops]), return_inverse=True)
        changes = np.bincount(index, np.concatenate([changes, started, -stopped])).astype(np.int64)

    counts = changes.cumsum()[:-1]
    diagonals, i = np.divmod(cells[:-1], rows)
    runs = np.column_stack([i, i + diagonals, np.diff(cells)])[counts > 0]
    size = runs[:, 2].sum()
    require_memory(size * _BYTES_PER_PAIR, problem.memory, f"the frequencies of {size} pairs")
    pairs, counts = expand(runs), np.repeat(counts[counts > 0], runs[:, 2])
    columns = {"i": pairs[:, 0], "j": pairs[:, 1], "count": counts}
    return pl.DataFrame(columns | {"frequency": counts / len(traces)}).sort("i", "j")


def gaps(problem: Problem, traces: Traces) -> "pl.DataFrame":
    """The table of `Samples.gaps`."""
    import polars as pl

    names = pl.Series(["a", "b"], dtype=pl.Enum(["a", "b"]))
    frames, size = [], 0
    for first, block in _blocks(traces):
        owners, in_a, starts, lengths, terminal = _gaps_of(problem, block)
        size += len(owners)
        purpose = f"the gaps of the first {first + len(block)} samples"
        require_memory(size * _BYTES_PER_GAP, problem.memory, purpose)
        columns = {
            "sample": first + owners,
            "sequence": names.gather((~in_a).astype(np.uint32)),
            "start": starts,
            "length": lengths,
            "terminal": terminal,
        }
        frames.append(pl.DataFrame(columns))
    return pl.concat(frames, rechunk=False)


def _gaps_of(problem: Problem, traces: Traces) -> tuple[Ints, Bools, Ints, Ints, Bools]:
    """For each gap, in column order: its trace, whether it is over `a`, start, length, terminal."""
    m, n = problem.shape
    # A run of length 0 at (m, n) closes each trace, so that every gap comes before some run.
    i, j, run_lengths = (
        np.insert(column, traces.offsets[1:], closing)
        for column, closing in zip(traces.runs.T, (m, n, 0), strict=True)
    )
    bounds = traces.offsets + np.arange(len(traces) + 1)
    first, last = bounds[:-1], bounds[1:] - 1

    # Two gaps may come before a run: one over b (column 0), then one over a (column 1).
    starts = np.roll(np.column_stack([j + run_lengths, i + run_lengths]), 1, axis=0)
    starts[first] = 0
    lengths = np.column_stack([j, i]) - starts
    in_a, terminal = np.zeros((2, *starts.shape), bool)
    in_a[:, 1] = True
    if problem.local:
        lengths[first] = lengths[last] = 0
    else:
        # Of two overhangs the end gap is outermost, as in the CIGAR.
        head, tail = first[first < last], last[first < last]
        at_start = problem.a.start[lengths[head, 1]] + problem.b.start[lengths[head, 0]]
        at_end = problem.a.end[lengths[tail, 1]] + problem.b.end[lengths[tail, 0]]
        swap = np.append(head[at_start[:, 0] > at_start[:, 1]], tail[at_end[:, 1] > at_end[:, 0]])
        for table in (starts, lengths, in_a):
            table[swap] = table[swap, ::-1]
        terminal[first, 1] = lengths[first, 0] == 0
        terminal[last, 0] = lengths[last, 1] == 0
        terminal[first, 0] = terminal[last, 1] = True

    kept = np.flatnonzero(lengths > 0)
    owners = np.repeat(np.arange(len(traces), dtype=np.int64), 2 * np.diff(bounds))
    return owners[kept], in_a.take(kept), starts.take(kept), lengths.take(kept), terminal.take(kept)


def _blocks(traces: Traces) -> Iterator[tuple[int, Traces]]:
    """One or more blocks of consecutive traces, each with the number of its first."""
    step = max(_RUNS_PER_BLOCK * len(traces) // (len(traces.runs) + len(traces) + 1), 1)
    for first in range(0, max(len(traces), 1), step):
        offsets = traces.offsets[first : first + step + 1]
        yield first, Traces(traces.runs[offsets[0] : offsets[-1]], offsets - offsets[0])
