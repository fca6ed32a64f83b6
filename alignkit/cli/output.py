"""Where a command's result goes, and in which format."""

import contextlib
import importlib
import re
import sys
from collections.abc import Callable, Iterator, Mapping
from pathlib import Path
from typing import Any, BinaryIO

import click

from alignkit.discovery import registry
from alignkit.ensembles.format import Format, Result
from alignkit.files.atomic import whole_file
from alignkit.support.errors import OptionError

_COMPRESSORS = {".gz": "gzip", ".bz2": "bz2", ".xz": "lzma"}
_ARCHIVES = (".7z", ".bgz", ".br", ".lz4", ".lzma", ".rar", ".tar", ".tgz", ".z", ".zip", ".zst")
_FOREIGN = re.compile(
    r"\.(arrow|bam|bed|cram|db|docx?|eps|fastq|feather|fq|gbk?|gff3?|gif|gtf|h5|hdf5|jpe?g|jsonl"
    r"|maf|msf|ndjson|nex(us)?|np[yz]|ods|phy(lip)?|pickle|pkl|psl|rds|sqlite|tiff?|toml|vcf|xlsx?"
    r"|xml|ya?ml)"
)
"""The extensions of well-known formats that alignkit does not write."""
_READ_FROM = ("files", "given", "reference", "draw", "scoring", "holdout")
"""The parameters that may name a file to read, or a folder of them."""


def output_options(command: Callable[..., None]) -> Callable[..., None]:
    """Add `-o` and `--format`.

    Parameters
    ----------
    command : callable
        The function of a click command. It gets `output` and `format_name`, ready for `emit`.

    Examples
    --------
    >>> import click
    >>> from alignkit.cli import output_options
    >>> @click.command()
    ... @output_options
    ... def show(output, format_name):
    ...     print(output, format_name)
    >>> show.main(["-o", "result.json"], standalone_mode=False)
    result.json None
    """
    click.option(
        "--format",
        "format_name",
        metavar="NAME",
        help="The output format: text, json, fasta, clustal, stockholm, emboss, sam, paf, tsv, "
        "parquet and more. [default: by the file's extension, else text]",
    )(command)
    return click.option(
        "-o", "--output", metavar="FILE", help="Write to this file. [default: standard output]"
    )(command)


@contextlib.contextmanager
def output_stream(output: str | None, *, binary: bool = False) -> Iterator[BinaryIO]:
    """Open a command's output as a binary stream, for a `with` block.

    Parameters
    ----------
    output : str or None
        None or "-" is standard output. A file is written whole or not at all, and compressed if its
        name ends in .gz, .bz2 or .xz.
    binary : bool
        Whether the content is unfit for a terminal.

    Raises
    ------
    OptionError
        If binary content would go to a terminal, the file is one of the command's inputs, or its
        name asks for another compression.

    Examples
    --------
    >>> from alignkit.cli import output_stream
    >>> from alignkit.io import read_text
    >>> with output_stream("note.txt.gz") as stream:
    ...     size = stream.write(b"done")
    >>> read_text("note.txt.gz")
    'done'
    """
    if output is None or output == "-":
        if binary and sys.stdout.isatty():
            raise OptionError("output", "is needed: this format is not for a terminal")
        yield sys.stdout.buffer
        return
    if (suffix := Path(output).suffix.lower()) in _ARCHIVES:
        raise OptionError("output", f"can be compressed as .gz, .bz2 or .xz, not as {suffix}")
    _protect_inputs(output)
    with whole_file(output) as stream:
        if compressor := _COMPRESSORS.get(suffix):
            with _compressed(compressor, stream) as compressed:
                yield compressed
        else:
            yield stream


def _compressed(compressor: str, stream: BinaryIO) -> Any:
    module = importlib.import_module(compressor)
    if compressor == "gzip":  # or it would record the time, and the temporary file's name
        return module.GzipFile("", "wb", compresslevel=6, fileobj=stream, mtime=0)
    return module.open(stream, "wb")


def _protect_inputs(output: str) -> None:
    """Raise OptionError if the output is a file that the running command reads."""
    context = click.get_current_context(silent=True)
    given = context.params if context else {}
    for value in filter(None, map(given.get, _READ_FROM)):
        for file in [value] if isinstance(value, str) else value:
            with contextlib.suppress(OSError):
                within = Path(file).rglob("*") if Path(file).is_dir() else [Path(file)]
                for read in within if Path(output).is_file() else []:
                    if read.exists() and read.samefile(output):
                        raise OptionError("output", f"would overwrite the input {read}")


class _PlainRows(Format):
    """The gapped rows of each alignment: the output where no plugin offers "text"."""

    def write(self, result: Result, stream: BinaryIO) -> None:
        stream.write("\n".join(f"{alignment}\n" for alignment in result.alignments).encode())


def _extension(output: str | None) -> str:
    """In lower case, and before that of any compression."""
    name = Path((output or "").lower())
    return Path(name.stem).suffix if name.suffix in (*_COMPRESSORS, *_ARCHIVES) else name.suffix


def names_a_format(suffix: str) -> bool:
    """Whether an extension promises a format: a registered one, or another that is well known."""
    if suffix in (*_COMPRESSORS, *_ARCHIVES) or _FOREIGN.fullmatch(suffix):
        return True
    return bool(suffix) and any(suffix in extensions for extensions in _extensions().values())


def _extensions() -> dict[str, tuple[str, ...]]:
    """Those of each format. One that was registered with them is not imported."""
    listed = {name: tuple(text.split()) for name, text in registry.summaries("formats").items()}
    others = registry.usable("formats", Format, but=listed)
    return listed | {name: format_.extensions for name, format_ in others.items()}


def format_among(output: str | None, formats: Mapping[str, str]) -> str:
    """Choose by the file's extension, for a command that has formats of its own.

    Parameters
    ----------
    output : str or None
        The file; None for standard output.
    formats : dict
        The name of the format for each extension. The first is the default, which an extension
        that promises nothing, such as .out, also gets.

    Raises
    ------
    OptionError
        If the extension is that of a format which the command does not write.

    Examples
    --------
    >>> from alignkit.cli import format_among
    >>> format_among("report.json.gz", {".txt": "text", ".json": "json"})
    'json'
    """
    if (suffix := _extension(output)) in formats:
        return formats[suffix]
    if output and names_a_format(suffix):
        _protect_inputs(output)  # the graver fault, if it is both
        choices = ", ".join(formats)
        raise OptionError("output", f"cannot be a {suffix} file here: end its name in {choices}")
    return next(iter(formats.values()))


def choose_format(output: str | None, format_name: str | None) -> Format:
    """The format that was named, or else the one for the file's extension, or else text."""
    suffix = _extension(output)
    if not (format_name or suffix or "text" in registry.names("formats")):
        return _PlainRows()
    if format_name or not suffix:
        return registry.find("formats", format_name or "text", Format)
    formats = _extensions()
    claims = [name for name, extensions in formats.items() if suffix in extensions]
    if len(claims) != 1:
        choices = ", ".join(sorted(claims or formats))
        raise OptionError("format", f"is needed for a file ending in {suffix!r}: one of {choices}")
    return registry.find("formats", claims[0], Format)


def emit(compute: Callable[[], Result], output: str | None, format_name: str | None) -> None:
    """Compute a result and write it. A bad format or file is reported before the work starts.

    Parameters
    ----------
    compute : callable
        Takes no arguments, and returns the `Result`.
    output : str or None
        The file; None for standard output.
    format_name : str or None
        A registered format. By default it follows the file's extension, or is text.

    Examples
    --------
    >>> import alignkit as ak
    >>> ensemble = ak.ensemble("CPSGCTNFKCA", "CPTGNYKCA", scoring="blosum62")
    >>> from alignkit.cli import emit
    >>> from alignkit.io import Result, read_text
    >>> emit(lambda: Result("align", ensemble, [ensemble.optimal()]), "best.txt", "cigar")
    >>> read_text("best.txt").strip()
    '4M2D5M'
    """
    format_ = choose_format(output, format_name)
    with output_stream(output, binary=format_.binary) as stream:
        format_.write(compute(), stream)
