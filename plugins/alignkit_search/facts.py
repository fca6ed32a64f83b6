"""The bit score and the E-value of one local ensemble."""

import math
from typing import Any

import numpy as np

from alignkit import AlignkitError, Ensemble, Matrix, Scoring
from alignkit.plugin import Series, TranslatedView, View, find, knows
from alignkit_search.chance import Chance, bit_score
from alignkit_search.options import scheme_for
from alignkit_search.scheme import Scheme


def significance(ensemble: Ensemble) -> dict[str, Any]:
    """The E-value and bit score that a search of `b` alone, on one strand, would give.

    If there are none, the result is empty or holds a note on why.

    Under a model that scores context, or adapts to the pair, real but unrelated sequences score
    higher than random ones. For such a model the search's default scoring is used in its place, and
    `e_value_scoring` names it.
    """
    (m, n), molecule = ensemble.problem.shape, ensemble.model.scoring.molecule
    if not (ensemble.problem.local and m and n):
        return {}
    stand_in = {}
    try:
        if _is_adaptive(ensemble.model.scoring) or not (scheme := Scheme.of(ensemble)):
            if not molecule:
                return {}
            _, scheme = scheme_for(molecule, {"memory": ensemble.problem.memory})
            stand_in = {"e_value_scoring": scheme.model.scoring.label}
        pair = scheme.alphabet.encode([x.aligned.residues for x in ensemble.views], mask=True)
        score = scheme.scores_by_backend("log_z", pair[:1], pair[1:])
        depth = float(Chance(scheme, "log_z").real_depths(score, m, np.array([n]))[0])
    except AlignkitError as error:
        return {"note": f"There is no E-value: {error}."}
    e_value = math.exp(-depth) * math.prod(map(_choices, ensemble.views))
    return {"bit_score": bit_score(depth, m, n), "e_value": e_value, **stand_in}


def _choices(view: View) -> float:
    """How many times more residues the six frames of translated DNA hold than are aligned."""
    return 2 * len(view.given) / len(view.aligned) if isinstance(view, TranslatedView) else 1


def _is_adaptive(scoring: Scoring) -> bool:
    """Whether its name stands for a series, whose parameters are set for each pair."""
    if isinstance(scoring, Matrix) or not knows("scorings", scoring.label):
        return False
    return isinstance(find("scorings", scoring.label, Scoring), Series)
