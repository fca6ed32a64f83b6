"""The further facts of a result: where they come from, and what people call them."""

from collections.abc import Mapping
from typing import Any

from alignkit.discovery import registry
from alignkit.ensembles.ensemble import Ensemble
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
}


def plugin_facts(ensemble: Ensemble) -> dict[str, Any]:
    """What all plugins say of an ensemble. Notes add up, where other keys replace each other.

    A plugin that fails is reported, and costs nobody the alignment.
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
    """The fact for `alignkit align`; none where the test does not apply."""
    judged = ensemble.model.scoring.molecule and ensemble.a.residues and ensemble.b.residues
    return {"looks_unrelated": ensemble.looks_unrelated} if judged else {}


def fact_note(facts: Mapping[str, Any]) -> str:
    """The sentences that a reader should see before the alignment; often none."""
    sentences = [facts.get("looks_unrelated") and _UNRELATED, facts.get("note")]
    return printable(" ".join(str(sentence) for sentence in sentences if sentence))


def fact_title(key: str) -> str:
    """The heading of a fact, a table or a column."""
    return _TITLES.get(key) or printable(key.replace("_", " ").capitalize())
