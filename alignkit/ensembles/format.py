"""What a command found, and the interface of the plugins that write it."""

import abc
import io
from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, Any, BinaryIO, ClassVar

import attrs

from alignkit.ensembles.alignment import Alignment
from alignkit.ensembles.ensemble import Ensemble
from alignkit.sequences.record import Record
from alignkit.support.version import __version__

if TYPE_CHECKING:
    from alignkit.ensembles.sampling import Sampling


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
    threshold: float = 1e-3
    """A list of match probabilities leaves out those that are not above this."""

    def describe(self) -> dict[str, Any]:
        """What every JSON and Parquet output says of the sequences, the model and the facts."""
        ensemble = self.ensemble
        return {
            "alignkit": __version__,
            "command": self.command,
            "a": _described(ensemble.a),
            "b": _described(ensemble.b),
            "model": ensemble.model.describe(),
            "anchors": ensemble.problem.anchors().tolist(),
            "backend": ensemble.backend,
            "log_z": ensemble.log_z,
            "optimal_score": ensemble.optimal_score,
            "facts": self.facts,
        }


def _described(record: Record) -> dict[str, Any]:
    return {
        "name": record.name,
        "description": record.description,
        "length": len(record),
        "residues": record.residues,
    }


@attrs.frozen
class Format(abc.ABC):
    """A way to write a `Result`, chosen by its registered name or by a file's extension."""

    extensions: ClassVar[tuple[str, ...]] = ()
    binary: ClassVar[bool] = False
    """Whether the output is unfit for a terminal."""

    @abc.abstractmethod
    def write(self, result: Result, stream: BinaryIO) -> None: ...

    def write_samples(self, sampling: "Sampling", stream: BinaryIO) -> None:
        """By default all samples are drawn first. A format of rows can stream them."""
        self.write(sampling.result(), stream)

    def render(self, result: Result) -> bytes:
        self.write(result, stream := io.BytesIO())
        return stream.getvalue()
