"""Reading an alignment that the user supplies, in any of its spellings."""

from typing import TYPE_CHECKING, Any

from alignkit import spelling
from alignkit.alignment import Alignment
from alignkit.arrays import Ints
from alignkit.errors import InputError
from alignkit.record import Record
from alignkit.traces import checked_trace

if TYPE_CHECKING:
    from alignkit.distribution import Ensemble


def pairs_of(given: Any, ensemble: "Ensemble", start: tuple[int, int] | None) -> Ints:
    """See `Ensemble.alignment`."""
    shape = ensemble.problem.shape
    if isinstance(given, Alignment):
        _check_letters(given.a.residues, ensemble.a, None)
        _check_letters(given.b.residues, ensemble.b, None)
        return given.pairs
    if hasattr(given, "coordinates"):
        if len(given.coordinates) != 2:
            raise InputError(f"the alignment has {len(given.coordinates)} rows, not 2")
        return pairs_of((given[0], given[1]), ensemble, tuple(given.coordinates[:, 0].tolist()))
    if start is not None:
        checked_trace([start], (shape[0] + 1, shape[1] + 1))
    if isinstance(given, str):
        is_cigar = given[-1:].isalpha() or given.endswith("=")
        digits = (
            spelling.digits_of_cigar(given, sum(shape))
            if is_cigar
            else spelling.checked_digits(given)
        )
    elif isinstance(given, tuple | list) and [isinstance(x, str) for x in given] == [True] * 2:
        digits = spelling.digits_of_rows(*given)
        for row, record, at in zip(
            given, (ensemble.a, ensemble.b), start or [None] * 2, strict=True
        ):
            _check_letters(spelling.ungapped(row), record, at)
    else:
        return checked_trace(given, shape)
    columns = spelling.to_columns(digits, start or (0, 0))
    spelt = tuple((columns >= 0).sum(axis=0).tolist())
    if start is None and spelt != shape and (digits or not ensemble.problem.local):
        raise InputError(
            f"the alignment spells out {spelt[0]} and {spelt[1]} residues, but the sequences have "
            f"{shape[0]} and {shape[1]}; for a part of them, say where it starts"
        )
    if start is not None and (start[0] + spelt[0] > shape[0] or start[1] + spelt[1] > shape[1]):
        raise InputError(f"from {start}, the alignment runs past sequences of lengths {shape}")
    return checked_trace(columns[(columns >= 0).all(axis=1)], shape)


def _check_letters(letters: str, record: Record, start: int | None) -> None:
    expected = record.residues if start is None else record.residues[start:][: len(letters)]
    if letters.upper() != expected.upper():
        raise InputError(f"a row of the alignment does not spell {record.place}")
