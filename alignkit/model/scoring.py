"""What a pair of residues scores."""

import abc
import os
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import attrs

from alignkit.discovery import registry
from alignkit.discovery.part import Part
from alignkit.model.ends import EndGaps, as_end_gaps
from alignkit.model.gaps import GapModel
from alignkit.problem import PairTerms
from alignkit.sequences.molecule import Molecule
from alignkit.sequences.record import Record
from alignkit.support.arrays import Floats, score_table
from alignkit.support.errors import InputError, OptionError, positive


def _as_k(value: float) -> float:
    return positive("k", value)


def _own_gaps(value: GapModel | str | None) -> GapModel | None:
    return None if value is None else registry.find("gaps", value, GapModel)


def _own_end_gaps(value: Any) -> EndGaps | None:
    return None if value is None else as_end_gaps(value)


def _as_molecule(value: Molecule | None) -> Molecule | None:
    if value not in (None, "protein", "nucleotide"):
        raise OptionError("molecule", f"must be 'protein' or 'nucleotide', not {value!r}")
    return value


@attrs.frozen(eq=False, kw_only=True)
class Scoring(Part):
    """A scoring scheme: a score is `k` times a natural log-odds.

    `gaps` and `end_gaps` are its own costs, used unless the options give others. Without them
    a gap opens at 4 k and extends at 0.35 k, and ends are free.
    """

    name: str = ""
    k: float = attrs.field(default=1.0, converter=_as_k)
    gaps: GapModel | None = attrs.field(default=None, converter=_own_gaps)
    end_gaps: EndGaps | None = attrs.field(default=None, converter=_own_end_gaps)
    molecule: Molecule | None = attrs.field(default=None, converter=_as_molecule)

    @abc.abstractmethod
    def pair_scores(self, a: Record, b: Record) -> "Floats | PairTerms":
        """The score of every pair, as an (m, n) array or in compact form; -inf forbids one."""

    def fingerprint(self) -> str:
        """A text that changes whenever the scores could. Files of samples and shards record it.

        A batch resumes only under the fingerprint that it began with. By default it is a digest
        of the fields, with any arrays and networks in them. Override it if the scores depend on
        something else, such as a file of weights that a field only names; or to leave out a field
        that does not matter, such as a device.

        Examples
        --------
        >>> import alignkit as ak
        >>> one, two = (ak.Matrix("AC", [[x, -1], [-1, x]]) for x in (1, 2))
        >>> one.fingerprint() == two.fingerprint()
        False
        >>> one.fingerprint() == ak.Matrix("ac", one.values).fingerprint()
        True
        """
        from alignkit.model.digest import content_digest  # hashlib is slow to import

        return content_digest(self)


@attrs.frozen(eq=False)
class PairScores(Scoring):
    """A score for each pair of positions, (m, n), such as embedding similarities."""

    values: Floats = attrs.field(converter=score_table, repr=False)

    def pair_scores(self, a: Record, b: Record) -> PairTerms:
        m, n = self.values.shape
        return PairTerms(self.values, range(m), range(n))


def stored_scoring(scoring: Scoring) -> dict[str, Any]:
    """What a file of samples or a shard says of its scoring.

    The arguments are those of `describe`, and any paths and short lists of scalars.
    """
    arguments = {key: x for key, x in scoring.describe().items() if key != "name"}
    for name, value in attrs.asdict(scoring, recurse=False).items():
        if name.startswith("_"):
            continue
        if isinstance(value, os.PathLike):
            arguments.setdefault(name, os.fspath(value))
        elif isinstance(value, tuple | list) and _is_short_and_plain(value):
            arguments.setdefault(name, list(value))
    return {"name": scoring.label, "arguments": arguments, "fingerprint": scoring.fingerprint()}


def _is_short_and_plain(values: Sequence[Any]) -> bool:
    return len(values) <= 64 and all(isinstance(x, str | int | float) for x in values)


def as_scoring(value: Any) -> Scoring:
    """The scoring that a name, a file or a foreign object stands for. A name wins over a file."""
    if not isinstance(value, str | os.PathLike | Scoring):
        for name in registry.names("scoring_objects"):
            if (scoring := registry.load("scoring_objects", name)(value)) is not None:
                return registry.find("scorings", scoring, Scoring)
    if hasattr(value, "__array__") and not isinstance(value, str | Scoring):
        wrappers = "ak.Matrix(alphabet, values, k=...) or ak.PairScores(values, k=...)"
        raise OptionError("scoring", f"takes an array only as {wrappers}")
    is_path = isinstance(value, os.PathLike)
    if isinstance(value, str) and not registry.knows("scorings", value):
        is_path = os.sep in value or os.path.exists(value)  # noqa: PTH110 - never raises
    if not is_path:
        return registry.find("scorings", value, Scoring)
    if not os.path.exists(value):  # noqa: PTH110
        raise OptionError("scoring", f"{os.fspath(value)!r}: there is no such file")
    refusal: InputError = OptionError(
        "scoring", f"{os.fspath(value)!r} is neither a matrix nor a model file"
    )
    for name in registry.names("scoring_files"):
        try:
            if (scoring := registry.load("scoring_files", name)(Path(value))) is not None:
                return registry.find("scorings", scoring, Scoring)
        except InputError as error:
            refusal = error  # what is unreadable to one plugin may be another's own format
    raise refusal
