"""The memory budget: parsing a size, and raising an error for work that would pass it."""

import bisect
import contextlib
import functools
import math
import re
import sys
from collections.abc import Callable, Iterator
from contextvars import ContextVar

from alignkit.support.allowance import Allowance, allowed_cores, least_allowance
from alignkit.support.errors import OptionError, TooLargeError

_share: ContextVar[int | None] = ContextVar("alignkit_memory_share", default=None)
_misses: ContextVar[list[float] | None] = ContextVar("alignkit_budget_misses", default=None)
_UNITS = "kmgt"
_LEAST_SHARE = 64 << 20  # with less, the kernel leaves its fastest path
_AMPLE_SHARE = 256 << 20  # with less, it may drop probabilities that it would otherwise keep
_CELL_BYTES = 16  # a generous bound, for a pair too long for that share


def parse_size(option: str, size: int | float | str) -> int:
    """Bytes, from a number or from text such as '500MB' or '2GiB'."""
    match = re.fullmatch(r"(\d+\.?\d*(?:e\+?\d\d?)?) *(?:([kmgt])(i)?)?b?", str(size).lower())
    if match:
        power = _UNITS.index(match[2]) + 1 if match[2] else 0
        if (found := float(match[1]) * (1024 if match[3] else 1000) ** power) >= 1:
            return int(min(found, sys.maxsize))
    raise OptionError(option, f"must be a size such as 500MB or 2GB, not {size!r}")


def format_size(size: float) -> str:
    for unit in ("bytes", "kB", "MB", "GB"):
        if size < 999.5:
            return f"{size:.3g} {unit}"
        size /= 1000
    return f"{size:.3g} TB"


@functools.cache
def allowance() -> Allowance:
    return least_allowance()


def default_budget() -> int:
    """Half of what the process may have, unless a `memory_share` is in force."""
    return _share.get() or allowance().size // 2


def divided(budget: int, threads: int) -> tuple[int, int]:
    """How many of the threads a budget has room for, and the share of each."""
    threads = min(threads, max(budget // _LEAST_SHARE, 1))
    return threads, budget // threads


def default_threads(memory: int | str | None = None, cells: int = 0) -> int:
    """The threads for a command to start: one for each core that the process is allowed.

    That is the least of its affinity, its cgroups' CPU quotas and a Slurm job's CPUs. There are
    fewer if a thread's share of the budget would be so small that a result could change.

    Parameters
    ----------
    memory : int or str, optional
        The whole budget, as for `Aligner`. By default the usual one.
    cells : int, optional
        The product of the lengths of the largest pair, which each share must have room for.

    Examples
    --------
    >>> from alignkit.plugin import default_threads
    >>> default_threads("100MB")
    1
    """
    whole = default_budget() if memory is None else parse_size("memory", memory)
    return min(allowed_cores(), max(whole // max(_AMPLE_SHARE, _CELL_BYTES * cells), 1))


@contextlib.contextmanager
def memory_share(memory: int | str | None = None, threads: int = 1) -> Iterator[int]:
    """Make one thread's share of a budget the default, on this thread and within a `with` block.

    Parameters
    ----------
    memory : int or str, optional
        The whole budget, as for `Aligner`. By default the usual one.
    threads : int
        How many threads share it.

    Yields
    ------
    int
        The share, in bytes.

    Examples
    --------
    >>> import alignkit as ak
    >>> from alignkit.plugin import memory_share
    >>> with memory_share("100MB", threads=4):
    ...     ak.ensemble("MKWVTF", "MKWTF").problem.memory
    25000000
    """
    whole = default_budget() if memory is None else parse_size("memory", memory)
    token = _share.set(share := max(whole // threads, 1))
    try:
        yield share
    finally:
        _share.reset(token)


@contextlib.contextmanager
def budget_misses() -> Iterator[list[float]]:
    """List the needs that `require_memory` refuses on this thread, even if the error is caught."""
    misses: list[float] = []
    token = _misses.set(misses)
    try:
        yield misses
    finally:
        _misses.reset(token)


def require_memory(
    needed: float,
    budget: int,
    purpose: str,
    *,
    lower: tuple[str, range, Callable[[int], float]] | None = None,
) -> None:
    """Raise `TooLargeError` if work would pass the memory budget. Call it before allocating.

    Parameters
    ----------
    needed : float
        The bytes that the whole work will take; infinity if it is only known not to fit.
    budget : int
        The bytes allowed, usually `problem.memory`.
    purpose : str
        What needs them, as the subject of the message.
    lower : tuple, optional
        An option that makes the work smaller: its name, its values, and a rising function from a
        value to the bytes needed. The error advises the largest value that fits.

    Examples
    --------
    >>> from alignkit.plugin import TooLargeError, require_memory
    >>> try:
    ...     require_memory(8e7, 10**7, "the table")
    ... except TooLargeError as error:
    ...     print(error)
    the table would take 80 MB, over the budget of 10 MB; raise it with --memory 80MB ...
    """
    most, source = allowance()
    if needed <= min(budget, most):
        return
    if (misses := _misses.get()) is not None:
        misses.append(needed)
    if needed == math.inf:
        excess = f"more than the budget of {format_size(budget)}"
        ways = ["raise it with --memory (memory= in Python)"]
    elif needed <= most:
        size, limit = format_size(needed), format_size(budget)
        excess = f"{'more than' if size == limit else f'{size}, over'} the budget of {limit}"
        ways = [f"raise it with --memory {_rounded_up(needed)} (memory= in Python)"]
    else:
        excess = f"{format_size(needed)}, over the budget that {source} allows, {format_size(most)}"
        ways = [f"run it with --memory {_rounded_up(needed)} where there is that much"]
    advice = {}
    if lower:
        option, values, need = lower
        room = 0.99 * (budget if budget < most else most / 2)  # what ulimit leaves varies a little
        if fitting := bisect.bisect_right(values, room, key=need):
            advice[option] = values[fitting - 1]
            ways.insert(0, f"give --{option.replace('_', '-')} {advice[option]}")
    error = TooLargeError(f"{purpose} would take {excess}; {', or '.join(ways)}")
    error.advice = advice
    raise error


def _rounded_up(size: float) -> str:
    """A size of two figures that `parse_size` reads as no less, such as "5.6GB"."""
    step = 10 ** max(len(str(whole := math.ceil(size))) - 2, 0)
    return format_size(-(-whole // step) * step).replace(" ", "").removesuffix("bytes")
