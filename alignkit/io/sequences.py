"""Reading sequences and alignments."""

import os
from collections.abc import Iterator

from alignkit.io.source import read_text
from alignkit.record import Record, as_record


def read_alignment(path: str | os.PathLike[str]) -> list[Record]:
    rows = []
    for entry in ("\n" + read_text(path)).split("\n>")[1:]:
        header, _, body = entry.partition("\n")
        name, _, description = header.strip().partition(" ")
        rows.append(Record("".join(body.split()), name, description, str(path)))
    return rows


def read_records(path: str | os.PathLike[str]) -> Iterator[Record]:
    return (as_record(row, "") for row in read_alignment(path))
