"""Running a head on each sequence once, and keeping the result in memory and on disk."""

import contextlib
import hashlib
import os
import zlib
from collections.abc import Hashable, Sequence
from pathlib import Path

import attrs
import numpy as np

from alignkit import Record
from alignkit.io import whole_file
from alignkit.plugin import Floats, PairTerms, PreparedScoring, report_progress
from alignkit_plm.embeddings import Embeddings, sequence_digest
from alignkit_plm.head import OUTPUTS, Head

_SUFFIX = ".v1.zlib"  # with the version of the format
_UNKNOWN = list("X*")


@attrs.frozen
class DiskCache:
    """A file for each sequence. Beyond `most_bytes`, those unused for longest are deleted.

    A file holds little-endian float32 in a zlib stream, which is there for its checksum.
    """

    folder: Path
    most_bytes: int = 2 * 10**9

    def get(self, key: str, length: int) -> "Floats | None":
        """None also if the file is damaged, so that it is written anew."""
        path = self.folder / (key + _SUFFIX)
        try:
            found = np.frombuffer(zlib.decompress(path.read_bytes()), "<f4")
            outputs: Floats = found.reshape(length, OUTPUTS)
        except (OSError, ValueError, zlib.error):
            return None
        with contextlib.suppress(OSError):  # a shared cache may be read-only
            os.utime(path)
        return outputs

    def add(self, key: str, outputs: Floats) -> None:
        with whole_file(self.folder / (key + _SUFFIX)) as stream:
            stream.write(zlib.compress(outputs.astype("<f4").tobytes(), level=0))

    def trim(self) -> None:
        files = []
        for path in self.folder.glob("*" + _SUFFIX):
            with contextlib.suppress(OSError):  # another process may be trimming too
                files.append(((stat := path.stat()).st_mtime_ns, stat.st_size, path))
        room = self.most_bytes
        for _, size, path in sorted(files, reverse=True):
            if (room := room - size) < 0:
                with contextlib.suppress(OSError):
                    path.unlink()


@attrs.frozen(eq=False, kw_only=True)
class Reader(PreparedScoring):
    """The head's own term of the score, in nats. All rungs and modes share one, and its cache."""

    head: Head = attrs.field(repr=False)
    embeddings: Embeddings = attrs.field(repr=False)
    disk: DiskCache | None = None

    def prepare(self, records: Sequence[Record]) -> list[Floats]:
        """The head's outputs for each sequence."""
        known = {at: x for at, x in enumerate(map(self._at_hand, records)) if x is not None}
        new = [at for at in range(len(records)) if at not in known]
        for at, states in zip(new, self.embeddings([records[at] for at in new]), strict=True):
            known[at] = self.head._outputs(states) * _is_informative(records[at])[:, None]
            if self.disk:
                self.disk.add(self._disk_key(records[at]), known[at])
            report_progress("Embedding", len(known) / len(records))
        if self.disk and new:
            self.disk.trim()
        return [known[at] for at in range(len(records))]

    def cache_key(self, record: Record) -> Hashable:
        return self.embeddings.key(record)

    def pair_scores(self, a: Record, b: Record) -> PairTerms:
        left, right = self.head._factors(*self.prepared([a, b]))
        return PairTerms(np.zeros((1, 1)), [0] * len(a), [0] * len(b), left, right)

    def fingerprint(self) -> str:
        """The same on any device, and wherever the weights and the cache lie."""
        both = self.head._digest + self.embeddings.fingerprint()
        return hashlib.sha256(both.encode()).hexdigest()

    def _at_hand(self, record: Record) -> "Floats | None":
        if not len(record):
            return np.zeros((0, OUTPUTS), np.float32)
        return self.disk.get(self._disk_key(record), len(record)) if self.disk else None

    def _disk_key(self, record: Record) -> str:
        return f"{self.head._digest[:16]}-{sequence_digest(record)}"


def _is_informative(record: Record) -> Floats:
    """0 for unknown residues. Their embeddings are all alike, so masks would attract each other."""
    return np.isin(list(record.residues.upper()), _UNKNOWN, invert=True).astype(np.float32)
