"""A named sequence, and conversion from strings and from other libraries' objects."""

import os
import re
from typing import Any, TypeAlias

import attrs

from alignkit.sequences.marks import chain_breaks_as_gaps, dots_may_be_stops
from alignkit.support.errors import InputError
from alignkit.support.notices import warn

SequenceLike: TypeAlias = Any
"""A str, bytes, a `Record`, or a sequence object of Biopython, scikit-bio or biotite."""

_FILE_NAME = r"[\w/]{1,200}\.(fasta|fastq|fa|faa|fas|fna|fq|gb|gbk|txt)(\.gz)?"


@attrs.frozen
class Record:
    """A sequence with its name.

    Parameters
    ----------
    residues : str
        One letter for each residue, in the case that the user wrote.
    name : str
        The first word of a FASTA header.
    description : str
        The rest of the header.
    source : str
        The file that it came from, for error messages.
    qualities : str
        FASTQ's quality letter for each residue, or empty. Records are compared without it.
    unjoined : str
        If chains were joined, the residues with each "/" or ":" still between them; else empty.
        A scoring that has these as letters aligns that. Records are compared without it too.

    Examples
    --------
    >>> import alignkit as ak
    >>> record = ak.Record("MKWVTF", "albumin")
    >>> len(record), record.place
    (6, "sequence 'albumin'")
    >>> ak.align(record, "MKWTF").a.name
    'albumin'
    """

    residues: str
    name: str = ""
    description: str = ""
    source: str = ""
    qualities: str = attrs.field(default="", kw_only=True, eq=False, repr=False)
    unjoined: str = attrs.field(default="", kw_only=True, eq=False, repr=False)

    def __getstate__(self) -> dict[str, Any]:
        return attrs.asdict(self, recurse=False)

    def __setstate__(self, state: dict[str, Any]) -> None:
        newer = {"qualities": "", "unjoined": ""}  # which an older pickle lacks
        for name, value in (newer | state).items():
            object.__setattr__(self, name, value)

    def __len__(self) -> int:
        return len(self.residues)

    @property
    def place(self) -> str:
        """How error messages name this record: by its file, if it has one, and its name."""
        return f"{self.source}, record {self.name!r}" if self.source else f"sequence {self.name!r}"


@attrs.frozen(kw_only=True)
class Faulty(Record):
    """Stands in for a record that could not be read, so that those after it still can be."""

    residues: str = ""
    fault: str

    @classmethod
    def of(cls, record: Record, complaint: str) -> "Faulty":
        """Mark a record as unreadable. The message is its `place`, then the complaint."""
        fault = f"{record.place}{complaint}"
        return cls(name=record.name, source=record.source, fault=fault)


def require_readable(record: Record) -> Record:
    """Return the record, or raise InputError if it stands in for one that could not be read."""
    if isinstance(record, Faulty):
        raise InputError(record.fault)
    return record


def as_record(sequence: SequenceLike, name: str) -> Record:
    """Convert any kind of sequence to a `Record`, without white space, gaps or chain breaks.

    Parameters
    ----------
    sequence : SequenceLike
        A str, bytes, a `Record`, or a sequence of Biopython, scikit-bio or biotite.
    name : str
        The name to give it if it has none.

    Raises
    ------
    InputError
        If it is of another type, or is the name of a file.

    Examples
    --------
    >>> from alignkit.plugin import as_record
    >>> as_record("MKW-V TF", "a")
    Record(residues='MKWVTF', name='a', description='', source='')
    """
    if isinstance(sequence, str):
        if is_plain(sequence):
            return Record(sequence, name)
        exists = ("." in sequence or "/" in sequence) and os.path.isfile(sequence)  # noqa: PTH113
        if exists or re.fullmatch(_FILE_NAME, sequence):
            raise _is_file(sequence, name)  # else the letters of the name would be aligned
        return _cleaned(Record(sequence, name))
    if isinstance(sequence, Record):
        if not isinstance(sequence.residues, str):
            raise InputError(f"a Record's residues must be a str, not {sequence.residues!r:.40}")
        record = _cleaned(require_readable(sequence))
        return record if record.name else attrs.evolve(record, name=name)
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
    """Remove the gap characters "-", "." and "~"."""
    return row.replace("-", "").replace(".", "").replace("~", "")


def with_chain_breaks(record: Record) -> Record:
    """The record as it was before its chains were joined, unless it has been changed since."""
    if not record.unjoined or re.sub("[/:]", "", record.unjoined) != record.residues:
        return record
    return attrs.evolve(record, residues=record.unjoined, unjoined="")


def _cleaned(record: Record) -> Record:
    if is_plain(text := record.residues):
        return record
    row = "".join(text.split())
    if dots_may_be_stops(row):
        warn("a '.' in a protein was dropped as a gap; if it is a stop, write '*'")
    if (joined := chain_breaks_as_gaps(row, text)) != row:
        return attrs.evolve(record, residues=ungapped(joined), unjoined=ungapped(row))
    return record if ungapped(row) == text else attrs.evolve(record, residues=ungapped(row))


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
