"""Where a command's result goes, and in which format."""

import contextlib
import sys
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import BinaryIO

import click

from alignkit import registry
from alignkit.errors import OptionError
from alignkit.io.files import whole_file
from alignkit.io.format import Format, Result


def output_options(command: Callable[..., None]) -> Callable[..., None]:
    """Add -o and --format, which arrive as `output` and `format_name`, for `emit`."""
    click.option(
        "--format",
        "format_name",
        metavar="NAME",
        help="text, json, fasta and more. [default: by the file's extension, else text]",
    )(command)
    return click.option(
        "-o", "--output", metavar="FILE", help="Write here. [default: standard output]"
    )(command)


@contextlib.contextmanager
def output_stream(output: str | None, *, binary: bool = False) -> Iterator[BinaryIO]:
    """Standard output, or a file that is written whole or not at all."""
    if output is None or output == "-":
        if binary and sys.stdout.isatty():
            raise OptionError("output", "is needed: this format is not for a terminal")
        yield sys.stdout.buffer
    else:
        with whole_file(output) as stream:
            yield stream


def choose_format(output: str | None, format_name: str | None) -> Format:
    if format_name or output is None or not (suffix := Path(output).suffix.lower()):
        return registry.find("formats", format_name or "text", Format)
    formats = registry.usable("formats", Format)
    claims = [name for name, format_ in formats.items() if suffix in format_.extensions]
    if len(claims) != 1:
        choices = ", ".join(sorted(claims or formats))
        raise OptionError("format", f"is needed for a file ending in {suffix!r}: one of {choices}")
    return formats[claims[0]]


def emit(compute: Callable[[], Result], output: str | None, format_name: str | None) -> None:
    """Write a result. It is computed only once the format and the file have proved usable."""
    format_ = choose_format(output, format_name)
    with output_stream(output, binary=format_.binary) as stream:
        format_.write(compute(), stream)
