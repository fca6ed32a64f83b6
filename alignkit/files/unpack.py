"""The bytes of a file or of standard input, unpacked if they are compressed."""

import contextlib
import importlib
import io
import sys
from collections.abc import Generator, Iterator
from contextvars import ContextVar
from pathlib import Path
from typing import Any, BinaryIO

from alignkit.support.errors import InputError, TooLargeError
from alignkit.support.memory import format_size, parse_size

STANDARD_INPUT = "-"

_CHUNK = 1 << 18
_MODULES = {b"\x1f\x8b": "gzip", b"\xfd7zXZ\0": "lzma"} | {
    b"BZh%d%s" % (level, mark): "bz2" for level in range(1, 10) for mark in (b"1AY&SY", b"\x17rE8P")
}
# Sequences shrink 2 to 10 times, so real databases of any size pass, and a zip bomb stops.
_FREE_BYTES, _FREE_RATIO = 100 * 10**6, 50

_limit: ContextVar[int | None] = ContextVar("alignkit_max_unpacked", default=None)


@contextlib.contextmanager
def unpack_limit(size: int | str) -> Iterator[None]:
    """Set how large a compressed file may become, for those read within a `with` block.

    The default limit is 100 MB or 50 times the file's size, whichever is more. A file that passes
    the limit raises `TooLargeError`.

    Parameters
    ----------
    size : int or str
        Bytes, or text such as "20GB".

    Examples
    --------
    >>> import gzip
    >>> from pathlib import Path
    >>> from alignkit.io import read_text, unpack_limit
    >>> size = Path("sequence.gz").write_bytes(gzip.compress(b"MKWVTF"))
    >>> with unpack_limit("20GB"):
    ...     read_text("sequence.gz")
    'MKWVTF'
    """
    token = _limit.set(parse_size("max_unpacked", size))
    try:
        yield
    finally:
        _limit.reset(token)


def source_name(path: str) -> str:
    """What messages call a file."""
    return "standard input" if path == STANDARD_INPUT else path


def byte_chunks(path: str) -> Generator[bytes, None, None]:
    """Yield the unpacked content in chunks, of which only the last may be short. Pipes work too."""
    try:
        with _opened(path) as file:
            start = file.read(_CHUNK)
            stream = _Resumed(start, file)
            if module := next((m for mark, m in _MODULES.items() if start.startswith(mark)), None):
                yield from _unpacked(stream, module, source_name(path))
            else:
                yield from iter(lambda: stream.read(_CHUNK), b"")
    except OSError as error:
        raise InputError(f"cannot read {source_name(path)}: {error.strerror or error}") from None


def _opened(path: str) -> contextlib.AbstractContextManager[BinaryIO]:
    if path == STANDARD_INPUT:
        if sys.stdin is None:
            raise OSError("it is closed")
        return contextlib.nullcontext(sys.stdin.buffer)
    if not path or "\0" in path:
        raise InputError(f"{path!r} is not the name of a file")
    return Path(path).open("rb")


class _Resumed(io.RawIOBase):
    """A stream with its first chunk, already read, put back in front. Counts the bytes read."""

    def __init__(self, start: bytes, rest: BinaryIO) -> None:
        self._start, self._rest = io.BytesIO(start), rest if len(start) == _CHUNK else io.BytesIO()
        self.count = 0

    def readable(self) -> bool:
        return True

    def read(self, size: int = -1) -> bytes:
        data = self._start.read(size)
        data += self._rest.read(size - len(data))
        self.count += len(data)
        return data


def _unpacked(packed: _Resumed, module: str, source: str) -> Iterator[bytes]:
    import zlib

    try:
        library: Any = importlib.import_module(module)
    except ImportError:
        raise InputError(f"{source} is compressed, but this Python lacks {module!r}") from None
    total, given = 0, _limit.get()
    try:
        with library.open(packed) as stream:
            while chunk := stream.read(_CHUNK):
                total += len(chunk)
                if total > (limit := given or max(_FREE_BYTES, _FREE_RATIO * packed.count)):
                    raise TooLargeError(
                        f"{source} unpacks to more than the limit of {format_size(limit)}; "
                        "raise it with --max-unpacked (alignkit.io.unpack_limit in Python)"
                    )
                yield chunk
    except (EOFError, OSError, zlib.error, getattr(library, "LZMAError", OSError)) as error:
        fault = "cut short" if isinstance(error, EOFError) else f"damaged ({error})"
        raise InputError(f"{source}: the compressed data are {fault}") from None
