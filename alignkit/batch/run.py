"""Running chunks of pairs in order: here, on threads or on a cluster."""

import functools
import itertools
import math
import sys
from collections.abc import Callable, Generator, Iterable, Iterator, Sized
from typing import Any, TypeAlias

import attrs
import polars as pl

from alignkit.batch.chunks import Grid, Pair, as_entry, budgets, cut_stream
from alignkit.batch.rows import Work
from alignkit.discovery import registry
from alignkit.sequences.record import SequenceLike
from alignkit.support.errors import InputError, OptionError, whole_number
from alignkit.support.memory import default_budget, divided
from alignkit.support.progress import watch_progress
from alignkit.support.threads import mapped_ahead

Task: TypeAlias = Callable[[Any], pl.DataFrame]

# The cells of a chunk: milliseconds for a thread, and a second where a scheduler deals it out.
_LOCAL, _REMOTE = 10**7, 10**9
_AHEAD = 4  # chunks queued for each thread
_LEAST_SHARE = 400  # pairs: fewer would fill the vectors of a packed chunk badly
_NO_PAIRS = (str, bytes, dict)  # not pairs, even if they have two items


def batch_frame(
    work: Work, pairs: Iterable[tuple[SequenceLike, SequenceLike]], threads: int, client: Any
) -> pl.DataFrame:
    """All rows in one frame."""
    threads = whole_number("threads", threads, least=1)
    ranges = _shares(len(pairs) if isinstance(pairs, Sized) and client is None else 0, threads)
    found = list(frames(work, _as_pairs(pairs), ranges, threads, client))
    return pl.concat(found, rechunk=True) if found else pl.DataFrame(schema=work.schema)


def _shares(count: int, threads: int) -> list[range]:
    """Ranges of pairs that shrink, so that the threads finish together. The last has no end."""
    least, starts = min(_LEAST_SHARE, math.ceil(count / threads)), [0]
    while threads > 1 and (left := count - starts[-1]) > 1.5 * least:
        starts.append(starts[-1] + max(left // (2 * threads), least))
    return list(itertools.starmap(range, itertools.pairwise([*starts, sys.maxsize])))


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
    if client is None and threads > 1:
        threads, memory = divided(work.aligner.memory or default_budget(), threads)
        work = attrs.evolve(work, aligner=work.aligner._with_memory(memory))
    costs = budgets(
        _LOCAL if client is None else _REMOTE, packed=bool(work.packer or work.bundlers)
    )
    task, items = _tasks(work, pairs, ranges, costs, recurring and client is None)
    if client is not None:
        yield from _elsewhere(task, items, client)
    elif threads > 1:
        yield from mapped_ahead(task, items, threads, ahead=_AHEAD * threads)
    else:
        for item in items:
            with watch_progress(lambda stage, fraction: None):  # hide progress within one pair
                frame = task(item)
            yield frame


def _tasks(
    work: Work,
    pairs: Iterator[Pair] | Grid,
    ranges: Iterable[range],
    costs: Iterator[int],
    recurring: bool,
) -> tuple[Task, Iterator[Any]]:
    """A function, which a cluster is sent once, and what to call it with for each chunk."""
    if isinstance(pairs, Grid):
        return functools.partial(_on_grid, work, pairs), pairs.cut(ranges, costs)
    return functools.partial(work, recurring=recurring), cut_stream(pairs, ranges, costs)


def _on_grid(work: Work, grid: Grid, numbers: range) -> pl.DataFrame:
    return work(grid.chunk(numbers))


def _as_pairs(pairs: Iterable[Any]) -> Iterator[Pair]:
    if isinstance(pairs, pl.DataFrame):
        pairs = pairs.iter_rows()
    elif not isinstance(pairs, Iterable):
        raise InputError(f"pairs must be an iterable of (a, b), not {type(pairs).__name__}")
    for number, pair in enumerate(pairs):
        try:
            a, b = () if isinstance(pair, _NO_PAIRS) else pair
        except (TypeError, ValueError):
            raise InputError(f"item {number} of pairs is not two sequences, (a, b)") from None
        yield (a, b) if type(a) is type(b) is str else (as_entry(a, "a"), as_entry(b, "b"))


def _elsewhere(task: Task, items: Iterator[Any], client: Any) -> Iterator[pl.DataFrame]:
    """Run the chunks on the first registered executor that takes this client."""
    for name in registry.names("executors"):
        found: Iterator[pl.DataFrame] | None = registry.load("executors", name)(client, task, items)
        if found is not None:
            return found
    raise OptionError("client", f"must be a Dask Client or a scheduler's address, not {client!r}")
