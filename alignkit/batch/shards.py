"""A folder of Parquet shards, which a later run can complete.

There is no journal to fall out of step: a shard appears whole or not at all, and its own header
says which batch it belongs to.
"""

import contextlib
import io
import json
import os
from collections.abc import Iterable, Iterator, Mapping
from pathlib import Path
from typing import Any

import attrs
import polars as pl

from alignkit.files.atomic import whole_file
from alignkit.files.parquet import HEADER_KEY
from alignkit.support.errors import InputError
from alignkit.support.signals import if_killed
from alignkit.support.text import json_text

FORMAT, VERSION = "alignkit.batch", 2
_NOT_IN_VERSION_1 = ("aligned_pairs", "looks_unrelated", "strand", "strand_in_doubt")

_MUST_AGREE = {
    "version": "in another format version",
    "alignkit": "by another version of alignkit",
    "input_digest": "from other input",
    "options_digest": "with other options",
    "shard_size": "with another --shard-size",
}
_MOST_ROWS, _MOST_CELLS = 10_000, 10**10


def default_shard_size(cells: float) -> int:
    """Rows to a shard, for pairs of that many cells: a kill should lose no more than seconds."""
    return max(1, min(_MOST_ROWS, int(_MOST_CELLS / max(cells, 1))))


def begun_as_version_1(folder: Path) -> bool:
    """Whether a folder has shards of version 1. It is then finished in that version too."""
    first = min(folder.glob("*.parquet"), default=None) if folder.is_dir() else None
    header = _header(first) if first else {}
    return (header.get("format"), header.get("version")) == (FORMAT, 1)


def _header(path: Path) -> dict[str, Any]:
    try:
        with path.open("rb") as file:
            found = json.loads(pl.read_parquet_metadata(file).get(HEADER_KEY, "{}"))
    except (OSError, ValueError, pl.exceptions.PolarsError):
        raise InputError(f"{path} is damaged; delete it, or write to another folder") from None
    return found if isinstance(found, dict) else {}


def _fingerprint(header: Mapping[str, Any]) -> object:
    """The scoring's. Version 1 has none."""
    scoring = header.get("scoring")
    return scoring.get("fingerprint") if isinstance(scoring, dict) else None


@attrs.frozen
class Shards:
    """Shard k holds the `size` pairs from number k * size on."""

    folder: Path
    total: int
    size: int
    about: Mapping[str, Any]
    version: int = VERSION

    @property
    def count(self) -> int:
        return -(-self.total // self.size)

    def numbers(self, shard: int) -> range:
        return range(self.total)[shard * self.size : (shard + 1) * self.size]

    def path(self, shard: int) -> Path:
        width = max(5, len(str(self.count)))
        return self.folder / f"part-{shard:0{width}}-of-{self.count:0{width}}.parquet"

    def header(self, shard: int) -> dict[str, Any]:
        layout = {"pairs": self.total, "shards": self.count, "shard_size": self.size}
        return {"format": FORMAT, "version": self.version, **self.about, **layout, "shard": shard}

    @contextlib.contextmanager
    def claim(self) -> Iterator[set[int]]:
        """Take the folder for this run, and give the shards that it already has."""
        if self.folder.exists() and not self.folder.is_dir():
            raise InputError(f"{self.folder} is a file; a batch needs a folder for its shards")
        is_new = not self.folder.exists()

        def remove_if_unused() -> None:
            if is_new and not any(self.folder.iterdir()):
                self.folder.rmdir()

        self.folder.mkdir(parents=True, exist_ok=True)
        with _locked(self.folder):
            done = {self._number_of(path) for path in sorted(self.folder.glob("*.parquet"))}
            for draft in self.folder.glob(".part-*.parquet.*.part"):
                draft.unlink()
            try:
                with if_killed(remove_if_unused):
                    yield done
            finally:
                remove_if_unused()

    def missing(self, done: set[int]) -> Iterator[range]:
        return (self.numbers(shard) for shard in range(self.count) if shard not in done)

    def write(self, frames: Iterable[pl.DataFrame]) -> None:
        """Write each shard as soon as its last row arrives."""
        held = []
        for frame in frames:
            held.append(frame)
            last = frame["pair"][-1]
            if last == self.numbers(shard := last // self.size)[-1]:
                self._write(shard, pl.concat(held, rechunk=True))
                held.clear()

    def _write(self, shard: int, rows: pl.DataFrame) -> None:
        if self.version == 1:
            rows = rows.drop(_NOT_IN_VERSION_1)
        # Through memory, since polars would turn a full disk into an error of its own.
        content = io.BytesIO()
        rows.write_parquet(content, metadata={HEADER_KEY: json_text(self.header(shard))})
        with whole_file(self.path(shard)) as stream:
            stream.write(content.getbuffer())
            stream.flush()
            os.fsync(stream.fileno())

    def _number_of(self, path: Path) -> int:
        """The number of an existing shard. Raises InputError unless it belongs to this batch."""
        advice = "write to another folder"
        if (found := _header(path)).get("format") != FORMAT:
            raise InputError(f"{path} is no shard of a batch; {advice}")
        shard = found.get("shard")
        for key, difference in _MUST_AGREE.items():
            if found.get(key) != self.header(0)[key]:
                raise InputError(f"{path} was made {difference}; repeat its command, or {advice}")
        if _fingerprint(found) != _fingerprint(self.about):
            difference = "with another scoring, or with other values in it"
            raise InputError(f"{path} was made {difference}; use that one, or {advice}")
        if not isinstance(shard, int) or path != self.path(shard):
            raise InputError(f"{path} is a renamed shard; delete it, or {advice}")
        return shard


@contextlib.contextmanager
def _locked(folder: Path) -> Iterator[None]:
    """Keep other runs out, where the system can. The lock ends with the process."""
    with contextlib.ExitStack() as stack:
        with contextlib.suppress(ImportError):  # Windows has no such locks
            import fcntl

            descriptor = os.open(folder, os.O_RDONLY)
            stack.callback(os.close, descriptor)
            try:
                fcntl.flock(descriptor, fcntl.LOCK_EX | fcntl.LOCK_NB)
            except BlockingIOError:
                raise InputError(f"another batch is writing to {folder}") from None
            except OSError:
                pass  # some network file systems have no locks
        yield
