"""The arguments that say which sequences to read."""

import functools
import itertools
import sys
from collections.abc import Callable, Iterable, Sequence
from typing import Any

import click

from alignkit.files.choose import Index, listing
from alignkit.files.sequences import read_entries
from alignkit.files.unpack import STANDARD_INPUT, unpack_limit
from alignkit.sequences.molecule import in_context
from alignkit.sequences.record import Record, require_readable
from alignkit.support.errors import InputError
from alignkit.support.text import printable

_FIRST_FEW = 6


def unpack_option(command: Callable[..., None]) -> Callable[..., None]:
    """Add `--max-unpacked`, which limits every compressed file that the command reads.

    Parameters
    ----------
    command : callable
        The function of a click command. It gets no new argument.

    Examples
    --------
    >>> import click
    >>> from alignkit.cli import unpack_option
    >>> @click.command()
    ... @unpack_option
    ... def count():
    ...     pass
    >>> count.params[0].opts
    ['--max-unpacked']
    """

    def apply(context: click.Context, _: click.Parameter, size: str | None) -> None:
        if size is not None:
            context.with_resource(unpack_limit(size))

    return click.option(
        "--max-unpacked",
        metavar="SIZE",
        callback=apply,
        expose_value=False,
        help="The most that a compressed file may unpack to. "
        "[default: 100MB or 50 times its size, whichever is more]",
    )(command)


def pair_input(command: Callable[..., None]) -> Callable[..., None]:
    """Add the arguments FILE [FILE], with `-a`, `-b` and `--max-unpacked`, and read the sequences.

    Parameters
    ----------
    command : callable
        The function of a click command. It gets the two records as `pair`.

    Examples
    --------
    >>> import click
    >>> from alignkit.cli import pair_input
    >>> @click.command()
    ... @pair_input
    ... def names(pair):
    ...     print(pair[0].name, pair[1].name)
    >>> names.main(["examples/globins.fasta"], standalone_mode=False)
    1GDJ 2HHB_A
    """

    @functools.wraps(command)
    def read(files: Sequence[str], record_a: str | None, record_b: str | None, **rest: Any) -> None:
        pair = _read_pair(input_files(files), record_a, record_b)
        for record in map(require_readable, pair):
            if not record.residues:
                print(f"alignkit: warning: {printable(record.place)} is empty", file=sys.stderr)
        command(pair=pair, **rest)

    unpack_option(read)
    for letter, which in (("b", "second"), ("a", "first")):
        text = f"The {which} sequence, by name or number, if there is a choice."
        click.option(f"-{letter}", f"--record-{letter}", metavar="NAME", help=text)(read)
    return click.argument("files", nargs=-1, metavar="FILE [FILE]")(read)


def input_files(files: Sequence[str]) -> Sequence[str]:
    """One or two files. If none is named, standard input, unless that is a terminal."""
    if not files and (sys.stdin is None or sys.stdin.isatty()):
        raise click.UsageError("give a file of sequences, or two, or pipe them in")
    if len(files) > 2:
        raise click.UsageError(f"give one file or two, not {len(files)}")
    if list(files).count(STANDARD_INPUT) > 1:
        raise click.UsageError("standard input can stand for only one of the files")
    return files or [STANDARD_INPUT]


def _read_pair(files: Sequence[str], a: str | None, b: str | None) -> tuple[Record, Record]:
    if len(files) == 2:
        return _one_of(files[0], a, "-a"), _one_of(files[1], b, "-b")
    if a is not None and b is not None:
        first, second = _named(in_context(read_entries(files[0])), [a, b])
        return first, second
    records = _first_records(files[0])
    if len(records) == 1:
        require_readable(records[0])  # its fault may hide the second, as in "MKV>b"
        raise InputError(
            f"{records[0].source} holds only one sequence; give a second file, "
            "or put a '>name' line above each of two sequences"
        )
    if len(records) > 2:
        raise _too_many(records, "two with -a NAME -b NAME, or align all with 'alignkit batch'")
    first, second = records
    if a is not None:
        swap = _named(records, [a])[0] is second
    else:
        swap = b is not None and _named(records, [b])[0] is first
    return (second, first) if swap else (first, second)


def _one_of(file: str, name: str | None, flag: str) -> Record:
    if name is not None:
        return _named(in_context(read_entries(file)), [name])[0]
    if len(records := _first_records(file)) > 1:
        raise _too_many(records, f"one with {flag} NAME")
    return records[0]


def _first_records(file: str) -> list[Record]:
    """The first few records: enough to see whether there are too many, and to name some."""
    return list(itertools.islice(read_entries(file), _FIRST_FEW))


def _too_many(records: Sequence[Record], advice: str) -> InputError:
    count = f"{len(records)}{' or more' * (len(records) == _FIRST_FEW)}"
    names = listing([record.name for record in records], len(records))
    return InputError(f"{records[0].source} holds {count} records ({names}); choose {advice}")


def _named(records: Iterable[Record], names: Sequence[str]) -> list[Record]:
    index, found = Index(records, names), []
    for name in names:
        try:
            found.append(index.find(name))
        except InputError as error:
            raise InputError(f"{error}{index.hint(name)}") from None
    return found
