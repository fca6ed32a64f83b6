"""Alignments and anchors as they are given on the command line, with positions from 1."""

import itertools
import os
import re
from collections.abc import Sequence
from typing import Any

import click
import numpy as np

from alignkit.ensembles.alignment import Alignment
from alignkit.ensembles.codons import to_bases
from alignkit.ensembles.ensemble import Ensemble
from alignkit.ensembles.given import ranged_name
from alignkit.files.sequences import read_alignment
from alignkit.files.source import read_text
from alignkit.sequences.molecule import molecule_of
from alignkit.sequences.record import Record, ungapped
from alignkit.support.errors import InputError, OptionError

LOCAL_THRESHOLD = 0.1  # keeps a local MEA alignment out of its improbable flanks

_DECODINGS = ("mea", "optimal", "probability")
_NUMBER = "([0-9]{1,12})"
_CIGAR_OR_DIGITS = f"'?([0-9][0-9A-Z=]*|)(?:@{_NUMBER}:{_NUMBER})?"

decode_option = click.option(
    "--decode",
    type=click.Choice(_DECODINGS),
    help="Which alignment: the most expected correct pairs, the highest score, or "
    "Miyazawa's probability alignment. [default: mea]",
)
anchor_option = click.option(
    "--anchor",
    "anchors",
    metavar="I:J",
    multiple=True,
    help="Residue I of the first sequence must pair with J of the second, counting from 1. "
    "10-19:12-21 fixes a block. May be repeated.",
)
"""A decorator that adds `--anchor`. The command gets its values as `anchors`, for `anchored`.

Examples
--------
>>> import click
>>> from alignkit.cli import anchor_option
>>> @click.command()
... @anchor_option
... def show(anchors):
...     print(anchors)
>>> show.main(["--anchor", "10:12"], standalone_mode=False)
('10:12',)
"""


def anchored(ensemble: Ensemble, anchors: Sequence[str]) -> Ensemble:
    """Apply the values of `--anchor` to an ensemble.

    Parameters
    ----------
    ensemble : Ensemble
        From `alignkit.ensemble`.
    anchors : sequence of str
        What `anchor_option` passes: "I:J" for a pair or "10-19:12-21" for a block, counting from 1.

    Examples
    --------
    >>> import alignkit as ak
    >>> ensemble = ak.ensemble("CPSGCTNFKCA", "CPTGNYKCA", scoring="blosum62")
    >>> from alignkit.cli import anchored
    >>> print(anchored(ensemble, ["6:4"]).optimal())
    CPSGCTNFKCA
    CPT--GNYKCA
    """
    texts = [text.strip() for listed in anchors for text in listed.split(",")]
    owners = {pair: text for text in texts for pair in _block(text, ensemble)}
    to_cut = ensemble.views[0]._to_cut
    pairs = sorted(owners, key=lambda pair: (to_cut(pair[0]), pair[1]))
    for before, after in itertools.pairwise(pairs):
        if before[0] == after[0] or before[1] >= after[1]:
            both = f"{owners[before]} and {owners[after]}"
            raise OptionError("anchor", f"{both} cross or overlap: no alignment holds both")
    return ensemble.anchored(to_bases(ensemble, np.array(pairs))) if pairs else ensemble


def _block(text: str, ensemble: Ensemble) -> list[tuple[int, int]]:
    found = re.fullmatch(f"{_NUMBER}(?:-{_NUMBER})?:{_NUMBER}(?:-{_NUMBER})?", text)
    if not found:
        raise OptionError("anchor", f"must look like 10:12 or 10-19:12-21, not {text!r}")
    spans = []
    for view, first, last in zip(ensemble.views, found.group(1, 3), found.group(2, 4), strict=True):
        low, high, record = int(first), int(last or first), view.given
        if view.strand == "-":
            low, high = sorted((low, high))
        if not 1 <= low <= high <= len(record):
            raise OptionError("anchor", f"{text} must lie in 1-{len(record)} of {record.name!r}")
        starts, ends = view.span(every := np.arange(len(view.indexed)), every + 1)
        spans.append(np.flatnonzero((ends >= low) & (starts < high)).tolist())
        if not spans[-1]:
            raise OptionError("anchor", f"{text} lies outside the coding region of {record.name!r}")
    if len(spans[0]) != len(spans[1]):
        raise OptionError("anchor", f"{text} pairs {len(spans[0])} residues with {len(spans[1])}")
    return list(zip(*spans, strict=True))


def chosen_alignment(
    ensemble: Ensemble, method: str, least: float | None = None, given: str | None = None
) -> tuple[Alignment, dict[str, Any]]:
    """The alignment that --decode, --threshold and --given ask for, and facts that record them."""
    facts: dict[str, Any] = {"decode": method}
    if given is not None:
        return supplied_alignment("given", given, ensemble), facts
    if method == "optimal":
        return ensemble.optimal(), facts
    if least is None:
        least = LOCAL_THRESHOLD if method == "mea" and ensemble.problem.local else 0.0
    facts["threshold"] = least
    if method == "mea":
        return ensemble.mea(least), facts
    from alignkit.analysis import probability_alignment

    return probability_alignment(ensemble, least), facts


def supplied_alignment(option: str, text: str, ensemble: Ensemble) -> Alignment:
    """Read an alignment that was given as the value of a flag.

    Parameters
    ----------
    option : str
        The flag's name, for error messages.
    text : str
        A file, a CIGAR or a digit string. The last two may end in @I:J, the positions where they
        start, counting from 1. "mea", "optimal" and "probability" stand for the alignments that
        `alignkit align` finds.
    ensemble : Ensemble
        The ensemble of the two sequences.

    Examples
    --------
    >>> import alignkit as ak
    >>> ensemble = ak.ensemble("CPSGCTNFKCA", "CPTGNYKCA", scoring="blosum62")
    >>> from alignkit.cli import supplied_alignment
    >>> supplied_alignment("given", "2M@7:5", ensemble).pairs.tolist()
    [[6, 4], [7, 5]]
    """
    if text in _DECODINGS:
        return chosen_alignment(ensemble, text)[0]
    is_file = os.path.isfile(text)  # noqa: PTH113 - takes names of any length
    words = read_text(text).split() if is_file else [text]
    found = [match for word in words if (match := re.fullmatch(_CIGAR_OR_DIGITS, word))]
    if not found or len(found) < len(words):
        return _from_rows(text, ensemble)
    if len(found) > 1:
        raise OptionError(option, f"takes one alignment, but {text} holds {len(found)}")
    return _from_string(option, found[0], ensemble)


def _from_string(option: str, match: re.Match[str], ensemble: Ensemble) -> Alignment:
    start = (int(match[2]) - 1, int(match[3]) - 1) if match[2] else None
    if start and not all(0 <= at <= n for at, n in zip(start, ensemble.problem.shape, strict=True)):
        raise OptionError(option, f"starts outside the sequences, at {match[2]}:{match[3]}")
    try:
        return ensemble.alignment(match[1], start=start)
    except InputError as error:
        raise OptionError(option, f"does not fit: {error}") from None


def _from_rows(path: str, ensemble: Ensemble) -> Alignment:
    rows = read_alignment(path)
    try:
        top, i = _row_of(ensemble.views[0].aligned, rows, path)
        bottom, j = _row_of(ensemble.b, [row for row in rows if row is not top], path)
    except InputError as error:
        if ensemble.translated and any(molecule_of(row) == "nucleotide" for row in rows):
            advice = "with --translate, give rows of amino acids, as --format clustal writes them"
            raise InputError(f"{path} holds bases; {advice}") from error
        raise
    return ensemble.alignment(
        (top.residues, bottom.residues), start=(ensemble.views[0]._from_cut(i), j)
    )


def _row_of(record: Record, rows: Sequence[Record], path: str) -> tuple[Record, int]:
    """The row that matches a sequence or a part of it, and where in the sequence it starts.

    A row of the same name is preferred, then the longest. "name/5-80" states its own start.
    """
    residues, fits = record.residues.upper(), []
    for row in rows:
        letters = ungapped(row.residues).upper()
        name, start = ranged_name(row.name)
        named = record.name in (row.name, name)
        if start is not None and residues.startswith(letters, start):
            first = last = start
        else:
            first, last = residues.find(letters), residues.rfind(letters) if letters else 0
        if first >= 0 and (letters or named):
            fits.append(((named, len(letters)), row, first, last))
    if not fits:
        raise InputError(f"{path}: no row matches {record.name!r}, or a part of it")
    _, row, first, last = max(fits, key=lambda fit: fit[0])
    if first != last:
        raise InputError(
            f"{path}: row {row.name!r} fits {record.name!r} in several places; "
            "end its name in /FIRST-LAST to say where"
        )
    return row, first
