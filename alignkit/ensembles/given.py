"""Reading an alignment that the user supplies: pairs, rows, a CIGAR, digits or an object."""

import re
from typing import TYPE_CHECKING, Any

import numpy as np

from alignkit.ensembles.alignment import Alignment
from alignkit.ensembles.codons import to_indices
from alignkit.ensembles.cut import to_cut
from alignkit.problem import spelling
from alignkit.problem.traces import checked_pairs, checked_trace, expand
from alignkit.sequences.record import Record, ungapped
from alignkit.support.arrays import Ints
from alignkit.support.errors import InputError, OptionError

if TYPE_CHECKING:
    from alignkit.ensembles.ensemble import Ensemble


def pairs_of(given: Any, ensemble: "Ensemble", start: tuple[int, int] | None) -> Ints:
    """A given alignment's pairs, checked, as the problem counts them. See `Ensemble.alignment`."""
    shape = ensemble.problem.shape
    if isinstance(given, Alignment):
        _check_letters(given.a.residues, ensemble.a, None)
        _check_letters(given.b.residues, ensemble.b, None)
        return checked_trace(to_cut(ensemble, given.indices), shape)
    if hasattr(given, "coordinates"):
        return _of_biopython(given, ensemble)
    if hasattr(given, "get_alignment_length"):  # the older class, of Bio.AlignIO
        return _of_biopython(given.alignment, ensemble)
    if start is not None:
        i, j = _checked_start(start, shape)
        start = ensemble.views[0]._to_cut(i), j
    if isinstance(given, str):
        is_cigar = given[-1:].isalpha() or given.endswith("=")
        given = given.removeprefix("'")  # which keeps digits text in TSV and CSV
        digits = (
            spelling.digits_of_cigar(given.replace("S", "I"), sum(shape))  # SAM's soft clips
            if is_cigar
            else spelling.checked_digits(given)
        )
    elif isinstance(given, tuple | list) and [isinstance(x, str) for x in given] == [True] * 2:
        digits = spelling.digits_of_rows(*given)
        for row, record, at in zip(given, ensemble._aligned, start or [None] * 2, strict=True):
            _check_letters(ungapped(row), record, at)
    else:
        return checked_trace(to_cut(ensemble, to_indices(ensemble, given)), shape)
    columns = spelling.to_columns(digits, start or (0, 0))
    covered = tuple((columns >= 0).sum(axis=0).tolist())
    if start is None and covered != shape and (digits or not ensemble.problem.local):
        raise InputError(
            f"the alignment covers {covered[0]} and {covered[1]} residues, but the sequences have "
            f"{shape[0]} and {shape[1]}; for a part of them, say where it starts"
        )
    if start is not None and (start[0] + covered[0] > shape[0] or start[1] + covered[1] > shape[1]):
        raise InputError(f"from {start}, the alignment runs past sequences of lengths {shape}")
    return checked_trace(columns[(columns >= 0).all(axis=1)], shape)


def _checked_start(start: Any, shape: tuple[int, int]) -> tuple[int, int]:
    try:
        ((i, j),) = checked_pairs([start], (shape[0] + 1, shape[1] + 1)).tolist()
    except ValueError:
        complaint = f"must be positions (i, j) in sequences of lengths {shape}, not {start!r}"
        raise OptionError("start", complaint) from None
    return i, j


def ranged_name(name: str) -> tuple[str, int | None]:
    """Split a row's name such as "Q9XYZ1/3-80" into the name and its 0-based start, or None."""
    found = re.fullmatch("(.*)/([1-9][0-9]{0,11})-[0-9]{1,12}", name)
    return (found[1], int(found[2]) - 1) if found else (name, None)


def _of_biopython(given: Any, ensemble: "Ensemble") -> Ints:
    if given.coordinates is None:
        return np.empty((0, 2), np.int64)  # an unmapped read
    path = np.array(given.coordinates, np.int64)
    if len(path) != 2:
        raise InputError(f"the alignment has {len(path)} rows, not 2")
    if (np.diff(path) < 0).any():
        raise InputError("the alignment is to a reverse strand; align its reverse complement")
    for positions, row, record in zip(path, given.sequences, ensemble._aligned, strict=True):
        whole = getattr(row, "seq", row)
        if whole is None or not len(positions):
            continue
        part = whole[positions[0] : positions[-1]]
        if len(whole) < len(record):
            positions += ranged_name(getattr(row, "id", None) or "")[1] or 0
        if getattr(part, "defined", True):  # SAM, for one, leaves out the reference sequence
            _check_letters("".join(part), record, positions[0])
    steps = np.diff(path)
    paired = steps.all(axis=0)
    if (steps[0, paired] != steps[1, paired]).any():
        raise InputError("the alignment pairs segments of unequal length")
    runs = np.vstack([path[:, :-1], steps[0]]).T[paired]
    checked_trace(runs[:, :2] + runs[:, 2:] - 1, ensemble.problem.shape)
    return checked_trace(expand(runs), ensemble.problem.shape)


def _check_letters(letters: str, record: Record, start: int | None) -> None:
    """Raise InputError unless the letters are the record's: all of it, or a part from `start`."""
    expected = record.residues if start is None else record.residues[start:][: len(letters)]
    if letters.upper() != expected.upper():
        raise InputError(f"a row of the alignment does not match {record.place}")
