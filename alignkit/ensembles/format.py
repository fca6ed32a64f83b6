"""What a command found, and the interface of the plugins that write it."""

import abc
import io
from collections.abc import Iterable, Mapping, Sequence
from typing import TYPE_CHECKING, Any, BinaryIO, ClassVar

import attrs

from alignkit.ensembles.alignment import Alignment
from alignkit.ensembles.cut import to_origin
from alignkit.ensembles.ensemble import Ensemble
from alignkit.sequences.record import Record
from alignkit.sequences.translated import TranslatedView
from alignkit.sequences.view import View
from alignkit.support.version import __version__

if TYPE_CHECKING:
    from alignkit.ensembles.sampling import Sampling


@attrs.frozen(eq=False)
class Result:
    """What one command found in one ensemble: the input of every `Format`.

    Labels, facts and tables must hold values that JSON can.

    Parameters
    ----------
    command : str
        The name of the command, such as "align".
    ensemble : Ensemble
        The sequences and their model.
    alignments : sequence of Alignment
        The alignments to write; there may be none.
    labels : sequence of dict
        Empty, or facts about each alignment, such as its distance from a baseline alignment.
    facts : dict
        Single values about the whole ensemble.
    tables : dict
        Named tables, each a dict of columns. Positions count from 0, and ranges are half-open.
    threshold : float
        A list of match probabilities leaves out those that are not above this.

    Examples
    --------
    >>> import alignkit as ak
    >>> ensemble = ak.ensemble("CPSGCTNFKCA", "CPTGNYKCA", scoring="blosum62")
    >>> from alignkit.io import Format, Result
    >>> from alignkit.plugin import find
    >>> result = Result("align", ensemble, [ensemble.optimal()])
    >>> print(find("formats", "cigar", Format).render(result).decode(), end="")
    4M2D5M
    """

    command: str
    ensemble: Ensemble
    alignments: Sequence[Alignment]
    labels: Sequence[Mapping[str, Any]] = ()
    facts: Mapping[str, Any] = attrs.field(factory=dict)
    tables: Mapping[str, Mapping[str, Sequence[Any]]] = attrs.field(factory=dict)
    threshold: float = 1e-3

    def describe(self) -> dict[str, Any]:
        """Return the header of every JSON and Parquet output: sequences, model and facts.

        Examples
        --------
        >>> import alignkit as ak
        >>> ensemble = ak.ensemble("CPSGCTNFKCA", "CPTGNYKCA", scoring="blosum62")
        >>> from alignkit.io import Result
        >>> header = Result("align", ensemble, []).describe()
        >>> header["a"]["length"], header["model"]["scoring"], header["optimal_score"]
        (11, 'blosum62', 37.0)
        """
        ensemble = self.ensemble
        return {
            "alignkit": __version__,
            "command": self.command,
            "a": _described(ensemble.views[0]),
            "b": _described(ensemble.views[1]),
            "strand": ensemble.strand,
            "strand_in_doubt": ensemble.strand_in_doubt,
            "model": ensemble.model.describe(),
            "anchors": to_origin(ensemble, ensemble.problem.anchors()).tolist(),
            **({"band": described} if (described := _described_band(ensemble)) else {}),
            "backend": ensemble.backend,
            "log_z": ensemble.log_z,
            "optimal_score": ensemble.optimal_score,
            "facts": self.facts,
        }


def _described_band(ensemble: Ensemble) -> dict[str, Any] | None:
    if not (band := ensemble.problem.band):
        return None
    return {
        "name": band.name,
        "approximate": True,
        "area": band.area,
        "edge_probability": ensemble.edge_probability,
        "note": band.note,
    }


def _described(view: View) -> dict[str, Any]:
    record = view.given
    return {
        "name": record.name,
        "description": record.description,
        "length": len(record),
        "residues": record.residues,
        **({} if view.cut is None else {"cut": view.cut}),
        **({"translation": view._described()} if isinstance(view, TranslatedView) else {}),
    }


@attrs.frozen
class Format(abc.ABC):
    """A way to write a `Result`. Subclass it, and register it in the hook `alignkit_formats`.

    Attributes
    ----------
    extensions : tuple of str
        The file extensions, such as ".json", that choose this format.
    binary : bool
        Whether the output is unfit for a terminal.

    Examples
    --------
    >>> import alignkit as ak
    >>> ensemble = ak.ensemble("CPSGCTNFKCA", "CPTGNYKCA", scoring="blosum62")
    >>> from alignkit.io import Format, Result
    >>> class Scores(Format):
    ...     extensions = (".scores",)
    ...     def write(self, result, stream):
    ...         stream.writelines(b"%g;" % found.score for found in result.alignments)
    >>> Scores().render(Result("align", ensemble, [ensemble.optimal()]))
    b'37;'
    """

    extensions: ClassVar[tuple[str, ...]] = ()
    binary: ClassVar[bool] = False

    @abc.abstractmethod
    def write(self, result: Result, stream: BinaryIO) -> None:
        """Write a result. A subclass must define this, as the class's example does.

        Parameters
        ----------
        result : Result
            What to write.
        stream : binary file
            Where to write. The caller closes it.
        """

    def write_samples(self, sampling: "Sampling", stream: BinaryIO) -> None:
        """Draw all the samples, then `write` them. Override this to stream them in less memory.

        Parameters
        ----------
        sampling : Sampling
            The samples to draw.
        stream : binary file
            Where to write.

        Examples
        --------
        >>> import alignkit as ak
        >>> from alignkit.io import Format, Sampling, read_text
        >>> from alignkit.plugin import find
        >>> sampling = Sampling(ak.ensemble("MKWVTF", "MKWTF"), count=3, seed=1)
        >>> with open("samples.txt", "wb") as stream:
        ...     find("formats", "cigar", Format).write_samples(sampling, stream)
        >>> len(read_text("samples.txt").splitlines())
        3
        """
        self.write(sampling.result(), stream)

    def render(self, result: Result) -> bytes:
        """Return the bytes that `write` would write.

        Parameters
        ----------
        result : Result
            What to write.

        Examples
        --------
        >>> import alignkit as ak
        >>> ensemble = ak.ensemble("CPSGCTNFKCA", "CPTGNYKCA", scoring="blosum62")
        >>> from alignkit.io import Format, Result
        >>> from alignkit.plugin import find
        >>> result = Result("align", ensemble, [ensemble.mea()])
        >>> find("formats", "digits", Format).render(result).strip()
        b'11213312111'
        """
        self.write(result, stream := io.BytesIO())
        return stream.getvalue()


@attrs.frozen
class ReadFormat(Format):
    """A format of read mappers, such as SAM, which gives each read its best place.

    `alignkit batch` calls `write_reads` in place of aligning every pair. So does `alignkit align`
    for DNA or RNA, unless its flags say which alignment to write.

    Examples
    --------
    >>> from alignkit.io import Format, ReadFormat
    >>> from alignkit.plugin import find
    >>> isinstance(find("formats", "sam", Format), ReadFormat)
    True
    """

    @abc.abstractmethod
    def write_reads(
        self,
        references: Sequence[Record],
        reads: Iterable[Record],
        stream: BinaryIO,
        options: Mapping[str, Any],
        threads: int = 1,
    ) -> None:
        """Place each read on the reference sequences, and write it, in input order.

        Parameters
        ----------
        references : sequence of Record
            Where reads may lie.
        reads : iterable of Record
            Taken as they are needed. `as_record` raises for one that could not be read.
        stream : binary file
            Where to write. The caller closes it.
        options : dict
            Those of `Aligner`. Both strands are tried unless they say otherwise.
        threads : int
            The output does not depend on it.

        Examples
        --------
        >>> import io
        >>> import alignkit as ak
        >>> from alignkit.io import ReadFormat
        >>> from alignkit.plugin import find
        >>> gene = ak.Record("TTGACCATGGCTAGCAAGGAGGAACTGTTCACCGGGTAA", "gene")
        >>> read = ak.Record("GAACAGTTCCTCCTTGCTAGC", "read")
        >>> find("formats", "paf", ReadFormat).write_reads([gene], [read], out := io.BytesIO(), {})
        >>> out.getvalue().decode().split()[:9]
        ['read', '21', '0', '21', '-', 'gene', '39', '9', '30']
        """
