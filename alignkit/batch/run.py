"""Running chunks of pairs in order: here, on threads or on a cluster."""

import functools
import sys
from collections.abc import Callable, Generator, Iterable, Iterator
from typing import Any, Self, TypeAlias

import attrs
import polars as pl

from alignkit.batch.chunks import Chunk, Grid, Pair, as_entry, budgets, cut_stream
from alignkit.batch.packing import SHARED_LENGTH
from alignkit.batch.rows import Work
from alignkit.discovery.executors import mapped_elsewhere
from alignkit.sequences.pairs import Notebook
from alignkit.sequences.record import Record, SequenceLike
from alignkit.support.errors import InputError, whole_number
from alignkit.support.memory import budget_misses, default_budget, divided
from alignkit.support.progress import watch_progress
from alignkit.support.threads import Turns, mapped_ahead

Task: TypeAlias = Callable[[Any], pl.DataFrame]

# The cells of a chunk: milliseconds for a thread, and a second where a scheduler deals it out.
_LOCAL, _REMOTE = 10**7, 10**9
_AHEAD = 4  # chunks queued for each thread
_MOST_KEPT = 256 << 20  # bytes: 20,000 domains under a fitted model
_MOST_CHECKED = 1 << 15  # short records that are remembered, so as to check each only once
_NO_PAIRS = (str, bytes, dict)  # not pairs, even if they have two items


def batch_frame(
    work: Work, pairs: Iterable[tuple[SequenceLike, SequenceLike]], threads: int, client: Any
) -> pl.DataFrame:
    """All rows in one frame."""
    threads = whole_number("threads", threads, least=1)
    found = list(frames(work, _as_pairs(pairs), [range(sys.maxsize)], threads, client))
    return pl.concat(found, rechunk=True) if found else pl.DataFrame(schema=work.schema)


def frames(
    work: Work,
    pairs: Iterator[Pair] | Grid,
    ranges: Iterable[range],
    threads: int,
    client: Any,
    *,
    recurring: bool = True,
) -> Generator[pl.DataFrame, None, None]:
    """The rows of the pairs whose numbers lie in some rising ranges.

    No frame spans two ranges, and only a few chunks are read ahead. Unless a sequence may be
    `recurring` as the same object, nothing is kept about it.
    """
    memory = work.aligner.memory or default_budget()
    threads, share = divided(memory, threads if client is None else 1)
    packed = bool(work.packer or work.bundlers)
    costs = budgets(_LOCAL if client is None else _REMOTE, packed=packed)
    room = _room(memory, isinstance(pairs, Grid), client is None) if recurring else 0
    solve = _OnShares.of(work, memory, share, threads) if threads > 1 else work
    task: Task = functools.partial(solve, notebook=Notebook(room))
    items: Iterator[Any]
    if isinstance(pairs, Grid):
        task, items = functools.partial(_on_grid, task, pairs), pairs.cut(ranges, costs)
    else:
        items = cut_stream(pairs, ranges, costs, ways=threads if packed else 1)
    if client is not None:
        yield from mapped_elsewhere(task, items, client)
    elif threads > 1:
        yield from mapped_ahead(task, items, threads, ahead=_AHEAD * threads)
    else:
        for item in items:
            with watch_progress(lambda stage, fraction: None):  # hide progress within one pair
                frame = task(item)
            yield frame


def _room(memory: int, grid: bool, local: bool) -> int:
    """The bytes for what is found about sequences. All threads keep it in one notebook."""
    if grid and local:
        return memory // 4
    # A stream's sequences may never come again; on a cluster they come as new objects each time.
    return min(memory // 4, _MOST_KEPT) if grid or local else 0


@attrs.frozen
class _OnShares:
    """The work of each thread, on its share of the budget.

    A chunk that needs more is redone on the whole budget while the other threads wait, so that
    the rows are those of one thread.
    """

    on_share: Work
    on_whole: Work
    turns: Turns

    @classmethod
    def of(cls, work: Work, whole: int, share: int, threads: int) -> Self:
        small, large = (work.aligner._with_memory(memory) for memory in (share, whole))
        return cls(
            attrs.evolve(work, aligner=small), attrs.evolve(work, aligner=large), Turns(threads)
        )

    def __call__(self, chunk: Chunk, notebook: Notebook) -> pl.DataFrame:
        with self.turns.taken(alone=False), budget_misses() as misses:
            rows = self.on_share(chunk, notebook)
        if not misses:
            return rows
        with self.turns.taken(alone=True):
            return self.on_whole(chunk, Notebook(0))


def _on_grid(task: Task, grid: Grid, numbers: range) -> pl.DataFrame:
    return task(grid.chunk(numbers))


def _as_pairs(pairs: Iterable[Any]) -> Iterator[Pair]:
    if isinstance(pairs, pl.DataFrame):
        pairs = pairs.iter_rows()
    elif not isinstance(pairs, Iterable):
        raise InputError(f"pairs must be an iterable of (a, b), not {type(pairs).__name__}")
    checked: dict[int, Record] = {}  # by id, those that are fit to align as they are

    def entry(sequence: Any, name: str) -> Record:
        if (record := as_entry(sequence, name)) is sequence and len(record) <= SHARED_LENGTH:
            if len(checked) >= _MOST_CHECKED:
                checked.clear()
            checked[id(record)] = record
        return record

    for number, pair in enumerate(pairs):
        try:
            a, b = () if isinstance(pair, _NO_PAIRS) else pair
        except (TypeError, ValueError):
            raise InputError(f"item {number} of pairs is not two sequences, (a, b)") from None
        if type(a) is type(b) is str or (id(a) in checked and id(b) in checked):
            yield pair if type(pair) is tuple else (a, b)
        else:
            yield entry(a, "a"), entry(b, "b")
