"""Positions in translated DNA: a problem counts amino acids, and `Alignment.pairs` bases.

Where nothing is translated, each function returns what it was given.
"""

from typing import TYPE_CHECKING, Any

import numpy as np

from alignkit.problem.traces import checked_pairs
from alignkit.sequences.translated import TranslatedView
from alignkit.support.arrays import Ints

if TYPE_CHECKING:
    from alignkit.ensembles.ensemble import Ensemble


def to_bases(ensemble: "Ensemble", indices: Ints) -> Ints:
    """From pairs of indices into `a` and `b` to the positions of their codons."""
    if not ensemble.translated:
        return indices
    sides = zip(ensemble.views, np.asarray(indices).T, strict=True)
    return np.column_stack([view.position(at) for view, at in sides])


def to_indices(ensemble: "Ensemble", pairs: Any) -> Ints:
    """The inverse, for a user's pairs. Raises InputError if they do not fit the sequences."""
    if not ensemble.translated:
        return checked_pairs(pairs, ensemble.problem.shape)
    a, b = ensemble.views
    sides = zip((a, b), checked_pairs(pairs, (len(a.given), len(b.given))).T, strict=True)
    return np.column_stack(
        [view._index(at) if isinstance(view, TranslatedView) else at for view, at in sides]
    )
