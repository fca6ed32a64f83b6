"""The colours that figures, the report and the notebook share.

Blue, yellow and orange stay apart under the common kinds of colour blindness. Wherever a colour
grades a column, the height of a bar or a number says the same.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

import alignkit as ak
from alignkit.plugin import Floats, Ints

INK, MUTED, RULE = "#1b2430", "#5a6573", "#d5dae1"
BLUE = "#1c55a5"
PATHS = ("#e8590c", "#111111", "#009e73", "#cc79a7")
"""For alignments drawn over a dot plot."""
_RAMP = ("#ffffff", "#cfe1f3", "#86b6e0", "#3f83c6", BLUE, "#0b2559")


class Grade(NamedTuple):
    """A class of columns: the least probability of its pairs, and how it is shown."""

    least: float
    label: str
    fill: str
    ink: str
    bar: str


GRADES = (
    Grade(0.9, "0.9 or more", BLUE, "#ffffff", BLUE),
    Grade(0.7, "0.7 to 0.9", "#9ccbf0", INK, "#74b2e4"),
    Grade(0.5, "0.5 to 0.7", "#fde68a", INK, "#f3d65e"),
    Grade(0.0, "below 0.5", "#f39a4e", INK, "#e8802a"),
    Grade(-1.0, "unpaired", "#f0f2f5", MUTED, "#c3c9d2"),
)
UNPAIRED = len(GRADES) - 1


def column_grades(alignment: ak.Alignment) -> Ints:
    """The index in `GRADES` of each column."""
    least = np.array([grade.least for grade in GRADES])
    grades = (alignment.column_confidence[:, None] < least).sum(axis=1)
    return np.where((alignment.columns < 0).any(axis=1), UNPAIRED, grades)


def shades(probabilities: Floats) -> NDArray[np.uint8]:
    """A dot's red, green and blue. The square root keeps weak alternatives in sight."""
    stops = np.array([list(bytes.fromhex(colour[1:])) for colour in _RAMP])
    places = np.linspace(0, 1, len(stops))
    channels = [np.interp(np.sqrt(probabilities), places, channel) for channel in stops.T]
    return np.asarray(np.stack(channels, axis=-1).round(), np.uint8)
