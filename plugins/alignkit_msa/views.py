"""How each sequence of a family is read: as which molecule, on which strand, in which frame."""

import collections
from collections.abc import Mapping, Sequence
from typing import Any

from alignkit import Aligner, Record
from alignkit.plugin import (
    GeneticCode,
    Molecule,
    Series,
    TranslatedView,
    View,
    in_context,
    molecule_of,
    report_progress,
    warn,
)

_GUIDES = 6  # the most sequences that another is tried against


def canonical(record: Record) -> tuple[int, str, str]:
    """A key to sort by, longest first, so that nothing depends on the order of the input."""
    return -len(record), record.residues.upper(), record.residues


def listing(records: Sequence[Record], most: int = 3) -> str:
    names = ", ".join(repr(record.name) for record in records[:most])
    return names + f" and {len(records) - most:,} more" * (len(records) > most)


def family_molecule(records: Sequence[Record], aligner: Aligner) -> Molecule | None:
    """What the sequences are aligned as. None under a scoring that is for any letters."""
    if aligner.translate:
        return "protein"
    stated = aligner.molecule or aligner.scoring.molecule
    if stated or not isinstance(aligner.scoring, Series) or not any(records):
        return stated
    ordered = list(in_context(sorted(records, key=canonical)))
    longest = {molecule_of(record): record for record in reversed(ordered)}
    clear = [record for molecule, record in longest.items() if molecule] or ordered[:2]
    return aligner.molecule_of(clear[0], clear[-1])


def choose_views(
    records: Sequence[Record], settled: int, molecule: Molecule | None, options: Mapping[str, Any]
) -> list[View]:
    """A view of each record. The first `settled` are rows of an alignment, and stay as they are."""
    asked = Aligner(**options)
    if asked.translate:
        return _translated(records, asked)
    if molecule != "nucleotide" or asked.strand == "plus":
        return list(map(View, records))
    either = Aligner(**{**options, "strand": "both", "molecule": molecule})
    turned = _turned(records, settled, either)
    if asked.strand is None and turned:
        names = listing([records[x] for x in sorted(turned)])
        warn(
            f"on the opposite strand to the rest, but aligned as given: {names}; give",
            strand="both",
        )
        turned = set()
    return [View(record, "-" if x in turned else "+") for x, record in enumerate(records)]


def _guides(records: Sequence[Record]) -> list[int]:
    """A few of the longer sequences, the longest last, as it may be the odd one."""
    order = sorted(range(len(records)), key=lambda x: canonical(records[x]))
    order = [x for x in order if records[x].residues]
    longer = order[: max(len(order) // 2, _GUIDES)]
    return longer[:: max(len(longer) // _GUIDES, 1)][:_GUIDES][::-1]


def _turned(records: Sequence[Record], settled: int, either: Aligner) -> set[int]:
    """Link sequences whose relative strand is clear. In each linked set, the minority is turned."""
    sets = [{x} for x in range(len(records))]
    opposite = [False] * len(records)
    sets[:settled] = [set(range(settled))] * settled
    order = sorted(range(len(records)), key=lambda x: canonical(records[x]))
    for guide in _guides(records):
        for done, x in enumerate(order):
            if x in sets[guide]:
                continue
            report_progress("Choosing strands", done / len(order))
            ensemble = either.ensemble(records[guide], records[x])
            if not ensemble.strand_in_doubt:
                flip = (opposite[x] != opposite[guide]) != (ensemble.strand == "-")
                sets[guide] |= sets[x]
                for member in sets[x]:
                    opposite[member] ^= flip
                    sets[member] = sets[guide]
    turned = set()
    for linked in {id(linked): linked for linked in sets}.values():
        counts = collections.Counter(opposite[x] for x in linked)
        if 0 in linked and (settled or len(records) == 2):
            kept = opposite[0]
        elif counts[True] == counts[False]:
            kept = opposite[min(linked, key=lambda x: canonical(records[x]))]
        else:
            kept = counts[True] > counts[False]
        turned |= {x for x in linked if opposite[x] != kept}
    return turned


def _translated(records: Sequence[Record], aligner: Aligner) -> list[View]:
    """A whole coding sequence is read as it is. Any other DNA gets the frame that fits a guide."""
    if len(records) == 2:
        return list(aligner.ensemble(*records).views)
    code, guides = aligner.genetic_code or GeneticCode.of(1), _guides(records)
    whole = [_without_search(record, code) for record in records]
    known = sorted((view.aligned for view in whole if view and view.aligned), key=canonical)
    partners = [known[x] for x in _guides(known)] + [records[x] for x in guides if not whole[x]]
    views: list[View] = []
    for record, view in zip(records, whole, strict=True):
        report_progress("Choosing frames", len(views) / len(records))
        others = [x for x in partners if x.residues != record.residues] or [record]
        views.append(view or _fitting(record, others, aligner))
    if doubtful := [view.given for view in views if view.in_doubt]:
        warn(f"another reading frame fits about as well: {listing(doubtful)}")
    return views


def _without_search(record: Record, code: GeneticCode) -> View | None:
    """The view of a protein, or of DNA that runs from ATG to its end without a stop."""
    if not record.residues or molecule_of(record) == "protein":
        return View(record)
    protein = code.frames(record)[0].residues.removesuffix("*")
    if len(record) % 3 or "*" in protein or not protein.startswith("M"):
        return None
    return TranslatedView.of(record, 1, code=code, region=(0, len(protein)))


def _fitting(record: Record, partners: Sequence[Record], aligner: Aligner) -> View:
    """The first view that clearly matches a partner, or else the best of them."""
    tried = []
    for partner in partners:
        view = aligner.ensemble(record, partner).views[0]
        tried.append(((not getattr(view, "matched", True), view.in_doubt), view))
        if not any(tried[-1][0]):
            break
    return min(tried, key=lambda entry: entry[0])[1]
