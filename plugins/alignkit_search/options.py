"""From the model's options to the scheme of a search."""

from collections.abc import Mapping
from typing import Any

from alignkit import Aligner, Record
from alignkit.plugin import InputError, Molecule, OptionError, warn_of_gap_costs
from alignkit_search.alphabet import BASES, RESIDUES, alphabet_of
from alignkit_search.scheme import Scheme

_DEFAULTS: dict[Molecule, dict[str, Any]] = {
    "protein": {"scoring": "pfasum31", "gap_open": 22, "gap_extend": 2},
    "nucleotide": {"scoring": "dna"},
}


def scheme_for(molecule: Molecule, options: Mapping[str, Any]) -> tuple[Aligner, Scheme]:
    given = {key: value for key, value in options.items() if value is not None}
    if given.setdefault("mode", "local") != "local":
        raise OptionError("mode", "must be 'local' in a search")
    if given.pop("strand", "both") != "both":
        raise OptionError("strand", "must be 'both' in a search")
    for option in "circular", "band":
        if given.get(option):
            raise OptionError(option, "does not apply to a search")
    given["strand"] = "plus"  # the search turns each target itself
    named = given.keys() & {"preset", "match", "mismatch"}
    if given.get("scoring", "auto") == "auto" and not named:
        if given.keys() & {"gap_open", "gap_extend"}:
            warn_of_gap_costs(molecule)
        default = _DEFAULTS[molecule]
        given = ({} if "gaps" in given else default) | given | {"scoring": default["scoring"]}
    aligner = Aligner(**given)
    label = aligner.scoring.label
    usual = RESIDUES if molecule == "protein" else BASES
    letters = (alphabet_of(aligner.scoring) or usual).letters
    a, unlike = Record(letters * 4), Record("".join(sorted(letters * 4)))
    if aligner.model(a, a).scoring is not aligner.model(a, unlike).scoring:
        reason = "it picks its scores for each pair; name one matrix, such as blosum62"
        raise OptionError("scoring", f"{label!r} cannot search: {reason}")
    try:
        scheme = Scheme.of(aligner.ensemble(a, a))
    except OptionError:
        raise
    except InputError:  # scores that were made for other sequences
        scheme = None
    if not scheme:
        reason = "its scores depend on more than the two letters, so chance cannot be simulated"
        raise OptionError("scoring", f"{label!r} cannot search: {reason}")
    return aligner, scheme
