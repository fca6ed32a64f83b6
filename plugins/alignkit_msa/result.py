"""A multiple alignment with its confidence."""

import functools
from typing import TYPE_CHECKING, Any, NamedTuple, Self, TypeVar

import attrs
import numpy as np

from alignkit import Aligner
from alignkit.io import confidence_marks
from alignkit.plugin import (
    Floats,
    InputError,
    Ints,
    TranslatedView,
    View,
    memory_share,
    probability,
    require_memory,
)
from alignkit_msa.confidence import calibration, logistic, pair_features
from alignkit_msa.kinship import UNRELATED_AT_MOST

if TYPE_CHECKING:
    import polars as pl
    from Bio.Align import Alignment

_Array = TypeVar("_Array", bound=np.ndarray[Any, Any])


def _read_only(array: _Array) -> _Array:
    array.setflags(write=False)
    return array


class Row(NamedTuple):
    """The residues of one row: where each lies in `view.aligned`, its column, its confidence."""

    view: View
    indices: Ints
    columns: Ints
    confidence: Floats
    looks_unrelated: bool

    @classmethod
    def of(cls, view: View, columns: Ints, confidence: Floats, looks_unrelated: bool) -> Self:
        indices = np.arange(len(columns), dtype=np.int32)
        return cls(view, indices, columns, _read_only(confidence), bool(looks_unrelated))

    def spread(self, letters: str, width: int, gap: str = "-") -> str:
        """Put text with so many letters for each residue of the row into the row's columns."""
        size = len(gap)
        cells = np.full((width, size), ord(gap[0]), np.uint8)
        cells[self.columns] = np.frombuffer(letters.encode(), np.uint8).reshape(-1, size)
        return cells.tobytes().decode()

    @property
    def letters(self) -> str:
        every = np.frombuffer(self.view.aligned.residues.encode("ascii", "replace"), np.uint8)
        return every[self.indices].tobytes().decode()

    @property
    def codons(self) -> list[str] | None:
        view = self.view
        return (
            [view.codons[at] for at in self.indices] if isinstance(view, TranslatedView) else None
        )


@attrs.frozen(eq=False, repr=False, slots=False, kw_only=True)
class MultipleAlignment:
    """Aligned sequences, in input order. Get one from `alignkit_msa.align`.

    Attributes
    ----------
    original_columns : numpy.ndarray
        For each column, its number before any trimming, from 0.
    replicate : tuple of int, or None
        For one of `replicates`, its seed and its number from 0.

    Examples
    --------
    >>> import alignkit_msa
    >>> family = alignkit_msa.align({"x": "MKWVTFISLL", "y": "MKWVTFSLL", "z": "MKWVTYISLL"})
    >>> family.names, family.rows
    (('x', 'y', 'z'), ('MKWVTFISLL', 'MKWVTF-SLL', 'MKWVTYISLL'))
    >>> [len(values) for values in family.confidence], len(family.column_confidence)
    ([10, 9, 10], 10)
    """

    original_columns: Ints
    replicate: tuple[int, int] | None
    _placed: tuple[Row, ...]
    _aligner: Aligner
    _memory: int
    _is_pair: bool

    def __attrs_post_init__(self) -> None:
        _read_only(self.original_columns)

    @property
    def names(self) -> tuple[str, ...]:
        """The name of each sequence."""
        return tuple(row.view.given.name for row in self._placed)

    @property
    def width(self) -> int:
        """The number of columns."""
        return len(self.original_columns)

    @functools.cached_property
    def rows(self) -> tuple[str, ...]:
        """The gapped strings. Turned DNA is its reverse complement, and translated DNA protein."""
        self._require_room(1)
        return tuple(row.spread(row.letters, self.width) for row in self._placed)

    @property
    def codon_rows(self) -> tuple[str | None, ...]:
        """The rows as codons, with None for a sequence that was not translated."""
        self._require_room(3)
        return tuple(
            None
            if (codons := row.codons) is None
            else row.spread("".join(codons), self.width, "---")
            for row in self._placed
        )

    @property
    def views(self) -> tuple[View, ...]:
        """How each sequence was read: the record as `given`, its `strand`, and any `frame`."""
        return tuple(row.view for row in self._placed)

    @property
    def looks_unrelated(self) -> tuple[bool, ...]:
        """For each sequence, whether it is no more like the others than chance would make it."""
        return tuple(row.looks_unrelated for row in self._placed)

    @property
    def confidence(self) -> tuple[Floats, ...]:
        """For each row, an array with a value for each of its residues.

        It is the expected share of the column's other residues that this one rightly pairs with.
        For a residue alone in its column, it is the probability of having no partner.
        """
        return tuple(row.confidence for row in self._placed)

    @functools.cached_property
    def column_confidence(self) -> Floats:
        """The mean confidence of each column's residues; 0 for a column of gaps."""
        sums, counts = np.zeros((2, self.width))
        for row in sorted(
            self._placed, key=lambda row: row.confidence.tobytes()
        ):  # any input order
            sums[row.columns] += row.confidence
            counts[row.columns] += 1
        means: Floats = sums / np.maximum(counts, 1)
        return _read_only(means)

    def pairs(self, x: int | str, y: int | str) -> Ints:
        """Return the residues that two rows have in the same columns, as a (p, 2) array.

        Parameters
        ----------
        x, y : int or str
            The rows, by number from 0 or by name. Positions count in `views[x].aligned`.

        Examples
        --------
        >>> import alignkit_msa
        >>> family = alignkit_msa.align(["MKWVTFISLL", "MKWVTFSLL", "MKWVTYISLL"])
        >>> family.pairs(0, 1)[5:7].tolist()
        [[5, 5], [7, 6]]
        """
        first, second, i, j = self._shared(x, y)
        return np.column_stack([first.indices[i], second.indices[j]]).astype(np.int64)

    def pair_confidence(self, x: int | str, y: int | str) -> Floats:
        """Return the probability that each of the `pairs` of two rows is right.

        It compares the two sequences again, which takes as long as aligning them.

        Parameters
        ----------
        x, y : int or str
            The rows, by number from 0 or by name.

        Examples
        --------
        >>> import alignkit_msa
        >>> family = alignkit_msa.align(["MKWVTFISLL", "MKWVTFSLL", "MKWVTYISLL"])
        >>> (family.pair_confidence(0, 2) > 0.9).sum().item()
        10
        """
        first, second, i, j = self._shared(x, y)
        a, b = first.view.aligned, second.view.aligned
        pairs = self.pairs(x, y)
        if a.residues.upper() == b.residues.upper() and (pairs[:, 0] == pairs[:, 1]).all():
            return np.ones(len(pairs))
        with memory_share(self._memory):
            ensemble = self._aligner.ensemble(a, b)
            found = ensemble.alignment(pairs).confidence
            flags = first.looks_unrelated, second.looks_unrelated
            apart = any(flags) and (not all(flags) or ensemble.looks_unrelated)
        if not self._is_pair:
            features = pair_features(found, first.confidence[i], second.confidence[j])
            found = logistic(features, calibration(self._aligner.molecule).pair)
        return np.minimum(found, UNRELATED_AT_MOST) if apart and len(self) > 2 else found

    def trimmed(self, least: float) -> "MultipleAlignment":
        """Drop the doubtful columns. `original_columns` then says where the others came from.

        Parameters
        ----------
        least : float
            The lowest `column_confidence` to keep, from 0 to 1.

        Examples
        --------
        >>> import alignkit_msa
        >>> family = alignkit_msa.align(["MKVLWAAGLLHEDKR", "MKILWGLLHDEKR", "MKVLWAGLLHEDK"])
        >>> sure = family.trimmed(0.9)
        >>> sure.width < family.width, sure.original_columns[:3].tolist()
        (True, [0, 1, 2])
        """
        kept = self.column_confidence >= probability("trim", least)
        moved, rows = kept.cumsum() - 1, []
        for view, indices, columns, confidence, flag in self._placed:
            own = kept[columns]
            rows.append(
                Row(view, indices[own], moved[columns[own]], _read_only(confidence[own]), flag)
            )
        return attrs.evolve(self, placed=tuple(rows), original_columns=self.original_columns[kept])

    def to_polars(self) -> "pl.DataFrame":
        """Return a table with a row for each residue, as the format `parquet` stores it.

        Examples
        --------
        >>> import alignkit_msa
        >>> table = alignkit_msa.align(["MKWVTFISLL", "MKWVTFSLL", "MKWVTYISLL"]).to_polars()
        >>> table.select("sequence", "position", "residue", "column").row(16)
        (1, 6, 'S', 7)
        """
        from alignkit_msa.table import frame

        return frame(self, range(len(self._placed)))

    def to_biopython(self) -> "Alignment":
        """Return a `Bio.Align.Alignment`, with the confidence in HMMER's code as annotations.

        Examples
        --------
        >>> import alignkit_msa
        >>> found = alignkit_msa.align(["MKWVTFISLL", "MKWVTFSLL", "MKWVTYISLL"]).to_biopython()
        >>> found.shape, found[1]
        ((3, 10), 'MKWVTF-SLL')
        """
        from Bio.Align import Alignment
        from Bio.Seq import Seq
        from Bio.SeqRecord import SeqRecord

        records = [
            SeqRecord(
                Seq(row.letters),
                id=row.view.given.name,
                description=row.view.given.description,
                letter_annotations={"posterior probability": confidence_marks(row.confidence)},
            )
            for row in self._placed
        ]
        _, coordinates = Alignment.parse_printed_alignment([row.encode() for row in self.rows])
        alignment: Any = Alignment(records, coordinates)
        marks = confidence_marks(self.column_confidence)
        alignment.column_annotations = {"consensus posterior probability": marks}
        found: Alignment = alignment
        return found

    def _shared(self, x: int | str, y: int | str) -> tuple[Row, Row, Ints, Ints]:
        first, second = self._row(x), self._row(y)
        _, i, j = np.intersect1d(first.columns, second.columns, True, return_indices=True)
        return first, second, i, j

    def _row(self, which: int | str) -> Row:
        count = len(self._placed)
        if isinstance(which, str) and self.names.count(which) == 1:
            return self._placed[self.names.index(which)]
        if isinstance(which, int | np.integer) and -count <= which < count:
            return self._placed[which]
        raise InputError(f"{which!r} is not the name of one row, or a number under {count}")

    def _require_room(self, bytes_per_cell: int) -> None:
        what = f"{len(self._placed):,} rows of {self.width:,} columns"
        require_memory(bytes_per_cell * len(self._placed) * self.width, self._memory, what)

    def __len__(self) -> int:
        return len(self._placed)

    def __str__(self) -> str:
        return "\n".join(self.rows)

    def __repr__(self) -> str:
        return f"<MultipleAlignment of {len(self):,} sequences in {self.width:,} columns>"
