"""What a command found, and the interface of the plugins that write it."""

import abc
import io
from collections.abc import Mapping, Sequence
from typing import Any, BinaryIO, ClassVar

import attrs

from alignkit.alignment import Alignment
from alignkit.distribution import Ensemble


@attrs.frozen(eq=False)
class Result:
    """The outcome of one command on one ensemble. All values are ready for JSON."""

    command: str
    ensemble: Ensemble
    alignments: Sequence[Alignment]
    labels: Sequence[Mapping[str, Any]] = ()
    """None, or facts about each alignment, such as its distance from a reference."""
    facts: Mapping[str, Any] = attrs.field(factory=dict)
    """Scalars about the whole ensemble."""
    tables: Mapping[str, Mapping[str, Sequence[Any]]] = attrs.field(factory=dict)
    """Named tables, as columns, with positions 0-based and half-open."""


@attrs.frozen
class Format(abc.ABC):
    """A way to write a `Result`, chosen by its registered name or by a file's extension."""

    extensions: ClassVar[tuple[str, ...]] = ()
    binary: ClassVar[bool] = False
    """Whether the output is unfit for a terminal."""

    @abc.abstractmethod
    def write(self, result: Result, stream: BinaryIO) -> None: ...

    def render(self, result: Result) -> bytes:
        self.write(result, stream := io.BytesIO())
        return stream.getvalue()
