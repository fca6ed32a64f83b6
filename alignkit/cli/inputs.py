"""The arguments that name a pair of sequences."""

import functools
from collections.abc import Callable
from typing import Any

import click

from alignkit.errors import InputError
from alignkit.io.sequences import read_records


def pair_input(command: Callable[..., None]) -> Callable[..., None]:
    """Add FILE [FILE]. The two records arrive as `pair`."""

    @functools.wraps(command)
    def read(files: tuple[str, ...], **given: Any) -> None:
        records = [record for file in files for record in read_records(file)]
        if len(records) != 2:
            raise InputError(f"two sequences are needed, not {len(records)}")
        command(pair=tuple(records), **given)

    return click.argument("files", nargs=-1, required=True, metavar="FILE [FILE]")(read)
