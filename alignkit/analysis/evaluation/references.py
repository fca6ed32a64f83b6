"""Reference alignments, in which upper-case residues are trusted."""

import functools
import os
import zlib
from collections.abc import Iterable, Iterator
from pathlib import Path

import attrs
import numpy as np

from alignkit.files.choose import listing
from alignkit.files.sequences import is_other_file
from alignkit.io import read_alignment
from alignkit.sequences.identity import comparable
from alignkit.sequences.record import Record, ungapped
from alignkit.support.arrays import Bools, Ints
from alignkit.support.errors import InputError, whole_number
from alignkit.support.notices import warn

_GAPS = "-.~"


@attrs.frozen(eq=False)
class Reference:
    """A reference alignment of two sequences. `Family.references` makes them.

    Parameters
    ----------
    a, b : Record
        The sequences, without gaps.
    pairs : numpy.ndarray
        The trusted pairs (i in `a`, j in `b`), (p, 2).
    trusted : numpy.ndarray
        For each residue of `a`, whether its place in the alignment is trusted.
    family : str
        The name of the multiple alignment that it comes from.

    Examples
    --------
    >>> import alignkit as ak
    >>> rows = [ak.Record("MKWVTFisLLF", "one"), ak.Record("MKW-TFlsLLY", "two")]
    >>> family = ak.analysis.Family("example", rows)
    >>> reference = family.reference(0, 1)
    >>> reference.b.residues, len(reference.pairs), reference.identity
    ('MKWTFLSLLY', 8, 0.875)
    """

    a: Record
    b: Record
    pairs: Ints
    trusted: Bools
    family: str = ""

    @functools.cached_property
    def identity(self) -> float:
        """The share of trusted pairs whose letters are the same."""
        a, b = (np.frombuffer(letters, np.uint8) for letters in comparable(self.a, self.b, None))
        return float((a[self.pairs[:, 0]] == b[self.pairs[:, 1]]).sum() / max(len(self.pairs), 1))


def _rows(rows: Iterable[Record]) -> tuple[Record, ...]:
    return tuple(rows)


@attrs.frozen(eq=False)
class Family:
    """A multiple reference alignment. A pair is trusted if both its residues are upper case.

    Parameters
    ----------
    name : str
        What reports call it.
    rows : iterable of Record
        Two or more gapped rows of one length.

    Examples
    --------
    >>> import alignkit as ak
    >>> rows = [ak.Record("MKWVTFisLLF", "one"), ak.Record("MKW-TFlsLLY", "two")]
    >>> family = ak.analysis.Family("example", rows)
    >>> [record.residues for record in family.sequences]
    ['MKWVTFISLLF', 'MKWTFLSLLY']
    """

    name: str
    rows: tuple[Record, ...] = attrs.field(converter=_rows, repr=False)

    def __attrs_post_init__(self) -> None:
        if len(self.rows) < 2:
            raise InputError(f"{self.name}: an alignment needs two rows, not {len(self.rows)}")
        for row in self.rows:
            if len(row) != len(self.rows[0]):
                raise InputError(
                    f"{self.name} is not aligned: row {row.name!r} has {len(row)} columns, "
                    f"and the first has {len(self.rows[0])}"
                )

    @functools.cached_property
    def sequences(self) -> tuple[Record, ...]:
        """The rows without gaps, in upper case, so that they do not show what is trusted."""
        return tuple(
            attrs.evolve(row, residues=ungapped(row.residues).upper()) for row in self.rows
        )

    def aligned(self, first: int, second: int) -> Ints:
        """Return all pairs of two rows, trusted or not, as a (p, 2) array.

        Parameters
        ----------
        first, second : int
            The numbers of the rows, from 0.

        Examples
        --------
        >>> import alignkit as ak
        >>> rows = [ak.Record("MKWVTFisLLF", "one"), ak.Record("MKW-TFlsLLY", "two")]
        >>> family = ak.analysis.Family("example", rows)
        >>> family.aligned(0, 1)[:4].tolist()
        [[0, 0], [1, 1], [2, 2], [4, 3]]
        """
        return self._pairs(first, second, self._present)

    def reference(self, first: int, second: int) -> Reference:
        """Return the reference alignment of two rows.

        Parameters
        ----------
        first, second : int
            The numbers of the rows, from 0.

        Examples
        --------
        >>> import alignkit as ak
        >>> rows = [ak.Record("MKWVTFisLLF", "one"), ak.Record("MKW-TFlsLLY", "two")]
        >>> family = ak.analysis.Family("example", rows)
        >>> family.reference(1, 0).a.name
        'two'
        """
        a, b = self.sequences[first], self.sequences[second]
        trusted = self._trusted[first, self._present[first]]
        return Reference(a, b, self._pairs(first, second, self._trusted), trusted, self.name)

    def couples(self, limit: int | None = None, seed: int = 0) -> list[tuple[int, int]]:
        """List the numbers of each two rows that share a trusted column.

        Parameters
        ----------
        limit : int, optional
            If there are more than this, draw so many at random.
        seed : int
            For that draw.

        Examples
        --------
        >>> import alignkit as ak
        >>> rows = [ak.Record("MKWVTFisLLF", "one"), ak.Record("MKW-TFlsLLY", "two")]
        >>> family = ak.analysis.Family("example", rows)
        >>> family.couples()
        [(0, 1)]
        """
        limit = None if limit is None else whole_number("limit", limit, least=1)
        trusted = self._trusted.astype(np.float32)
        found = np.argwhere(np.triu(trusted @ trusted.T, 1))
        if limit is not None and len(found) > limit:
            # Seeded by content: the draw does not depend on the file's place or on other files.
            content = zlib.crc32(self.sequences[0].residues.encode())
            rng = np.random.default_rng([whole_number("seed", seed), content])
            found = found[np.sort(rng.choice(len(found), limit, replace=False))]
        return [(first, second) for first, second in found.tolist()]

    def references(self, limit: int | None = None, seed: int = 0) -> list[Reference]:
        """Return the reference alignment of each of the `couples`.

        Parameters
        ----------
        limit : int, optional
            If there are more than this, draw so many at random.
        seed : int
            For that draw.

        Examples
        --------
        >>> import alignkit as ak
        >>> rows = [ak.Record("MKWVTFisLLF", "one"), ak.Record("MKW-TFlsLLY", "two")]
        >>> family = ak.analysis.Family("example", rows)
        >>> [(found.a.name, found.b.name) for found in family.references(limit=100)]
        [('one', 'two')]
        """
        return [self.reference(*couple) for couple in self.couples(limit, seed)]

    def scores(self, other: "Family") -> tuple[float, float]:
        """Judge another multiple alignment of the same sequences, in the same order, by this one.

        Parameters
        ----------
        other : Family
            Its letter case does not matter.

        Returns
        -------
        sp, tc : float
            The share of all trusted pairs that it has (sum of pairs), and of the columns with
            trusted pairs in which it has every one (total column).

        Examples
        --------
        >>> import alignkit as ak
        >>> known = ak.analysis.Family("known", map(ak.Record, ["MKWV", "MK-V", "MKWV"]))
        >>> known.scores(ak.analysis.Family("mine", map(ak.Record, ["MKWV", "MKV-", "MKWV"])))
        (0.8, 0.75)
        """
        if [x.residues for x in self.sequences] != [x.residues for x in other.sequences]:
            raise InputError(f"{other.name} does not hold the sequences of {self.name}, in order")
        trusted = self._trusted[self._present]
        ours, theirs = (np.nonzero(x._present)[1][trusted] for x in (self, other))
        sizes, width = np.bincount(ours), len(other.rows[0])
        if not (sizes > 1).any():
            raise InputError(f"{self.name} has no trusted pairs: those must be in upper case")
        together, counts = np.unique(ours * width + theirs, return_counts=True)
        whole = (counts > 1) & (counts == sizes[together // width])
        sp = (counts * (counts - 1)).sum() / (sizes * (sizes - 1)).sum()
        return float(sp), float(whole.sum() / (sizes > 1).sum())

    def _pairs(self, first: int, second: int, counted: Bools) -> Ints:
        positions = self._present[[first, second]].cumsum(axis=1) - 1
        pairs: Ints = positions.T[counted[first] & counted[second]]
        return pairs

    @functools.cached_property
    def _letters(self) -> Ints:
        text = "".join(row.residues for row in self.rows).encode("ascii", "replace")
        return np.frombuffer(text, np.uint8).reshape(len(self.rows), len(self.rows[0]))

    @functools.cached_property
    def _present(self) -> Bools:
        return ~np.isin(self._letters, list(_GAPS.encode()))

    @functools.cached_property
    def _trusted(self) -> Bools:
        return (self._letters >= ord("A")) & (self._letters <= ord("Z"))


def read_families(*paths: str | os.PathLike[str]) -> list[Family]:
    r"""Read multiple reference alignments, one from each file.

    Parameters
    ----------
    *paths : str or path
        Alignment files, or folders, which stand for all the files within them. There, a file that
        is plainly something else, such as a README, is passed over with a warning.

    Raises
    ------
    InputError
        If a file is not an alignment, or has no trusted (upper-case) pair.

    Examples
    --------
    >>> from pathlib import Path
    >>> from alignkit.analysis import read_families
    >>> size = Path("family.afa").write_text(">one\nMKWVTF\n>two\nMKW-TF\n")
    >>> [(family.name, len(family.rows)) for family in read_families("family.afa")]
    [('family.afa', 2)]
    """
    families = [Family(str(path), read_alignment(path)) for path in _files(map(Path, paths))]
    for family in families:
        if not family.couples():
            raise InputError(f"{family.name} has no trusted pairs: those must be in upper case")
    return families


def read_other_alignment(path: str, family: Family) -> tuple[Family, Family]:
    """Read another alignment of a family's sequences. Returns both, cut to their shared rows."""
    other = Family(path, read_alignment(path))
    left, ours, theirs = list(zip(other.sequences, other.rows, strict=True)), [], []
    for sequence, row in zip(family.sequences, family.rows, strict=True):
        if same := [entry for entry in left if entry[0].residues == sequence.residues]:
            left.remove(found := max(same, key=lambda entry: entry[0].name == sequence.name))
            ours.append(row)
            theirs.append(found[1])
    if len(ours) < 2 or not Family(family.name, ours).couples():
        raise InputError(
            f"{path} must hold, in full, two sequences with trusted pairs in {family.name}"
        )
    return Family(family.name, ours), Family(path, theirs)


def _files(paths: Iterable[Path]) -> Iterator[Path]:
    seen = set()
    for path in paths:
        found = [path]
        if path.is_dir():
            within = (file.relative_to(path) for file in sorted(path.rglob("*")) if file.is_file())
            found = [path / file for file in within if all(part[0] != "." for part in file.parts)]
            if not found:
                raise InputError(f"{path}: the folder holds no files")
            others = set(filter(is_other_file, found))
            if not (found := [file for file in found if file not in others]):
                raise InputError(f"{path}: the folder holds no alignment")
            if others:
                names = listing(sorted(str(x.relative_to(path)) for x in others), len(others))
                warn(f"{path}: passed over what is no alignment: {names}")
        for file in found:
            if file.resolve() not in seen:
                seen.add(file.resolve())
                yield file
