"""The memory budget: parsing a size, and raising an error for work that would pass it."""

import functools
import os
import re
import sys
from pathlib import Path

from alignkit.support.errors import OptionError, TooLargeError

_UNITS = "kmgt"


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
def default_budget() -> int:
    """Half of the machine's memory, or of its container's."""
    try:
        total = os.sysconf("SC_PAGE_SIZE") * os.sysconf("SC_PHYS_PAGES")
    except (AttributeError, OSError, ValueError):
        total = 8 * 10**9
    try:
        return min(total, int(Path("/sys/fs/cgroup/memory.max").read_text())) // 2
    except (OSError, ValueError):
        return total // 2


def require_memory(needed: float, budget: int, purpose: str) -> None:
    """Raise `TooLargeError` if work would pass the memory budget. Call it before allocating.

    Parameters
    ----------
    needed : float
        The bytes that the work will take.
    budget : int
        The bytes allowed, usually `problem.memory`.
    purpose : str
        What needs them, as the subject of the message.

    Examples
    --------
    >>> from alignkit.plugin import TooLargeError, require_memory
    >>> try:
    ...     require_memory(8e9, 10**9, "the table")
    ... except TooLargeError as error:
    ...     print(error)
    the table would take 8 GB, over the budget of 1 GB; raise it with --memory (memory= in Python)
    """
    if needed > budget:
        size, limit = format_size(needed), format_size(budget)
        raise TooLargeError(
            f"{purpose} would take {'more than' if size == limit else f'{size}, over'} the budget "
            f"of {limit}; raise it with --memory (memory= in Python)"
        )
