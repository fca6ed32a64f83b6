"""Where a sequence's embedding comes from: ESM-2, or arrays that the user has computed."""

import functools
import hashlib
import os
import zipfile
from collections.abc import Hashable, Iterator, Mapping, Sequence
from pathlib import Path
from typing import Any, Protocol, TypeAlias

import attrs
import numpy as np

from alignkit import Record
from alignkit.plugin import Floats, InputError, OptionError
from alignkit_plm.weights import Checkpoint, load_encoder

Arrays: TypeAlias = str | os.PathLike[str] | Mapping[str, Any]


def sequence_digest(record: Record) -> str:
    """SHA-256 of the residues in upper case."""
    return hashlib.sha256(record.residues.upper().encode()).hexdigest()


class Embeddings(Protocol):
    """A source of embeddings."""

    def __call__(self, records: Sequence[Record]) -> Iterator[Floats]:
        """For each record in turn, an array with a row for each residue."""

    def key(self, record: Record) -> Hashable:
        """What a record's embedding depends on."""

    def fingerprint(self) -> str:
        """A text that changes whenever an embedding could."""


@attrs.frozen
class Computed:
    """Embeddings from ESM-2, which is loaded when it is first needed."""

    checkpoint: Checkpoint
    folder: Path | None = None
    device: str = "cpu"

    def __call__(self, records: Sequence[Record]) -> Iterator[Floats]:
        if records:
            encoder = load_encoder(self.checkpoint, self.folder, self.device)
            yield from encoder([record.residues.upper() for record in records])

    def key(self, record: Record) -> str:
        return record.residues.upper()

    def fingerprint(self) -> str:
        return self.checkpoint.sha256


@attrs.frozen(eq=False)
class Supplied:
    """The user's arrays, each under a record's name or its `sequence_digest`.

    `place` is a folder of .npy files, an .npz file or a mapping.
    """

    place: Path | Mapping[str, Any]
    _served: dict[str, str] = attrs.field(factory=dict, init=False, repr=False)  # digests, by name

    def __call__(self, records: Sequence[Record]) -> Iterator[Floats]:
        return map(self._checked, records)

    def key(self, record: Record) -> tuple[str, str]:
        return record.name, record.residues.upper()

    def fingerprint(self) -> str:
        return self._digest

    @functools.cached_property
    def _digest(self) -> str:
        digest = hashlib.sha256()
        for name in sorted(self._arrays):
            digest.update(name.encode() + self._read(name).tobytes())
        return digest.hexdigest()

    @functools.cached_property
    def _arrays(self) -> Mapping[str, Any]:
        if not isinstance(self.place, Path):
            return self.place
        if self.place.is_dir():
            return {path.stem: path for path in self.place.glob("*.npy")}
        arrays: Mapping[str, Any] = np.load(self.place)
        return arrays

    def _read(self, name: str) -> Floats:
        try:
            found = self._arrays[name]
            return np.asarray(np.load(found) if isinstance(found, Path) else found, np.float32)
        except (OSError, EOFError, TypeError, ValueError, zipfile.BadZipFile):
            raise InputError(f"the embedding {name!r} is not an array of numbers") from None

    def _checked(self, record: Record) -> Floats:
        digest = sequence_digest(record)
        name = next((x for x in (digest, record.name) if x in self._arrays), None)
        if name is None:
            raise InputError(f"{record.place} has no embedding: none is named {record.name!r}")
        states = self._read(name)
        if states.ndim != 2 or len(states) != len(record):
            raise InputError(
                f"{record.place} has {len(record)} residues, but its embedding has the shape "
                f"{states.shape}; it needs a row for each residue, and none for special tokens"
            )
        if not np.isfinite(states).all():
            raise InputError(f"the embedding of {record.place} holds NaN or infinity")
        if self._served.setdefault(name, digest) != digest:
            raise InputError(
                f"two different sequences are named {name!r}, and would share one embedding; "
                "rename one, or name the arrays after the SHA-256 of their residues"
            )
        return states


def supplied(option: str, arrays: Arrays) -> Supplied:
    """The embeddings that an option names."""
    if isinstance(arrays, Mapping):
        return Supplied(arrays)
    path = given_path(option, "embeddings", arrays)
    if not (path.is_dir() or zipfile.is_zipfile(path)):
        raise OptionError(option, f"needs a folder of .npy files or an .npz file, not '{path}'")
    return Supplied(path)


def given_path(option: str, keyword: str, given: str | os.PathLike[str] | float) -> Path:
    """In a scoring's name, a folder such as 007 arrives as a number, and its spelling is lost."""
    if isinstance(given, int | float) or given == "":
        raise OptionError(option, f"needs a path for {keyword}; put ./ before one that is a number")
    return Path(given).expanduser().absolute()
