"""Warnings that a result may not be the one that the user meant to ask for."""

import contextlib
import sys
import warnings
from collections.abc import Callable, Iterator, Mapping
from types import FrameType
from typing import Any


class AlignkitWarning(UserWarning):
    """A warning that a result may not be the one that was meant. Filter it with `warnings`.

    Parameters
    ----------
    text : str
        The message, which leads up to the advice.
    advice : dict, optional
        Options to try. Python shows them as keywords, and the command line as flags.

    Examples
    --------
    >>> import alignkit as ak
    >>> print(ak.AlignkitWarning("if it is DNA, give", {"molecule": "dna"}))
    if it is DNA, give molecule='dna'
    """

    def __init__(self, text: str, advice: Mapping[str, Any] | None = None) -> None:
        super().__init__(text, advice)
        self.text, self.advice = text, advice or {}

    def __str__(self) -> str:
        keywords = ", ".join(f"{option}={value!r}" for option, value in self.advice.items())
        return f"{self.text} {keywords}".rstrip()

    def with_flags(self) -> str:
        """Return the message as the command line shows it.

        Examples
        --------
        >>> import alignkit as ak
        >>> ak.AlignkitWarning("if it is DNA, give", {"molecule": "dna"}).with_flags()
        'if it is DNA, give --molecule dna'
        """
        flags = (
            f"--{option.replace('_', '-')}" + f" {value}" * (value is not True)
            for option, value in self.advice.items()
        )
        return " ".join([self.text, *flags])


def warn(text: str, **advice: Any) -> None:
    """Issue an `AlignkitWarning` that points at the user's own code. Equal texts are shown once.

    Parameters
    ----------
    text : str
        The message, which leads up to the advice.
    **advice
        Options to try, which finish the sentence.

    Examples
    --------
    >>> import warnings
    >>> from alignkit.plugin import warn
    >>> with warnings.catch_warnings(record=True, action="always") as caught:
    ...     warn("if it is DNA, give", molecule="dna")
    >>> print(caught[0].message)
    if it is DNA, give molecule='dna'
    """
    frame: FrameType | None = sys._getframe()
    level = 1
    while frame and frame.f_globals.get("__name__", "").startswith("alignkit"):
        frame, level = frame.f_back, level + 1
    warnings.warn(AlignkitWarning(text, advice), stacklevel=level)


def warn_of_gap_costs(molecule: str | None) -> None:
    """Warn that gap costs were given with no scoring, and so may be on another program's scale.

    Parameters
    ----------
    molecule : str or None
        For "protein" the warning advises BLAST's settings, and otherwise BLASTN's.

    Examples
    --------
    >>> import warnings
    >>> from alignkit.plugin import warn_of_gap_costs
    >>> with warnings.catch_warnings(record=True, action="always") as caught:
    ...     warn_of_gap_costs("protein")
    >>> caught[0].message.advice
    {'scoring': 'blosum62', 'gap_open': 12, 'gap_extend': 1}
    """
    harm = (
        "gap costs given without a scoring apply on the default model's own scale, and its "
        "confidence is then no longer calibrated; leave them out, or for"
    )
    if molecule == "protein":
        warn(f"{harm} BLAST's 11/1 give", scoring="blosum62", gap_open=12, gap_extend=1)
    else:
        warn(f"{harm} BLASTN's 5/2 give", match=2, mismatch=-3, gap_open=7, gap_extend=2)


@contextlib.contextmanager
def warnings_to(show: Callable[[str], None]) -> Iterator[None]:
    """Within the block, pass each distinct `AlignkitWarning` to `show`, with options as flags."""
    seen: dict[str, AlignkitWarning] = {}
    show_other = warnings.showwarning

    def route(message: Warning | str, *details: Any, **more: Any) -> None:
        if not isinstance(message, AlignkitWarning):
            show_other(message, *details, **more)
        elif seen.setdefault(line := message.with_flags(), message) is message:  # one thread wins
            show(line)

    with warnings.catch_warnings(action="always", category=AlignkitWarning):
        warnings.showwarning = route
        yield
