"""The values of the option `band`, and what is said of a pair's size before any work."""

import operator
from typing import Any, Literal, TypeAlias

from alignkit.support.errors import OptionError
from alignkit.support.memory import default_budget, require_memory
from alignkit.support.notices import warn

BandOption: TypeAlias = Literal["auto"] | int

LONG_PAIR = 10**8
"""Cells. With a band, no test of strands, circles or relatedness sweeps all of a larger pair."""

SLOW_PAIR = 3 * 10**10
"""Cells. The exact sweeps of a larger pair take over a minute."""

_SLOW_IN_BAND = 4 * 10**9
_BYTES_PER_RESIDUE = 200  # at the peak of a command, outside the backend


def as_band(value: Any) -> BandOption:
    if str(value).lower() == "auto":
        return "auto"
    try:
        width = int(value) if isinstance(value, str) else operator.index(value)
    except (TypeError, ValueError):
        width = 0
    if width < 1 or value is True:
        raise OptionError("band", f"must be 'auto' or a whole number from 1, not {value!r}")
    return width


def warn_if_slow(m: int, n: int, band: BandOption | None) -> None:
    """Say if sequences of these lengths will take minutes."""
    if band is None and m * n > SLOW_PAIR:
        time = "hours" if m * n > 100 * SLOW_PAIR else "minutes"
        slow = f"an exact alignment of {m:,} x {n:,} residues takes {time}"
        warn(f"{slow}; for an approximate one in linear time, give", band="auto")
    elif isinstance(band, int) and min(m, n) * min(abs(m - n) + 2 * band, m + n) > _SLOW_IN_BAND:
        slow = f"a band of {band:,} on {m:,} x {n:,} residues takes minutes or more"
        warn(f"{slow}; for a narrow one that follows their matches, give", band="auto")


def require_short(m: int, n: int, band: object, command: str) -> None:
    """Raise OptionError if a band is to speed up a command that works on the whole table."""
    if band is not None and m * n > LONG_PAIR:
        whole = f"which works on all {m:,} x {n:,} pairs of residues"
        raise OptionError("band", f"cannot speed up {command}, {whole}; take a part of them")


def require_room(m: int, n: int, memory: int | None) -> None:
    """Raise TooLargeError if even a band's arrays by residue would pass the memory budget."""
    purpose = f"a band on {m:,} x {n:,} residues"
    require_memory(_BYTES_PER_RESIDUE * (m + n), memory or default_budget(), purpose)
