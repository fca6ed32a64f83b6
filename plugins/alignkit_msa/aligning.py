"""The entry points `align` and `replicates`: from the user's sequences to multiple alignments."""

import collections
import os
from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import Any, NamedTuple, Self

import attrs
import numpy as np

from alignkit import Aligner, Record
from alignkit.plugin import (
    Floats,
    InputError,
    Ints,
    Molecule,
    OptionError,
    SequenceLike,
    View,
    as_record,
    memory_share,
    report_progress,
    warn,
    whole_number,
)
from alignkit_msa.confidence import residue_confidence
from alignkit_msa.kinship import doubted, outside_largest, strangers
from alignkit_msa.library import Library
from alignkit_msa.pairs import Work
from alignkit_msa.profiles import places
from alignkit_msa.progressive import columns_beside, columns_of
from alignkit_msa.result import MultipleAlignment, Row
from alignkit_msa.views import canonical, choose_views, family_molecule, listing

_GAPS = list(b"-.~")


def align(
    records: Iterable[SequenceLike] | Mapping[str, SequenceLike],
    threads: int = 1,
    *,
    add_to: Iterable[Record | str] | None = None,
    client: Any = None,
    **options: Any,
) -> MultipleAlignment:
    """Align a family of proteins, DNA or RNA, with a confidence for each residue and column.

    The result depends neither on the order of the sequences nor on `threads`. Two sequences get
    the alignment and the confidence of `alignkit.align`.

    Parameters
    ----------
    records : iterable of str or Record, or dict
        One sequence or more, in any form that `alignkit.align` takes; or a dict of them by name.
    threads : int, default 1
        How many threads to run on.
    add_to : iterable of Record or str, optional
        The gapped rows of an alignment, as `alignkit.io.read_alignment` gives them. They come first
        in the result, and only gain columns of gaps.
    client : distributed.Client or str, optional
        A Dask client, or a scheduler's address, to compare the pairs of sequences on.
    **options
        Those of `alignkit.Aligner`, such as `scoring`, `translate` and `memory`. With
        `strand="both"`, DNA that lies on the opposite strand to the rest is turned.

    Raises
    ------
    AlignkitError
        If a sequence has an unknown letter, an option is invalid, or memory would not suffice.

    Examples
    --------
    >>> import alignkit_msa
    >>> family = alignkit_msa.align(["MKVLWAAGLLHEDKR", "MKILWGLLHDEKR", "MKVLWAGLLHEDK"])
    >>> print(family)
    MKVLWAAGLLHEDKR
    MKILW--GLLHDEKR
    ...
    >>> bool(family.column_confidence[0] > 0.9)
    True
    """
    return _Family.of(records, add_to, options, threads, client).aligned()


def replicates(
    records: Iterable[SequenceLike] | Mapping[str, SequenceLike],
    count: int,
    seed: int = 0,
    threads: int = 1,
    *,
    add_to: Iterable[Record | str] | None = None,
    client: Any = None,
    **options: Any,
) -> Iterator[MultipleAlignment]:
    """Make alternative alignments, to test whether a tree or another result depends on the choice.

    Each decides the close calls afresh, under random weights, a perturbed guide tree and noise on
    the match probabilities. They are not draws from a posterior distribution.

    Parameters
    ----------
    records, threads, add_to, client, **options
        As for `align`. The pairs of sequences are compared once for all replicates.
    count : int
        How many to make.
    seed : int, default 0
        Defines one endless series of replicates.

    Examples
    --------
    >>> import alignkit_msa
    >>> sequences = ["MKVLWAAGLLHEDKR", "MKILWGLLHDEKR", "MKVLWAGLLHEDK"]
    >>> [family.replicate for family in alignkit_msa.replicates(sequences, 3, seed=1)]
    [(1, 0), (1, 1), (1, 2)]
    """
    count, seed = whole_number("count", count), whole_number("seed", seed)
    return _Family.of(records, add_to, options, threads, client).replicates(count, seed)


class _Placed(NamedTuple):
    """For each distinct sequence: its residues' columns and confidence, and its flag."""

    columns: Sequence[Ints]
    confidence: Sequence[Floats]
    unrelated: Sequence[bool]
    width: int


@attrs.frozen(eq=False)
class _Family:
    """The input, made ready. Only `distinct` sequences are aligned, and in an order of their own.

    Attributes
    ----------
    numbers
        For each view, its sequence's place in `distinct`; None if it is empty.
    fixed, width
        The columns of those that are aligned already, and the width of that alignment.
    """

    views: Sequence[View]
    molecule: Molecule | None
    distinct: Sequence[Record]
    numbers: Sequence[int | None]
    fixed: Mapping[int, Ints]
    width: int
    work: Work

    @classmethod
    def of(
        cls, records: Any, add_to: Any, options: Mapping[str, Any], threads: int, client: Any
    ) -> Self:
        threads, asked = whole_number("threads", threads, least=1), Aligner(**options)
        _check_options(asked, adding=add_to is not None)
        old, columns, width = ([], [], 0) if add_to is None else _existing(add_to)
        given = old + _records(records, len(old))
        if empty := [record for record in given[len(old) :] if not record.residues]:
            warn(f"empty, and so all gaps: {listing(empty)}")
        molecule = family_molecule(given, asked)
        views = choose_views(given, len(old), molecule, options)
        distinct, numbers = _distinct([view.aligned for view in views], columns)
        fixed = {x: own for x, own in zip(numbers, columns, strict=False) if x is not None}
        plain = {"molecule": molecule, "strand": "plus", "translate": None, "genetic_code": None}
        aligner = Aligner(**{**options, **plain, "memory": asked.memory if client else None})
        with memory_share(asked.memory) as memory:
            work = Work(aligner, memory, threads, client)
        return cls(views, molecule, distinct, numbers, fixed, width, work)

    def aligned(self) -> MultipleAlignment:
        if len(self.distinct) <= 2 and not self.fixed:
            return self._result(self._pairwise())
        library = self._library()
        return self._result(self._placed(library, library, self._strangers(library)))

    def replicates(self, count: int, seed: int) -> Iterator[MultipleAlignment]:
        library = self._library() if len(self.distinct) > 1 or self.fixed else None
        flags = self._strangers(library) if library else []
        for number in range(count):
            report_progress("Replicates", number / count)
            rng = np.random.default_rng([seed, number])
            placed = (
                self._placed(library.perturbed(rng), library, flags)
                if library
                else self._pairwise()
            )
            yield self._result(placed, (seed, number))

    @property
    def copies(self) -> list[int]:
        """How many rows each distinct sequence stands for."""
        counts = collections.Counter(self.numbers)
        return [counts[x] for x in range(len(self.distinct))]

    def _strangers(self, library: Library) -> list[bool]:
        return strangers(library, self.work, self.copies)

    def _library(self) -> Library:
        return Library.of(self.distinct, self.molecule or "protein", self.work)

    def _placed(self, guide: Library, library: Library, flags: Sequence[bool]) -> _Placed:
        """Align by one library, and judge by another."""
        if self.fixed:
            columns, width = columns_beside(guide, self.fixed, self.width, self.work)
        else:
            columns = columns_of(guide, self.work)
            width = max(own[-1] for own in columns) + 1
        confidence = residue_confidence(library, columns, flags, self.molecule)
        return _Placed(columns, doubted(confidence, flags), flags, width)

    def _pairwise(self) -> _Placed:
        """Two sequences at most, which need no tree."""
        with memory_share(self.work.memory):
            if len(self.distinct) < 2:
                for record in self.distinct:
                    self.work.aligner.ensemble(record, record)  # raises for a bad letter
                length = sum(map(len, self.distinct))
                return _Placed([np.arange(length)], [np.ones(length)], [False], length)
            a, b = self.distinct
            alignment = self.work.aligner.align(a, b)
        columns = places(alignment.pairs, len(a), len(b))
        confidence = [np.array(x) for x in alignment.ensemble.unpaired_probabilities()]
        for own, paired in zip(confidence, alignment.pairs.T, strict=True):
            own[paired] = alignment.confidence
        width = len(a) + len(b) - len(alignment.pairs)
        flags = outside_largest([0, int(alignment.ensemble.looks_unrelated)], self.copies)
        if sum(self.copies) > 2:
            confidence = doubted(confidence, flags)
        return _Placed(columns, confidence, flags, width)

    def _result(
        self, placed: _Placed, replicate: tuple[int, int] | None = None
    ) -> MultipleAlignment:
        rows = [
            Row.of(view, np.zeros(0, int), np.zeros(0), False)
            if x is None
            else Row.of(view, placed.columns[x], placed.confidence[x], placed.unrelated[x])
            for view, x in zip(self.views, self.numbers, strict=True)
        ]
        return MultipleAlignment(
            placed=tuple(rows),
            original_columns=np.arange(max(placed.width, self.width)),
            aligner=self.work.aligner,
            memory=self.work.memory,
            is_pair=len(self.distinct) <= 2,
            replicate=replicate,
        )


def _check_options(aligner: Aligner, *, adding: bool) -> None:
    if aligner.circular:
        raise OptionError("circular", "does not apply to a multiple alignment")
    if aligner.strand == "minus":
        raise OptionError("strand", "must be 'plus' or 'both' for a multiple alignment")
    if aligner.translate and adding:
        raise OptionError("translate", "cannot add to an alignment; add the proteins")
    gaps = aligner.gaps or aligner.scoring.gaps
    if aligner.scoring.tied_to or (gaps and gaps.tied_to):
        option = "scoring" if aligner.scoring.tied_to else "gaps"
        raise OptionError(option, "holds values for the positions of one pair, not of a family")


def _records(given: Any, before: int) -> list[Record]:
    """A sequence without a name gets its number, from 1."""
    if isinstance(given, str | bytes | os.PathLike) or not isinstance(given, Iterable):
        raise InputError("give a list of sequences; alignkit.read_records reads them from a file")
    if isinstance(given, Mapping):
        records = [attrs.evolve(as_record(x, str(k)), name=str(k)) for k, x in given.items()]
    else:
        records = [as_record(x, str(number)) for number, x in enumerate(given, before + 1)]
    if not records:
        raise InputError("there are no sequences to align")
    return records


def _existing(rows: Any) -> tuple[list[Record], list[Ints], int]:
    """The sequences of an alignment, the columns of their residues, and its width."""
    rows = [rows] if isinstance(rows, str) or not isinstance(rows, Iterable) else list(rows)
    if not rows or not all(isinstance(row, Record | str) for row in rows):
        raise OptionError("add_to", "must be gapped rows; alignkit.io.read_alignment reads them")
    texts = [row if isinstance(row, str) else row.residues for row in rows]
    records = _records(rows, 0)
    columns: list[Ints] = []
    for record, text in zip(records, texts, strict=True):
        if len(text) != len(texts[0]):
            sizes = f"{len(text)} columns, and the first row has {len(texts[0])}"
            raise InputError(f"{record.place} is not aligned: it has {sizes}")
        letters = np.frombuffer(text.encode("ascii", "replace"), np.uint8)
        columns.append(np.flatnonzero(~np.isin(letters, _GAPS)).astype(np.int32))
        if len(columns[-1]) != len(record):
            raise InputError(f"{record.place} holds more than letters and gaps")
    if not any(records):
        raise OptionError("add_to", "holds no residues")
    return records, columns, len(texts[0])


def _distinct(
    records: Sequence[Record], fixed: Sequence[Ints]
) -> tuple[list[Record], list[int | None]]:
    """Leave out copies. Fixed rows are copies only if their columns are the same too."""
    columns = [own.tobytes() for own in fixed] + [b""] * (len(records) - len(fixed))
    order = sorted(
        (x for x, record in enumerate(records) if record.residues),
        key=lambda x: (canonical(records[x])[:2], x >= len(fixed), columns[x], records[x].residues),
    )
    distinct: list[Record] = []
    numbers: list[int | None] = [None] * len(records)
    known: dict[tuple[str, bytes], int] = {}
    for x in sorted(order) if len(records) == 2 else order:  # a pair stays `a` and `b`
        letters = records[x].residues.upper()
        if (letters, columns[x]) not in known:
            known[letters, columns[x]] = len(distinct)
            known.setdefault((letters, b""), len(distinct))  # a new copy follows a fixed row
            distinct.append(records[x])
        numbers[x] = known[letters, columns[x]]
    return distinct, numbers
