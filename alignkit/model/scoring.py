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
    """The base class of scoring schemes: what it scores to pair two residues.

    Implement `pair_scores`. A subclass with settings is a frozen attrs class, and they are its
    fields. A score is `k` times a natural log-odds.

    Parameters
    ----------
    name : str, optional
        What outputs call it. By default the name of the class.
    k : float, default 1
        The score that is worth one nat: 2 / ln 2 for scores in half bits.
    gaps : GapModel or str, optional
        Its gap costs, unless the options give others. By default 4 k to open, 0.35 k to extend.
    end_gaps : EndGaps, str or (open, extend), optional
        Its end gap costs, unless the options give others. By default free.
    molecule : {"protein", "nucleotide"}, optional
        What it is for.

    Examples
    --------
    >>> import attrs
    >>> import alignkit as ak
    >>> @attrs.frozen(eq=False)
    ... class Identity(ak.Scoring):
    ...     reward: float = 2.0
    ...     def pair_scores(self, a, b):
    ...         return [[self.reward if x == y else -1 for y in b.residues] for x in a.residues]
    >>> ak.align("PLANETS", "PLANTS", scoring=Identity(reward=3)).rows
    ('PLANETS', 'PLAN-TS')
    """

    name: str = ""
    k: float = attrs.field(default=1.0, converter=_as_k)
    gaps: GapModel | None = attrs.field(default=None, converter=_own_gaps)
    end_gaps: EndGaps | None = attrs.field(default=None, converter=_own_end_gaps)
    molecule: Molecule | None = attrs.field(default=None, converter=_as_molecule)

    @abc.abstractmethod
    def pair_scores(self, a: Record, b: Record) -> "Floats | PairTerms":
        """The score of pairing each residue of `a` with each of `b`.

        Parameters
        ----------
        a, b : Record
            Sequences of m and n residues, in the letter case given. Either may be empty.

        Returns
        -------
        array or PairTerms
            An (m, n) array, or the same in compact form. A score of -inf forbids a pair.

        Raises
        ------
        InputError
            For a sequence that it cannot score.
        """

    @property
    def separable(self) -> bool:
        """Whether `pair_scores` can be worked out for each sequence alone. By default False.

        If so, it gives `PairTerms` with one `table` for all pairs, whose `rows` and `left` depend
        only on `a`, and whose `columns` and `right` only on `b`. A batch then scores each short
        sequence once, against itself, provided that the scoring states its `molecule`. A subclass
        that overrides `pair_scores` does not inherit this.
        """
        return False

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

    @property
    def _reads_chain_breaks(self) -> bool:
        """Whether "/" and ":" are letters to it, as they may be if it is for no molecule."""
        return self.molecule is None


@attrs.frozen(eq=False)
class PairScores(Scoring):
    """Scores that you have computed for two given sequences, such as embedding similarities.

    Parameters
    ----------
    values : array of shape (m, n)
        The score of pairing position i of `a` with position j of `b`; -inf forbids the pair.
    name, k, gaps, end_gaps, molecule
        As for any `Scoring`.

    Examples
    --------
    >>> import alignkit as ak
    >>> scoring = ak.PairScores([[5, -2], [-2, -2], [-2, 5]], gaps=ak.AffineGaps(2, 1))
    >>> ak.align("XYZ", "XZ", scoring=scoring).rows
    ('XYZ', 'X-Z')
    """

    values: Floats = attrs.field(converter=score_table, repr=False)

    @property
    def tied_to(self) -> str:
        """Both sequences."""
        return "ab"

    def pair_scores(self, a: Record, b: Record) -> PairTerms:
        """The `values`, whatever the letters."""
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
    """The scoring for a name, a file or another library's object. A name wins over a file."""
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
    failure: InputError = OptionError(
        "scoring", f"{os.fspath(value)!r} is neither a matrix nor a model file"
    )
    for name in registry.names("scoring_files"):
        try:
            if (scoring := registry.load("scoring_files", name)(Path(value))) is not None:
                return registry.find("scorings", scoring, Scoring)
        except InputError as error:
            failure = error  # what is unreadable to one plugin may be another's own format
    raise failure
