"""Where a command's result goes, and in which format."""

import contextlib
import importlib
import sys
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any, BinaryIO

import click

from alignkit.discovery import registry
from alignkit.ensembles.format import Format, Result
from alignkit.files.atomic import whole_file
from alignkit.support.errors import OptionError

_PACKERS = {".gz": "gzip", ".bz2": "bz2", ".xz": "lzma"}
_READ_FROM = ("files", "given", "reference", "draw", "scoring", "holdout")
"""The parameters that may name a file to read, or a folder of them."""


def output_options(command: Callable[..., None]) -> Callable[..., None]:
    """Add -o and --format, which arrive as `output` and `format_name`, for `emit`."""
    click.option(
        "--format",
        "format_name",
        metavar="NAME",
        help="text, json, fasta, clustal, stockholm, emboss, sam, paf, tsv, parquet and more. "
        "[default: by the file's extension, else text]",
    )(command)
    return click.option(
        "-o", "--output", metavar="FILE", help="Write here. [default: standard output]"
    )(command)


@contextlib.contextmanager
def output_stream(output: str | None, *, binary: bool = False) -> Iterator[BinaryIO]:
    """Standard output, or a file that is written whole or not at all, packed as its name says."""
    if output is None or output == "-":
        if binary and sys.stdout.isatty():
            raise OptionError("output", "is needed: this format is not for a terminal")
        yield sys.stdout.buffer
        return
    _spare_inputs(output)
    with whole_file(output) as stream:
        if packer := _PACKERS.get(Path(output).suffix.lower()):
            with _packed(packer, stream) as packed:
                yield packed
        else:
            yield stream


def _packed(packer: str, stream: BinaryIO) -> Any:
    module = importlib.import_module(packer)
    if packer == "gzip":  # or it would record the time, and the name of the draft
        return module.GzipFile("", "wb", compresslevel=6, fileobj=stream, mtime=0)
    return module.open(stream, "wb")


def _spare_inputs(output: str) -> None:
    context = click.get_current_context(silent=True)
    given = context.params if context else {}
    for value in filter(None, map(given.get, _READ_FROM)):
        for file in [value] if isinstance(value, str) else value:
            with contextlib.suppress(OSError):
                within = Path(file).rglob("*") if Path(file).is_dir() else [Path(file)]
                for read in within if Path(output).is_file() else []:
                    if read.exists() and read.samefile(output):
                        raise OptionError("output", f"would overwrite the input {read}")


def choose_format(output: str | None, format_name: str | None) -> Format:
    name = Path(output or "")
    suffix = Path(name.stem if name.suffix.lower() in _PACKERS else name).suffix.lower()
    if format_name or not suffix:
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
