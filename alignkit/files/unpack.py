"""The bytes of a file or of standard input, unpacked if they are compressed."""

import contextlib
import importlib
import io
import re
import sys
from collections.abc import Generator, Iterator
from contextvars import ContextVar
from pathlib import Path
from typing import Any, BinaryIO

from alignkit.support.errors import InputError, TooLargeError
from alignkit.support.memory import format_size, parse_size

STANDARD_INPUT = "-"

_CHUNK = 1 << 18
_MODULES = {b"\x1f\x8b": "zlib", b"\xfd7zXZ\0": "lzma"} | {
    b"BZh%d%s" % (level, mark): "bz2" for level in range(1, 10) for mark in (b"1AY&SY", b"\x17rE8P")
}
_PIECE = 1 << 15  # of compressed bytes: what is left of one is copied at the end of each stream
_BGZF = re.compile(rb"\x1f\x8b\x08\x04.{8}BC\x02\0", re.DOTALL)
_HEADER = 16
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
    try:
        library: Any = importlib.import_module(module)
    except ImportError:
        raise InputError(f"{source} is compressed, but this Python lacks {module!r}") from None
    total, given, chunk = 0, _limit.get(), bytearray()
    damage = getattr(library, "LZMAError", None) or getattr(library, "error", OSError)
    try:
        for piece in _streams(packed, library):
            total += len(piece)
            if total > (limit := given or max(_FREE_BYTES, _FREE_RATIO * packed.count)):
                raise TooLargeError(
                    f"{source} unpacks to more than the limit of {format_size(limit)}; "
                    "raise it with --max-unpacked (alignkit.io.unpack_limit in Python)"
                )
            chunk += piece
            if len(chunk) >= _CHUNK:
                yield bytes(chunk)
                chunk.clear()
    except EOFError as error:
        raise InputError(f"{source}: the compressed data are cut short{error}") from None
    except damage as error:
        raise InputError(f"{source}: the compressed data are damaged ({error})") from None
    if chunk:
        yield bytes(chunk)


def _streams(packed: _Resumed, library: Any) -> Iterator[bytes]:
    """Unpack streams that lie back to back, with or without zeros between them.

    `bz2.open` and `lzma.open` stop silently at a later stream that is padded or damaged, and
    `gzip.open` does not know that BGZF must end in an empty block.
    """
    data, lacks_end = b"", False
    while data := _after_padding(data, packed):
        is_block = bool(_BGZF.match(data))
        if lacks_end and not is_block:
            break
        stream, size = _decompressor(library), 0
        while True:
            piece = stream.decompress(data, _CHUNK)
            size += len(piece)
            yield piece
            if stream.eof:
                break
            data = getattr(stream, "unconsumed_tail", b"")  # only zlib hands input back
            if not (piece or data) and not (data := packed.read(_PIECE)):
                raise EOFError
        data, lacks_end = stream.unused_data, is_block and size > 0
    if lacks_end:
        raise EOFError(": bgzip's end block is missing")


def _after_padding(data: bytes, packed: _Resumed) -> bytes:
    """The start of the next stream, with at least its header; empty at the end of the file."""
    while len(data := data.lstrip(b"\0")) < _HEADER and (more := packed.read(_PIECE)):
        data += more
    return data


def _decompressor(library: Any) -> Any:
    if library.__name__ == "zlib":
        return library.decompressobj(wbits=31)  # with gzip's header and checksum
    if library.__name__ == "lzma":
        return library.LZMADecompressor(library.FORMAT_XZ)
    return library.BZ2Decompressor()
