"""Reference alignments, in which upper-case residues are trusted."""

import functools
import os
import zlib
from collections.abc import Iterable, Iterator
from pathlib import Path

import attrs
import numpy as np

from alignkit.io import read_alignment
from alignkit.sequences.molecule import comparable
from alignkit.sequences.record import Record, ungapped
from alignkit.support.arrays import Bools, Ints
from alignkit.support.errors import InputError, whole_number

_GAPS = "-.~"


@attrs.frozen(eq=False)
class Reference:
    """Two sequences, their trusted (p, 2) `pairs`, and which residues of `a` are `trusted`."""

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
    """A multiple alignment as gapped `rows`. A pair is trusted if both residues are upper case."""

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
        """All the pairs of two rows, trusted or not."""
        return self._pairs(first, second, self._present)

    def reference(self, first: int, second: int) -> Reference:
        """The reference of two rows."""
        a, b = self.sequences[first], self.sequences[second]
        trusted = self._trusted[first, self._present[first]]
        return Reference(a, b, self._pairs(first, second, self._trusted), trusted, self.name)

    def couples(self, limit: int | None = None, seed: int = 0) -> list[tuple[int, int]]:
        """The pairs of rows that share a trusted column, or a random `limit` of them."""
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
        """The reference of each of the `couples`."""
        return [self.reference(*couple) for couple in self.couples(limit, seed)]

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
    """A family for each alignment file. A folder stands for all the files within it."""
    families = [Family(str(path), read_alignment(path)) for path in _files(map(Path, paths))]
    for family in families:
        if not family.couples():
            raise InputError(f"{family.name} has no trusted pairs: those must be in upper case")
    return families


def read_rival(path: str, family: Family) -> tuple[Family, Family]:
    """A family and another alignment of its sequences, each cut to the rows that both hold."""
    rival = Family(path, read_alignment(path))
    left, ours, theirs = list(zip(rival.sequences, rival.rows, strict=True)), [], []
    for sequence, row in zip(family.sequences, family.rows, strict=True):
        if same := [entry for entry in left if entry[0].residues == sequence.residues]:
            left.remove(found := max(same, key=lambda entry: entry[0].name == sequence.name))
            ours.append(row)
            theirs.append(found[1])
    if len(ours) < 2 or not Family(family.name, ours).couples():
        raise InputError(
            f"{path} must spell out, in full, two sequences with trusted pairs in {family.name}"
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
        for file in found:
            if file.resolve() not in seen:
                seen.add(file.resolve())
                yield file
