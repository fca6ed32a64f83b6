"""The look that all figures share. Nothing here touches pyplot or its global state."""

import io
from typing import Any

from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.figure import Figure
from matplotlib.layout_engine import ConstrainedLayoutEngine
from matplotlib.patches import Patch
from matplotlib.ticker import Locator, MaxNLocator

from alignkit.plugin import View
from alignkit_plots.palette import GRADES, INK, MUTED
from alignkit_plots.subject import numbering, short

WIDTH = 4.4
"""Of a figure in inches. Shrunk to a journal's column of 85 mm, small text keeps 6 points."""
SMALL, NORMAL = 8, 9
LITERAL: dict[str, Any] = {"parse_math": False, "usetex": False, "color": INK}
"""For every label that may hold a name, so that $ and backslashes are never typeset."""


class _NotebookFigure(Figure):
    """A figure that a notebook shows even if pyplot was never imported."""

    def _repr_png_(self) -> bytes:
        self.savefig(stream := io.BytesIO(), format="png", dpi=110)
        return stream.getvalue()


def new_figure(width: float, height: float) -> Figure:
    layout = ConstrainedLayoutEngine(w_pad=0.08, h_pad=0.08)
    return _NotebookFigure(figsize=(width, height), layout=layout, facecolor="white")


def figure_of(ax: Axes) -> Figure:
    figure = ax.figure.figure  # axes may lie in a subfigure
    assert isinstance(figure, Figure)
    return figure


def label_axes(ax: Axes, x: str, y: str, *, boxed: bool = False) -> None:
    ax.set_xlabel(x, fontsize=NORMAL, **LITERAL)
    ax.set_ylabel(y, fontsize=NORMAL, **LITERAL)
    ax.tick_params(labelsize=SMALL, color=MUTED, labelcolor=INK, length=3, width=0.6)
    for side, spine in ax.spines.items():
        spine.set(color=MUTED, linewidth=0.6, visible=boxed or side in ("left", "bottom"))


def whole_ticks(most: int = 8) -> MaxNLocator:
    return MaxNLocator(most, integer=True, steps=[1, 2, 5, 10], min_n_ticks=1)


class _OwnTicks(Locator):
    """Ticks at round positions of the sequence as given, on an axis that counts as aligned."""

    def __init__(self, view: View, most: int) -> None:
        (self.first, self.step), self.whole = numbering(view), whole_ticks(most)

    def own(self, at: float) -> float:
        return self.first + self.step * (at - 1)

    def __call__(self) -> list[float]:
        assert self.axis
        ticks = self.whole.tick_values(*sorted(map(self.own, self.axis.get_view_interval())))
        return sorted((tick - self.first) / self.step + 1 for tick in ticks)


def number_axis(axis: Axis, view: View, most: int) -> None:
    """Number an axis in the user's own positions, which run down on the minus strand."""
    axis.set_major_locator(ticks := _OwnTicks(view, most))
    axis.set_major_formatter(lambda at, _: str(round(ticks.own(at))))


def position_in(view: View) -> str:
    return f"Position in {short(view.given.name, 24)}" + f"\n({view.remark})" * bool(view.remark)


def add_legend(ax: Axes, handles: list[Artist], **placing: Any) -> None:
    """A key in one row above the axes, unless `placing` says otherwise."""
    above = {"loc": "lower left", "bbox_to_anchor": (0, 1), "ncols": len(handles)}
    spacing = {"borderaxespad": 0.4, "borderpad": 0, "columnspacing": 1.2, "handletextpad": 0.5}
    options: dict[str, Any] = above | spacing | placing
    blanks = [""] * len(handles)  # matplotlib would drop a label that starts with "_"
    legend = ax.legend(handles, blanks, fontsize=SMALL, frameon=False, **options)
    for text, handle in zip(legend.get_texts(), handles, strict=True):
        text.set(text=handle.get_label(), **LITERAL)


def add_grades(ax: Axes, *others: Artist, **placing: Any) -> None:
    """The key to the colours of columns."""
    patches = [Patch(facecolor=g.fill, edgecolor=g.bar, lw=0.6, label=g.label) for g in GRADES]
    tight = {"handlelength": 0.9, "handleheight": 0.9, "columnspacing": 0.7, "handletextpad": 0.3}
    add_legend(ax, [*patches, *others], **tight, **placing)
