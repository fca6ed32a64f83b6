"""Positions on a circle: a problem counts them from the cut, and users from the record's origin.

For a linear `a` each function returns what it was given.
"""

from typing import TYPE_CHECKING

import numpy as np

from alignkit.support.arrays import Floats, Ints

if TYPE_CHECKING:
    from alignkit.ensembles.ensemble import Ensemble


def to_origin(ensemble: "Ensemble", pairs: Ints) -> Ints:
    """From the problem's pairs to the user's."""
    return _shifted(pairs, ensemble._cut, ensemble)


def to_cut(ensemble: "Ensemble", pairs: Ints) -> Ints:
    """From the user's pairs to the problem's."""
    return _shifted(pairs, -ensemble._cut, ensemble)


def rows_to_origin(ensemble: "Ensemble", table: Floats) -> Floats:
    """A table with a row for each residue of the problem's `a`, in the order of the user's."""
    return np.roll(table, ensemble._cut, axis=0) if ensemble._cut else table


def _shifted(pairs: Ints, by: int, ensemble: "Ensemble") -> Ints:
    if not by:
        return pairs
    return np.column_stack([(pairs[:, 0] + by) % len(ensemble.a), pairs[:, 1]])
