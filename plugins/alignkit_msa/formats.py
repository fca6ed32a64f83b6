"""The formats of a multiple alignment by name and by extension, and writing one to a file."""

import functools
import os
from collections.abc import Callable, Iterable
from typing import BinaryIO, NamedTuple

from alignkit.cli import format_among, output_stream
from alignkit.plugin import OptionError
from alignkit_msa import text
from alignkit_msa.result import MultipleAlignment

Families = Iterable[MultipleAlignment]


class Format(NamedTuple):
    """`holds_several` says whether one file can take replicates."""

    write: Callable[[Families, BinaryIO], None]
    extensions: tuple[str, ...] = ()
    holds_several: bool = False
    binary: bool = False


def write_lines(lines: Iterable[str], stream: BinaryIO) -> None:
    stream.writelines(f"{line}\n".encode() for line in lines)


def _text(lines: Callable[..., Iterable[str]], **how: bool) -> Callable[[Families, BinaryIO], None]:
    return lambda families, stream: write_lines(
        (x for f in families for x in lines(f, **how)), stream
    )


def _parquet(families: Families, stream: BinaryIO) -> None:
    from alignkit_msa.table import write_table

    write_table(families, stream)


def _html(families: Families, stream: BinaryIO) -> None:
    from alignkit_msa.page import page

    _text(page)(families, stream)


def _picture(kind: str, families: Families, stream: BinaryIO) -> None:
    from alignkit_msa.picture import plot

    (family,) = families
    plot(family).savefig(stream, format=kind, dpi=200)


FORMATS = {
    "fasta": Format(_text(text.fasta), (".fasta", ".fa", ".afa", ".fas", ".faa", ".fna", ".mfa")),
    "fasta:protein": Format(_text(text.fasta, codons=False)),
    "clustal": Format(_text(text.clustal), (".aln", ".clustal", ".clw")),
    "phylip": Format(_text(text.phylip), (".phy", ".phylip"), holds_several=True),
    "phylip:protein": Format(_text(text.phylip, codons=False), holds_several=True),
    "a2m": Format(_text(text.a2m), (".a2m",)),
    "stockholm": Format(_text(text.stockholm), (".sto", ".stk", ".sth", ".stockholm"), True),
    "parquet": Format(_parquet, (".parquet", ".pq"), holds_several=True, binary=True),
    "html": Format(_html, (".html", ".htm")),
    **{
        kind: Format(functools.partial(_picture, kind), (f".{kind}",), binary=kind != "svg")
        for kind in ("png", "svg", "pdf")
    },
}


def choose_format(output: str | None, name: str | None) -> Format:
    """The format that was named, or else the one for the file's extension, or else FASTA."""
    by_extension = {suffix: key for key, known in FORMATS.items() for suffix in known.extensions}
    if (found := FORMATS.get((name or format_among(output, by_extension)).lower())) is None:
        raise OptionError("format", f"must be one of {', '.join(FORMATS)}, not {name!r}")
    return found


def write(
    family: MultipleAlignment, path: str | os.PathLike[str], format: str | None = None
) -> None:
    """Write a multiple alignment to a file, whole or not at all.

    Parameters
    ----------
    family : MultipleAlignment
        What to write.
    path : str or path
        The file. It is compressed if its name ends in .gz, .bz2 or .xz.
    format : str, optional
        "fasta", "clustal", "phylip", "a2m", "stockholm", "parquet", "html", "png", "svg" or "pdf".
        By default it follows the extension.

    Examples
    --------
    >>> import alignkit_msa
    >>> from alignkit.io import read_text
    >>> alignkit_msa.write(alignkit_msa.align({"x": "MKWVTFISLL", "y": "MKWVTFSLL"}), "out.phy")
    >>> print(read_text("out.phy"))
    2 10
    x          MKWVTFISLL
    y          MKWVTF-SLL
    """
    chosen = choose_format(os.fspath(path), format)
    with output_stream(os.fspath(path), binary=chosen.binary) as stream:
        chosen.write([family], stream)
