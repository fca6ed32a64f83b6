"""A named sequence, and the objects that may stand for one."""

import os
import re
from typing import Any, TypeAlias

import attrs

from alignkit.support.errors import InputError

SequenceLike: TypeAlias = Any
"""A str, bytes, a `Record`, or a sequence object of Biopython, scikit-bio or biotite."""

_FILE_NAME = r"[\w/]{1,200}\.(fasta|fastq|fa|faa|fas|fna|fq|gb|gbk|txt)(\.gz)?"


@attrs.frozen
class Record:
    """Residues as the user wrote them, with a name and the file that they came from."""

    residues: str
    name: str = ""
    description: str = ""
    source: str = ""

    def __len__(self) -> int:
        return len(self.residues)

    @property
    def place(self) -> str:
        """Where to look for this record, as error messages put it."""
        return f"{self.source}, record {self.name!r}" if self.source else f"sequence {self.name!r}"


@attrs.frozen(kw_only=True)
class Faulty(Record):
    """Stands in for a record that could not be read, so that those after it still can be."""

    residues: str = ""
    fault: str

    @classmethod
    def of(cls, record: Record, complaint: str) -> "Faulty":
        fault = f"{record.place}{complaint}"
        return cls(name=record.name, source=record.source, fault=fault)


def sound(record: Record) -> Record:
    """The record, unless it is faulty."""
    if isinstance(record, Faulty):
        raise InputError(record.fault)
    return record


def as_record(sequence: SequenceLike, name: str) -> Record:
    """The record of any sequence object, less white space and gaps; `name` if it has none."""
    if isinstance(sequence, str):
        if is_plain(sequence):
            return Record(sequence, name)
        exists = "." in sequence and os.path.isfile(sequence)  # noqa: PTH113 - never raises
        if exists or re.fullmatch(_FILE_NAME, sequence):
            raise _is_file(sequence, name)  # or its name, less the dot, would be aligned
        return Record(_residues(sequence), name)
    if isinstance(sequence, Record):
        if not isinstance(sequence.residues, str):
            raise InputError(f"a Record's residues must be a str, not {sequence.residues!r:.40}")
        residues = _residues(sound(sequence).residues)
        if sequence.name and residues is sequence.residues:
            return sequence
        return attrs.evolve(sequence, residues=residues, name=sequence.name or name)
    if isinstance(sequence, bytes | bytearray | memoryview):
        return as_record(bytes(sequence).decode("latin-1"), name)
    if isinstance(sequence, os.PathLike):
        raise _is_file(os.fspath(sequence), name)
    return as_record(_foreign(sequence, name), name)


def _is_file(path: str, name: str) -> InputError:
    return InputError(f"sequence {name!r} is a file's name; use alignkit.read_records({path!r})")


def is_plain(text: str) -> bool:
    """Whether it is ASCII letters and nothing else."""
    return text.isascii() and text.encode().isalpha()  # far faster than str.isalpha


def ungapped(row: str) -> str:
    return row.replace("-", "").replace(".", "").replace("~", "")


def _residues(text: str) -> str:
    return text if is_plain(text) else ungapped("".join(text.split()))


def _foreign(sequence: Any, name: str) -> Record:
    """Read another library's object by its attributes, so that none needs importing."""
    libraries = {kind.__module__.partition(".")[0] for kind in type(sequence).__mro__}
    try:
        if "Bio" in libraries and hasattr(sequence, "seq") and sequence.seq is not None:
            named = sequence.id not in (None, "<unknown id>")
            description = sequence.description.removeprefix(str(sequence.id)).strip()
            known = description != "<unknown description>"
            return Record(str(sequence.seq), sequence.id if named else "", description * known)
        if "Bio" in libraries and hasattr(sequence, "defined"):
            return Record(str(sequence))
        if "skbio" in libraries and hasattr(sequence, "values"):
            labels = (str(sequence.metadata.get(key, "")) for key in ("id", "description"))
            return Record(str(sequence), *labels)
        if "biotite" in libraries and hasattr(sequence, "symbols"):
            return Record("".join(sequence.symbols))
    except (TypeError, ValueError) as error:
        raise InputError(f"sequence {name!r} has no readable residues: {error}") from None
    raise InputError(
        f"sequence {name!r} is of type {type(sequence).__name__}; give a str, bytes, "
        "or a sequence of Biopython, scikit-bio or biotite"
    )
