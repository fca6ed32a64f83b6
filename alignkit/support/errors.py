"""The errors that bad input raises, and the checks that most options share."""

import math
import operator
from collections.abc import Iterable, Mapping
from types import MappingProxyType
from typing import Any

LARGEST = 1e100
"""The bound on scores, costs, kT and 1 / kT, under which no sum or product of them overflows."""


class AlignkitError(Exception):
    """The base of the errors that alignkit raises. The message is one line that names the cause.

    Examples
    --------
    >>> import alignkit as ak
    >>> try:
    ...     ak.align("MKW?TF", "MKWTF")
    ... except ak.AlignkitError as error:
    ...     print(error)
    sequence 'a', position 4: '?' is not an amino acid
    """


class InputError(AlignkitError, ValueError):
    """A sequence, file or value that cannot be used. It is also a `ValueError`.

    Examples
    --------
    >>> import alignkit as ak
    >>> from alignkit.plugin import InputError
    >>> try:
    ...     list(ak.read_records("missing.fasta"))
    ... except InputError as error:
    ...     print(error)
    cannot read missing.fasta: No such file or directory
    """


class NoSequenceError(InputError):
    """A file holds no sequence, which is no fault in a file of reads."""


class OptionError(InputError):
    """A bad value for an option. The command line shows the option as its flag, `--gap-open`.

    Parameters
    ----------
    option : str
        The option's name in Python.
    complaint : str
        The rest of the sentence.

    Examples
    --------
    >>> from alignkit.plugin import OptionError
    >>> print(OptionError("gap_open", "must be 0 or more"))
    gap_open must be 0 or more
    """

    def __init__(self, option: str, complaint: str) -> None:
        super().__init__(option, complaint)
        self.option, self.complaint = option, complaint

    def __str__(self) -> str:
        return f"{self.option} {self.complaint}"


class TooLargeError(AlignkitError, MemoryError):
    """Work would pass a limit such as the memory budget. It is also a `MemoryError`.

    It is raised before the memory is allocated.

    Attributes
    ----------
    advice : dict
        Options with which the work would fit, such as `{"max_distance": 120}`; often none.

    Examples
    --------
    >>> import alignkit as ak
    >>> from alignkit.plugin import TooLargeError
    >>> try:
    ...     ak.ensemble("MKWVTF", "MKWTF", memory="1MB").sample(10**6)
    ... except TooLargeError as error:
    ...     print(error)
    1000000 samples would take 100 MB, over the budget of 1 MB; raise it with --memory ...
    """

    advice: Mapping[str, int] = MappingProxyType({})


def suggestion(name: str, choices: Iterable[str]) -> str:
    """Return " did you mean ...?" with the closest valid choice, or "" if none is close."""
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
    """Return an option's value as a float, or raise OptionError unless it is finite."""
    if not abs(number := _number(option, value)) <= LARGEST:
        raise OptionError(option, f"must be a finite number, not {value!r}")
    return number


def positive(option: str, value: Any) -> float:
    """Return an option's value as a float, or raise `OptionError` unless it is finite and above 0.

    Parameters
    ----------
    option : str
        The option's name, for the message.
    value : object
        A number, or its text.

    Examples
    --------
    >>> from alignkit.plugin import positive
    >>> positive("temperature", "1.5")
    1.5
    """
    number = _number(option, value)
    if not 0 < number < math.inf:
        raise OptionError(option, f"must be a positive, finite number, not {value!r}")
    return number


def cost(option: str, value: Any) -> float:
    """Return an option's value as a float, or raise `OptionError` unless it is from 0 to 1e100.

    Parameters
    ----------
    option : str
        The option's name, for the message.
    value : object
        A number, or its text.

    Examples
    --------
    >>> from alignkit.plugin import cost
    >>> cost("gap_open", 11)
    11.0
    """
    number = _number(option, value)
    if not 0 <= number < math.inf:
        raise OptionError(option, f"is a cost: give a finite number of 0 or more, not {value!r}")
    if number > LARGEST:
        raise OptionError(option, f"must be at most {LARGEST:g}, not {number:g}")
    return number


def probability(option: str, value: Any) -> float:
    """Return an option's value as a float, or raise `OptionError` unless it is from 0 to 1.

    Parameters
    ----------
    option : str
        The option's name, for the message.
    value : object
        A number, or its text.

    Examples
    --------
    >>> from alignkit.plugin import probability
    >>> probability("threshold", "0.9")
    0.9
    """
    number = _number(option, value)
    if not 0 <= number <= 1:
        raise OptionError(option, f"must lie between 0 and 1, not {value!r}")
    return number


def whole_number(option: str, value: Any, least: int = 0) -> int:
    """Return an option's value as an int, or raise `OptionError` if it is none or is too small.

    Parameters
    ----------
    option : str
        The option's name, for the message.
    value : object
        An integer of Python or NumPy. Floats and text are not accepted.
    least : int
        The smallest value allowed.

    Examples
    --------
    >>> from alignkit.plugin import whole_number
    >>> whole_number("threads", 4, least=1)
    4
    """
    try:
        if (number := operator.index(value)) >= least:
            return number
    except TypeError:
        pass
    raise OptionError(option, f"must be a whole number of {least} or more, not {value!r}")
