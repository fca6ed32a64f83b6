"""A multiple alignment as a figure, coloured by confidence."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import PathCollection
from matplotlib.colors import to_rgba_array
from matplotlib.figure import Figure
from matplotlib.font_manager import FontProperties
from matplotlib.textpath import TextPath
from matplotlib.transforms import Affine2D

from alignkit.io import printable
from alignkit.plugin import InputError, Ints
from alignkit_msa.grades import cell_grades, column_grades
from alignkit_msa.result import MultipleAlignment
from alignkit_plots.canvas import LITERAL, WIDTH, add_grades, new_figure
from alignkit_plots.palette import GRADES, MUTED
from alignkit_plots.subject import short

_COLUMNS = 60  # of a block with letters
_MOST_LINES = 160  # beyond which there are no letters
_MOST_NAMED, _MOST_PIXELS = 60, 2000
_LINE_INCHES, _POINTS = 0.115, 6.5
_TRACK = 2.5  # the height of the columns' bars, in lines
_FILLS = to_rgba_array([*(grade.fill for grade in GRADES), "#ffffff"])
_INKS = to_rgba_array([*(grade.ink for grade in GRADES), MUTED])
_BARS = to_rgba_array([grade.bar for grade in GRADES])


def plot(family: MultipleAlignment) -> Figure:
    """Draw a multiple alignment, coloured by confidence, under a bar for each column's.

    One that would not fit a page or two is drawn whole, without its letters.

    Parameters
    ----------
    family : MultipleAlignment
        What to draw.

    Examples
    --------
    >>> import alignkit_msa
    >>> family = alignkit_msa.align(["MKWVTFISLL", "MKWVTFSLL", "MKWVTYISLL"])
    >>> alignkit_msa.plot(family).savefig("family.png")
    """
    if not family.width:
        raise InputError("there are no columns to draw")
    grades, starts = cell_grades(family), range(0, family.width, _COLUMNS)
    lettered = len(starts) * (len(family) + _TRACK) <= _MOST_LINES
    lines = len(family) if lettered or len(family) <= _MOST_NAMED else _MOST_NAMED // 2
    starts, span = (starts, _COLUMNS) if lettered else (range(1), family.width)
    figure = new_figure(WIDTH, 0.35 + len(starts) * (0.3 + _LINE_INCHES * (lines + _TRACK)))
    bars, track = _BARS[column_grades(family, grades)], _TRACK * len(family) / lines
    for ax, start in zip(figure.subplots(len(starts), squeeze=False)[:, 0], starts, strict=True):
        block = slice(start, start + span)
        heights = family.column_confidence[block] * -0.85 * track
        _draw_cells(ax, grades[:, block], start)
        at = np.arange(start, start + len(heights))
        ax.bar(
            *(x[:: _step(len(at))] for x in (at, heights)),
            width=_step(len(at)) * (0.85 if lettered else 1),
            bottom=-0.5 - 0.1 * track,
            color=bars[block][:: _step(len(at))],
            linewidth=0,
        )
        if lettered:
            _draw_letters(ax, [row[block] for row in family.rows], grades[:, block], start)
        ax.set(xlim=(start - 0.5, start + span - 0.5), ylim=(len(family) - 0.5, -0.5 - track))
        _label(ax, family, at, named=lines == len(family))
    add_grades(figure.axes[0])
    return figure


def _step(count: int) -> int:
    """Of so many rows or columns, every nth is drawn."""
    return -(-count // _MOST_PIXELS)


def _draw_cells(ax: Axes, grades: Ints, start: int) -> None:
    rows, columns = grades.shape
    colours = (255 * _FILLS).round().astype(np.uint8)[grades[:: _step(rows), :: _step(columns)]]
    extent = (start - 0.5, start + columns - 0.5, rows - 0.5, -0.5)
    ax.imshow(colours, extent=extent, aspect="auto", interpolation="nearest")


def _draw_letters(ax: Axes, rows: list[str], grades: Ints, start: int) -> None:
    """As outlines, each centred in its cell."""
    letters, font = np.array(list(map(list, rows))), FontProperties("DejaVu Sans Mono")
    centred = Affine2D().translate(-0.3 * _POINTS, -0.36 * _POINTS).scale(1 / 72)
    for letter in np.unique(letters):
        y, x = np.nonzero(letters == letter)
        outlines = PathCollection(
            [TextPath((0, 0), letter.replace("$", r"\$"), _POINTS, font)],
            offsets=np.column_stack([x + start, y]),
            offset_transform=ax.transData,
            transform=centred + ax.figure.dpi_scale_trans,
            facecolors=_INKS[grades[y, x]],
            linewidths=0,
        )
        ax.add_collection(outlines, autolim=False)


def _label(ax: Axes, family: MultipleAlignment, columns: Ints, *, named: bool) -> None:
    """Names on the left, and the columns' original numbers below."""
    gap = 10 * max(round(len(columns) / 80), 1)
    ticks = columns[(columns + 1) % gap == 0]
    ax.set_xticks(ticks, map(str, family.original_columns[ticks] + 1))
    if named:
        flags = zip(family.names, family.looks_unrelated, strict=True)
        names = [short(printable(name), 18) + " ?" * flag for name, flag in flags]
        ax.set_yticks(range(len(family)), names, **LITERAL)
    else:
        ax.set_yticks([0, len(family) - 1], ["1", f"{len(family):,}"])
        ax.set_ylabel("Sequence", fontsize=_POINTS)
    ax.tick_params(labelsize=_POINTS, color=MUTED, length=2, width=0.5, pad=2, left=False)
    ax.spines[:].set_visible(False)
