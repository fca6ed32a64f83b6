"""Warnings that a result may not be the one that the user meant to ask for."""

import contextlib
import sys
import warnings
from collections.abc import Callable, Iterator, Mapping
from types import FrameType
from typing import Any


class AlignkitWarning(UserWarning):
    """One line: `text`, then the options of `advice`, which the command writes as flags."""

    def __init__(self, text: str, advice: Mapping[str, Any] | None = None) -> None:
        super().__init__(text, advice)
        self.text, self.advice = text, advice or {}

    def __str__(self) -> str:
        keywords = ", ".join(f"{option}={value!r}" for option, value in self.advice.items())
        return f"{self.text} {keywords}".rstrip()

    def with_flags(self) -> str:
        flags = (f"--{option.replace('_', '-')} {value}" for option, value in self.advice.items())
        return " ".join([self.text, *flags])


def warn(text: str, **advice: Any) -> None:
    """Issue an `AlignkitWarning` that points at the caller's own code. Equal texts are shown once.

    The options in `advice` finish the sentence: warn("if it is DNA, give", molecule="dna").
    """
    frame: FrameType | None = sys._getframe()
    level = 1
    while frame and frame.f_globals.get("__name__", "").startswith("alignkit"):
        frame, level = frame.f_back, level + 1
    warnings.warn(AlignkitWarning(text, advice), stacklevel=level)


def warn_of_gap_costs(molecule: str | None) -> None:
    """Say that gap costs, which may come from another program, were given with no scoring."""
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
