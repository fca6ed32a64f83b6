"""The text of a file, whatever its encoding and line ends."""

import codecs
import contextlib
import io
import itertools
import os
import re
from collections.abc import Generator, Iterable, Iterator

from alignkit.files.unpack import byte_chunks, source_name
from alignkit.support.errors import InputError

_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32-le",
    codecs.BOM_UTF32_BE: "utf-32-be",
    codecs.BOM_UTF16_LE: "utf-16-le",
    codecs.BOM_UTF16_BE: "utf-16-be",
}
_NOT_TEXT = {
    b"PK\x03\x04": "a zip archive or an Office document; unpack it, or save it as plain text",
    b"\xd0\xcf\x11\xe0": "an Office document; save it as plain text",
    b"{\\rtf": "rich text (RTF); save it as plain text",
    b"%PDF": "a PDF; save it as plain text",
    b"\x28\xb5\x2f\xfd": "compressed with zstd; pipe it in through 'zstd -dc'",
    b"\x1f\x8b": "compressed twice; unpack it once",
}
# What editors and web pages leave behind: hard spaces, invisible marks and other line ends.
_PLAIN = (
    dict.fromkeys("\xa0\u202f", " ")
    | dict.fromkeys("\x1a\xad\u200b\u200e\u200f\u2060\ufeff", "")
    | dict.fromkeys("\f\x85\u2028\u2029", "\v")
)
# A header whose residues follow after soft breaks, as a word processor may leave them.
_SOFT_RECORD = re.compile(
    r"(?m)^[ \t]*>[^\v\n]*+\v"
    r"(?:(?:[A-Z*\v -]++|[acgtun\v -]++)(?=\s*+(?:>|\Z))|[A-Za-z]{30}.*)"
)
_COLOUR = re.compile(r"\x1b\[[0-9;]*+[mK]")  # as from 'grep --color=always'


class NotTextError(InputError):
    """A file is sound, for all that is known, but is not plain text."""


def _as_windows_1252(error: UnicodeError) -> tuple[str, int]:
    assert isinstance(error, UnicodeDecodeError)
    return error.object[error.start : error.end].decode("cp1252", "replace"), error.end


codecs.register_error("alignkit.windows-1252", _as_windows_1252)


def read_text(path: str | os.PathLike[str]) -> str:
    """Read a whole text file, whatever its compression, encoding and line ends.

    Parameters
    ----------
    path : str or path
        The file. "-" is standard input.

    Raises
    ------
    InputError
        If the file cannot be read, or is not text.

    Examples
    --------
    >>> from alignkit.io import read_text
    >>> read_text("examples/globins.fasta").splitlines()[0]
    '>1GDJ leghaemoglobin, yellow lupin'
    """
    return "".join(text_blocks(os.fspath(path)))


def text_blocks(path: str) -> Generator[str, None, None]:
    """The text in blocks of whole lines."""
    with contextlib.closing(byte_chunks(path)) as chunks:
        unfinished: list[str] = []
        for text in _decoded(chunks, source_name(path)):
            # What a soft break means depends on the next line, so such text waits for more.
            if end := 0 if "\v" in text else text.rfind("\n") + 1:
                yield _plain("".join([*unfinished, text[:end]]))
                unfinished.clear()
            unfinished.append(text[end:])
        if last := "".join(unfinished):
            yield _plain(last)


def _plain(text: str) -> str:
    """Whole lines without colours. A soft break is a space, unless it must be a line's end."""
    if "\x1b" in text:
        text = _COLOUR.sub("", text)
    if "\v" not in text:
        return text
    text = _SOFT_RECORD.sub(lambda found: found[0].replace("\v", "\n"), text.replace("\v>", "\n>"))
    return text.replace("\v", " ")


def lines_of(blocks: Iterable[str]) -> Iterator[str]:
    """Yield each line, stripped of white space at its ends."""
    for block in blocks:
        yield from map(str.strip, block.removesuffix("\n").split("\n"))


def _decoded(chunks: Iterator[bytes], source: str) -> Iterator[str]:
    first = next(chunks, b"")
    for mark, kind in _NOT_TEXT.items():
        if first.startswith(mark):
            raise NotTextError(f"{source} is {kind}")
    encoding = _encoding(first)
    errors = "alignkit.windows-1252" if encoding == "utf-8" else "replace"
    decoder = io.IncrementalNewlineDecoder(codecs.getincrementaldecoder(encoding)(errors), True)
    only_soft_breaks = None
    for chunk in itertools.chain([first], chunks, [b""]):
        text = decoder.decode(chunk, final=not chunk)
        if "\0" in text:
            raise NotTextError(f"{source} holds binary data, not text")
        for odd, plain in _PLAIN.items():
            if odd in text:
                text = text.replace(odd, plain)
        if only_soft_breaks is None:
            only_soft_breaks = "\v" in text and "\n" not in text.strip()
        yield text.replace("\v", "\n") if only_soft_breaks else text


def _encoding(start: bytes) -> str:
    """Guess the encoding from a byte-order mark, or from the zero bytes of UTF-16 and UTF-32."""
    for mark, encoding in _MARKS.items():
        if start.startswith(mark):
            return encoding
    if b"\0" in (start := start[:1024]):
        for encoding in _MARKS.values():
            text = start.decode(encoding, "replace")
            if sum("\t" <= letter <= "~" for letter in text) > 0.75 * len(text):
                return encoding
    return "utf-8"
