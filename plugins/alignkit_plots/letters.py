"""The alignment itself, with each column coloured by its probability."""

import functools
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import PathCollection, PolyCollection
from matplotlib.figure import Figure
from matplotlib.font_manager import FontProperties
from matplotlib.path import Path
from matplotlib.textpath import TextPath
from matplotlib.transforms import Affine2D, AffineDeltaTransform
from numpy.typing import ArrayLike

import alignkit as ak
from alignkit.plugin import Floats, InputError, whole_number
from alignkit_plots import canvas
from alignkit_plots.blocks import blocks, number_width
from alignkit_plots.palette import GRADES, MUTED, column_grades
from alignkit_plots.subject import Span, Subject, alignment_of, checked_span, short

# Lengths are in columns; y runs down the page.
_INCH = 0.085
_ROW, _BAR, _PITCH = 1.5, 1.3, 5.9
_LETTER = 1.35
_CHARACTER = 0.8  # the mean width of one in a label
_LEAST_WIDTH = 48  # that the legend needs
_LARGEST = 150  # inches on either side, which PDF viewers and the PNG renderer still take


def alignment_plot(
    subject: Subject, *, a_span: Span | None = None, width: int | None = None
) -> Figure:
    """The two rows of an alignment, with each column coloured by its probability.

    A bar above each column shows the probability too. Identical pairs are bold.

    Parameters
    ----------
    subject
        An alignment, or an ensemble for its MEA alignment.
    a_span
        Show only the columns of this part of `a`: (start, end), 0-based and half-open.
    width
        Columns to a line. By default 40, which suits a journal's column; 100 beyond 600 columns.

    Examples
    --------
    >>> import alignkit as ak
    >>> import alignkit_plots as plots
    >>> ensemble = ak.ensemble("CPSGCTNFKCA", "CPTGNYKKCA")
    >>> plots.save(plots.alignment_plot(ensemble.optimal()), "alignment.svg")
    """
    alignment = alignment_of(subject)
    columns = _columns(alignment, a_span)
    default = 40 if len(columns) <= 600 else 100
    width = whole_number("width", default if width is None else width, least=1)
    size = inches(alignment, columns, width)
    if max(size) > _LARGEST:
        raise InputError(
            f"{len(columns):,} columns, {width} to a line, do not fit one picture; choose a part "
            "with --region-a (a_span= in Python), or write an HTML report"
        )
    figure = canvas.new_figure(*size)
    figure.set_layout_engine("none")
    draw_alignment(figure.add_axes((0, 0, 1, 1)), alignment, columns, width)
    return figure


def inches(alignment: ak.Alignment, columns: range, width: int) -> tuple[float, float]:
    """The width and height that the drawing needs."""
    left, right = _margins(alignment)
    lines = max(-(-len(columns) // width), 1)
    across = max(left + min(width, len(columns)) + right, _LEAST_WIDTH)
    return across * _INCH, (lines * _PITCH + 3.2) * _INCH


def draw_alignment(
    ax: Axes, alignment: ak.Alignment, columns: range, width: int, *, key: bool = True
) -> None:
    across, down = np.divide(inches(alignment, columns, width), _INCH)
    left, _ = _margins(alignment)
    ax.set(xlim=(-left, across - left), ylim=(down - 1, -1), aspect="equal")
    ax.set_axis_off()
    if key:
        canvas.add_grades(ax, loc="lower center", bbox_to_anchor=(0.5, 0), borderaxespad=0.9)
    if not columns:
        ax.text(0, _ROW, "Nothing is aligned", fontsize=canvas.NORMAL, color=MUTED)
        return
    line, x = np.divmod(np.arange(len(columns)), width)
    top = line * _PITCH + _BAR + 0.15
    part = slice(columns.start, columns.stop)
    grades = [GRADES[grade] for grade in column_grades(alignment)[part]]
    bars = _BAR * alignment.column_confidence[part]
    _add_boxes(ax, x + 0.08, top - 0.15 - bars, 0.84, bars, [grade.bar for grade in grades])
    _add_boxes(ax, x, top, 1.0, 2 * _ROW, [grade.fill for grade in grades], seamless=True)
    bold = [digit == "1" for digit in alignment.digits[part]]
    for side, row in enumerate(alignment.rows):
        glyphs = PathCollection(
            list(map(_glyph, row[part], bold)),
            offsets=np.column_stack([x + 0.5, top + (side + 0.5) * _ROW]),
            offset_transform=ax.transData,
            transform=AffineDeltaTransform(ax.transData),  # type: ignore[arg-type]
            facecolors=[grade.ink for grade in grades],
            linewidths=0,
        )
        ax.add_collection(glyphs, autolim=False)
    font: dict[str, Any] = {"fontsize": canvas.SMALL, "va": "center_baseline"}
    font |= canvas.LITERAL
    muted: dict[str, Any] = font | {"color": MUTED}
    for number, (block, lines) in enumerate(blocks(alignment, columns, width)):
        for side, (record, _, first, last) in enumerate(lines):
            y = number * _PITCH + _BAR + 0.15 + (side + 0.5) * _ROW
            ax.text(1 - left, y, _name(record), **font)
            ax.text(-0.5, y, first, ha="right", **muted)
            ax.text(block.stop - block.start + 0.5, y, last, **muted)


def _columns(alignment: ak.Alignment, a_span: Span | None) -> range:
    if a_span is None:
        return range(len(alignment.digits))
    start, end = checked_span("a_span", a_span, alignment.a)
    positions = alignment.columns[:, 0]
    inside = np.flatnonzero((positions >= start) & (positions < end))
    return range(inside[0], inside[-1] + 1) if len(inside) else range(0)


def _name(record: ak.Record) -> str:
    return short(record.name, 20)


def _margins(alignment: ak.Alignment) -> tuple[float, float]:
    """The room for names and numbers on the left, and for numbers on the right."""
    font = FontProperties(size=(canvas.SMALL) / 72 / _INCH)
    names = (_name(record).replace("$", r"\$") for record in (alignment.a, alignment.b))
    name = max(TextPath((0, 0), f"|{name}", prop=font).vertices[:, 0].max() for name in names)
    number = number_width(alignment) * _CHARACTER
    return name + number + 2.5, number + 1.5


@functools.cache
def _glyph(letter: str, bold: bool) -> Path:
    """A letter's outline about its centre. Thousands of text objects would take many seconds."""
    font = FontProperties(family="DejaVu Sans Mono", weight="bold" if bold else "normal")
    outline = TextPath((0, 0), letter, size=1, prop=font)
    return outline.transformed(Affine2D().translate(-0.301, -0.365).scale(_LETTER, -_LETTER))


def _add_boxes(
    ax: Axes,
    x: Floats,
    y: Floats,
    width: float,
    height: ArrayLike,
    colours: list[str],
    *,
    seamless: bool = False,
) -> None:
    right, bottom = x + width, y + np.asarray(height)
    corners = np.array([[x, y], [right, y], [right, bottom], [x, bottom]]).transpose(2, 0, 1)
    boxes = PolyCollection(list(corners), color=colours, linewidths=0.2 if seamless else 0)
    ax.add_collection(boxes, autolim=False)
