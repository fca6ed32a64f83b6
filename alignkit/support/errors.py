"""The errors that bad input raises, and the checks that most options share."""

import math
import operator
from collections.abc import Iterable
from typing import Any

LARGEST = 1e100
"""The bound on scores, costs, kT and 1 / kT, under which no sum or product of them overflows."""


class AlignkitError(Exception):
    """Anything that alignkit refuses. The message is one line that names the cause."""


class InputError(AlignkitError, ValueError):
    """A sequence, file or value that cannot be used."""


class OptionError(InputError):
    """A bad option. The command spells `option` as its flag."""

    def __init__(self, option: str, complaint: str) -> None:
        super().__init__(option, complaint)
        self.option, self.complaint = option, complaint

    def __str__(self) -> str:
        return f"{self.option} {self.complaint}"


class TooLargeError(AlignkitError, MemoryError):
    """Work that would pass a stated limit, refused before anything is allocated."""


def suggestion(name: str, choices: Iterable[str]) -> str:
    """The clause that offers the nearest valid choice, if one is near."""
    import difflib

    near = difflib.get_close_matches(name.lower(), list(choices), n=1)
    return f" did you mean {near[0]!r}?" if near else ""


def _number(option: str, value: Any) -> float:
    try:
        return float(value)
    except OverflowError:
        return math.inf
    except (TypeError, ValueError):
        raise OptionError(option, f"must be a number, not {value!r}") from None


def finite(option: str, value: Any) -> float:
    if not abs(number := _number(option, value)) <= LARGEST:
        raise OptionError(option, f"must be a finite number, not {value!r}")
    return number


def positive(option: str, value: Any) -> float:
    number = _number(option, value)
    if not 0 < number < math.inf:
        raise OptionError(option, f"must be a positive, finite number, not {value!r}")
    return number


def cost(option: str, value: Any) -> float:
    number = _number(option, value)
    if not 0 <= number < math.inf:
        raise OptionError(option, f"is a cost: give a finite number of 0 or more, not {value!r}")
    if number > LARGEST:
        raise OptionError(option, f"must be at most {LARGEST:g}, not {number:g}")
    return number


def probability(option: str, value: Any) -> float:
    number = _number(option, value)
    if not 0 <= number <= 1:
        raise OptionError(option, f"must lie between 0 and 1, not {value!r}")
    return number


def whole_number(option: str, value: Any, least: int = 0) -> int:
    try:
        if (number := operator.index(value)) >= least:
            return number
    except TypeError:
        pass
    raise OptionError(option, f"must be a whole number of {least} or more, not {value!r}")
