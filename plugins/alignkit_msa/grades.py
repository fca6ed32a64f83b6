"""The colour class of every cell of a multiple alignment, as in the pictures of a pair."""

import numpy as np

from alignkit.plugin import Floats, Ints
from alignkit_msa.result import MultipleAlignment
from alignkit_plots.palette import GRADES, UNPAIRED

GAP = len(GRADES)


def cell_grades(family: MultipleAlignment) -> Ints:
    """For each row and column, an index in `GRADES`, or GAP."""
    family._require_room(2)
    grades = np.full((len(family), family.width), GAP, np.uint8)
    for cells, row in zip(grades, family._placed, strict=True):
        cells[row.columns] = _grades(row.confidence)
    if len(family) > 1:
        present = grades != GAP
        grades[present & (present.sum(axis=0) == 1)] = UNPAIRED
    return grades


def column_grades(family: MultipleAlignment, cells: Ints) -> Ints:
    return np.where(cells.min(axis=0) >= UNPAIRED, UNPAIRED, _grades(family.column_confidence))


def _grades(confidence: Floats) -> Ints:
    grades: Ints = (confidence[:, None] < [grade.least for grade in GRADES]).sum(axis=1)
    return grades
