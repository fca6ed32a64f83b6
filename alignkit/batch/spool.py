"""Input that was read once, kept on disk so that it can be gone through again."""

import hashlib
import itertools
import marshal
import tempfile
from collections.abc import Iterable, Iterator
from typing import TypeAlias

Fields: TypeAlias = tuple[str, ...]

_BLOCK = 1 << 16  # characters


class Spool:
    """Rows of text, with their number, size and digest. One pass may be under way at a time."""

    def __init__(self, rows: Iterable[Fields], identifying: int) -> None:
        """The digest covers the first `identifying` fields of each row."""
        self.count = self.size = 0
        self._file = tempfile.TemporaryFile()  # noqa: SIM115 - until close()
        digest = hashlib.sha256()
        try:
            for block, size in _blocks(rows):
                self.count, self.size = self.count + len(block), self.size + size
                fields = (field for row in block for field in row[:identifying])
                digest.update("\0".join([*fields, ""]).encode(errors="replace"))
                marshal.dump(marshal.dumps(block), self._file)  # as bytes: far faster to load
        except BaseException:
            self.close()
            raise
        self.digest = digest.hexdigest()

    def __iter__(self) -> Iterator[Fields]:
        return itertools.chain.from_iterable(self._stored())

    def _stored(self) -> Iterator[list[Fields]]:
        self._file.seek(0)
        while self._file.peek(1):
            yield marshal.loads(marshal.load(self._file))

    def close(self) -> None:
        self._file.close()


def _blocks(rows: Iterable[Fields]) -> Iterator[tuple[list[Fields], int]]:
    block, size = [], 0
    for row in rows:
        block.append(row)
        size += sum(map(len, row)) + len(row)
        if size >= _BLOCK:
            yield block, size
            block, size = [], 0
    yield block, size
