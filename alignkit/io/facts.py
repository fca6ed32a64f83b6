"""Facts: the single values that a result reports, such as an E-value, and their headings."""

from collections.abc import Mapping
from typing import Any

from alignkit.discovery import registry
from alignkit.ensembles.ensemble import Ensemble
from alignkit.sequences.translated import notes
from alignkit.support.text import printable

_UNRELATED = "These sequences look unrelated: put little trust in any alignment of them."
_TITLES = {
    "e_value": "E-value",
    "e_value_scoring": "E-value under",
    "k": "k",
    "log_z": "log Z",
    "log_z_z": "z of log Z",
    "optimal_score_z": "z of the score",
    "pam_distance": "PAM distance",
    "reference_pairs": "Baseline pairs",
}


def plugin_facts(ensemble: Ensemble) -> dict[str, Any]:
    """Collect the facts that all plugins report about an ensemble, as `alignkit align` does.

    The texts under the key "note" are joined; of other equal keys the last wins. A plugin that
    fails is skipped with a warning.

    Parameters
    ----------
    ensemble : Ensemble
        From `alignkit.ensemble`.

    Examples
    --------
    >>> import alignkit as ak
    >>> from alignkit.io import plugin_facts
    >>> plugin_facts(ak.ensemble(*ak.read_records("examples/globins.fasta")))["looks_unrelated"]
    False
    """
    facts: dict[str, Any] = {}
    notes = []
    for name in registry.names("facts"):
        try:
            facts.update(registry.load("facts", name)(ensemble))
        except Exception as error:
            registry.installed().report_broken(name, error)
        if note := facts.pop("note", None):
            notes.append(str(note))
    return facts | ({"note": " ".join(notes)} if notes else {})


def relatedness_fact(ensemble: Ensemble) -> dict[str, bool]:
    """The fact "looks_unrelated", or no fact where the test does not apply."""
    judged = ensemble.model.scoring.molecule and ensemble.a.residues and ensemble.b.residues
    return {"looks_unrelated": ensemble.looks_unrelated} if judged else {}


def band_fact(ensemble: Ensemble) -> dict[str, str]:
    """A note on a rearrangement, or on a band that is too narrow; usually no fact."""
    band = ensemble.problem.band
    return {"note": band.note} if band and band.note else {}


def translation_fact(ensemble: Ensemble) -> dict[str, str]:
    """A note on a suspected frameshift, internal stops or a frame in doubt; usually no fact."""
    found = notes(ensemble.views)
    return {"note": f"Caution: {'; '.join(found)}."} if found else {}


def fact_note(facts: Mapping[str, Any]) -> str:
    """Return the warnings that a reader should see before the alignment; often "".

    Parameters
    ----------
    facts : dict
        Those of a `Result`, or from `plugin_facts`.

    Examples
    --------
    >>> from alignkit.io import fact_note
    >>> fact_note({"looks_unrelated": True})
    'These sequences look unrelated: put little trust in any alignment of them.'
    """
    sentences = [facts.get("looks_unrelated") and _UNRELATED, facts.get("note")]
    return printable(" ".join(str(sentence) for sentence in sentences if sentence))


def fact_title(key: str) -> str:
    """Return the heading to show for a fact, a table or a column.

    Parameters
    ----------
    key : str
        Its name in JSON.

    Examples
    --------
    >>> from alignkit.io import fact_title
    >>> fact_title("log_z"), fact_title("stable_regions")
    ('log Z', 'Stable regions')
    """
    return _TITLES.get(key) or printable(key.replace("_", " ").capitalize())
