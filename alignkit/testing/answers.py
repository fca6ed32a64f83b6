"""Calling a plugin's methods so that a failure names the call, its result and what was expected."""

import pickle
import traceback
from pathlib import Path
from typing import Any, NoReturn

import attrs
import numpy as np

from alignkit.problem import Problem
from alignkit.problem.traces import Traces
from alignkit.sequences.record import Record

_PACKAGES = Path(np.__file__).parent, Path(__file__).parents[1]  # NumPy and alignkit


class Mismatch(AssertionError):
    """A failed check. It is raised outright, so that `python -O` checks too."""

    problem: Problem | None = None


def expect(condition: object, complaint: str) -> None:
    if not condition:
        raise Mismatch(complaint)


@attrs.frozen
class Answer:
    """What a plugin gave, and the Python expression that gave it."""

    call: str
    value: Any

    def ask(self, method: str, *arguments: Any, **keywords: Any) -> "Answer":
        """Call a method of the value. An exception becomes a `Mismatch`, with it as the cause."""
        shown = [*map(brief, arguments), *(f"{key}={brief(x)}" for key, x in keywords.items())]
        name = "" if method == "__call__" else f".{method}"
        call = f"{self.call}{name}({', '.join(shown)})"
        try:
            return Answer(call, getattr(self.value, method)(*arguments, **keywords))
        except Exception as error:
            raise Mismatch(f"{call} raised {described(error)}") from error

    def field(self, name: str) -> "Answer":
        return Answer(f"{self.call}.{name}", getattr(self.value, name))

    def __getitem__(self, index: Any) -> "Answer":
        return Answer(f"{self.call}[{index!r}]", self.value[index])

    def fail(self, found: str, expected: str) -> NoReturn:
        raise Mismatch(f"{self.call} {found}; expected {expected}")

    def expect(self, condition: object, expected: str) -> None:
        if not condition:
            self.fail(f"is {brief(self.value)}", expected)

    def of_type(self, kind: type) -> "Answer":
        self.expect(isinstance(self.value, kind), f"an instance of {kind.__name__}")
        return self

    def two(self, expected: str) -> tuple["Answer", "Answer"]:
        """The halves of a tuple of two."""
        self.expect(isinstance(self.value, tuple | list) and len(self.value) == 2, expected)
        return self[0], self[1]

    def array(self, shape: tuple[int, ...], meaning: str = "") -> "Answer":
        """The value as floats, if it has this shape."""
        wanted = f"an array of shape {shape}" if shape else "a number"
        wanted += f": {meaning}" if meaning else ""
        self.expect(self.value is not None, wanted)
        try:
            values = np.asarray(self.value, float)
        except (TypeError, ValueError):
            self.fail(f"is {brief(self.value)}", wanted)
        if values.shape != shape:
            self.fail(f"has shape {values.shape}", wanted)
        return Answer(self.call, values)

    def entry(self, index: Any) -> "Answer":
        """One number of an array."""
        listed = np.atleast_1d(index).astype(int).tolist()
        return Answer(self.call + (str(listed) if listed else ""), self.value[tuple(listed)])

    def expect_all(self, good: Any, expected: str) -> None:
        """Fail at the first entry of an array that is not `good`."""
        if not np.all(good):
            self.entry(np.argwhere(~good)[0]).expect(False, expected)

    def expect_same(self, other: Any, reason: str, within: float = 0) -> None:
        """Fail at the first entry that differs from that of the array `other`."""
        found = self.array(np.shape(other))
        if len(wrong := np.argwhere(~np.isclose(found.value, other, within, within))):
            found.entry(wrong[0]).expect(False, f"{brief(other[tuple(wrong[0])])}, {reason}")

    def unpickled(self) -> "Answer":
        """A copy of the value, as a batch's workers get it."""
        try:
            return Answer(self.call, pickle.loads(pickle.dumps(self.value)))
        except Exception as error:
            advice = "define its class and its functions at the top level of a module"
            raise Mismatch(f"{self.call} cannot be pickled ({error}); {advice}") from error


def subject(thing: object) -> Answer:
    """The part or function under test, by the name that its author knows."""
    return Answer(getattr(thing, "__name__", type(thing).__name__), thing)


def brief(value: Any) -> str:
    """A value in a few words of one line."""
    match value:
        case Record():
            return brief(value.residues)
        case [Record(), *_]:
            return f"[{', '.join(map(brief, value))}]"
        case str() if len(value) > 24:
            return repr(f"{value[:20]}...")
        case float() | np.floating():
            return f"{value:.8g}"
        case np.ndarray() if value.size <= 16:
            return str((value.round(4) if value.dtype.kind == "f" else value).tolist())
        case np.ndarray():
            return f"<array of shape {value.shape}>"
        case np.generic():
            return str(value)
        case Problem() | Traces():
            return type(value).__name__.lower()
    text = " ".join(repr(value).split())
    return text if len(text) <= 60 and " at 0x" not in text else f"<{type(value).__name__}>"


def described(error: Exception) -> str:
    """An exception, and the last line of the plugin's own code that it passed through."""
    frames = traceback.extract_tb(error.__traceback__)
    own = [x for x in frames if not any(map(Path(x.filename).is_relative_to, _PACKAGES))]
    own = [x for x in own if not x.filename.startswith("<attrs")]
    place = f" ({Path(own[-1].filename).name}, line {own[-1].lineno})" if own else ""
    return f"{type(error).__name__}: {error}{place}"
