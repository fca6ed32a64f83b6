"""From the options of a translated alignment to the views of a pair."""

from alignkit.model.fallback import fallback_matrix
from alignkit.sequences.composition import protein_log_odds
from alignkit.sequences.molecule import Molecule, capitals, molecule_of
from alignkit.sequences.record import Faulty, Record, require_readable
from alignkit.sequences.translation import GeneticCode, is_nucleic
from alignkit.sequences.view import View, Views
from alignkit.support.errors import AlignkitError, InputError
from alignkit.views.coding.frames import choose_frames
from alignkit.views.coding.matches import Matcher


def translated_views(
    pair: tuple[Record, Record],
    molecule: Molecule | None,
    code: GeneticCode,
    strand: str,
    matcher: Matcher,
) -> Views:
    """The views of a pair. If it is a bad one, `b` becomes a `Faulty` record, which says why."""
    a, b = pair
    try:
        is_dna = _which_are_dna(require_readable(a), require_readable(b), molecule)
        for record, dna in zip(pair, is_dna, strict=True):
            if not dna:
                fallback_matrix("protein").encode(record)  # names the record of an unknown letter
            elif len(record) < 3:
                raise InputError(f"{record.place} is shorter than a codon")
        return choose_frames(pair, is_dna, code, strand, matcher)
    except AlignkitError as error:
        return View(a), View(Faulty(name=b.name, fault=str(error)))


def _which_are_dna(a: Record, b: Record, molecule: Molecule | None) -> tuple[bool, bool]:
    """If both could be DNA but the molecule is given as protein, that is the shorter one."""
    found = [_is_dna(a), _is_dna(b)]
    if not any(found):  # any that could be DNA, as something must be
        found = [is_nucleic(a), is_nucleic(b)]
        molecule = "protein"
    if not any(found):
        raise InputError(f"{a.place} and {b.place} are proteins: there is nothing to translate")
    if molecule == "protein" and all(found):
        return len(a) >= len(b), len(a) < len(b)
    return found[0], found[1]


def _is_dna(record: Record) -> bool:
    shown = molecule_of(Record(record.residues))  # by its own letters, whatever else its file holds
    return shown == "nucleotide" if shown else protein_log_odds(capitals(record)) <= 0
