"""Plots along one axis: confidence by position, and probability by distance."""

from typing import Any, Literal

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.patches import StepPatch
from numpy.typing import ArrayLike

from alignkit.plugin import Floats, InputError, OptionError
from alignkit_plots import canvas
from alignkit_plots.palette import BLUE, GRADES, INK, PATHS, RULE, column_grades
from alignkit_plots.subject import Span, Subject, alignment_of, checked_span

_MOST_BARS = 600
_SHOWN_MASS = 0.9999


def confidence_plot(
    subject: Subject,
    along: Literal["a", "b"] = "a",
    *,
    span: Span | None = None,
    ax: Axes | None = None,
) -> Figure:
    """For each residue of one sequence, the probability of its column in the alignment.

    Beyond 600 residues a bar is the mean of several, and its colours show how much of that mean
    comes from columns of each colour.

    Parameters
    ----------
    subject
        An alignment, or an ensemble for its MEA alignment.
    along
        The sequence on the axis: "a" or "b".
    span
        The part of it to show: (start, end), 0-based and half-open.
    ax
        The matplotlib axes to draw on. By default, those of a new figure.

    Examples
    --------
    >>> import alignkit as ak
    >>> import alignkit_plots as plots
    >>> ensemble = ak.ensemble("CPSGCTNFKCA", "CPTGNYKKCA")
    >>> plots.save(plots.confidence_plot(ensemble, "b"), "confidence.svg")
    """
    if along not in ("a", "b"):
        raise OptionError("along", f"must be 'a' or 'b', not {along!r}")
    alignment = alignment_of(subject)
    view = alignment.ensemble.views["ab".index(along)]
    start, end = checked_span("span", span, view.indexed)
    positions = alignment.columns[:, "ab".index(along)]
    shown = (positions >= start) & (positions < end)
    window = -(-max(end - start, 1) // _MOST_BARS)
    edges = np.append(np.arange(start, max(end, 1), window), max(end, 1))
    sums = np.zeros((len(GRADES), len(edges) - 1))
    places = column_grades(alignment)[shown], (positions[shown] - start) // window
    np.add.at(sums, places, alignment.column_confidence[shown])

    if ax is None:
        ax = canvas.new_figure(canvas.WIDTH, 1.8).subplots()
    heights = sums / np.diff(edges)
    for grade, top, height in zip(GRADES, heights.cumsum(axis=0), heights, strict=True):
        _add_steps(ax, top, edges + 0.5, top - height, grade.bar)
    ax.set(xlim=(start + 0.5, edges[-1] + 0.5), ylim=(0, 1))
    ax.set_yticks([0, 0.25, 0.5, 0.75, 1], ["0", "", "0.5", "", "1"])
    mean = f"\n(mean of {window})" * (window > 1)
    _finish(ax, canvas.position_in(view), "Confidence" + mean)
    canvas.number_axis(ax.xaxis, view, 10)
    canvas.add_grades(ax, loc="lower right", bbox_to_anchor=(1, 1))
    return canvas.figure_of(ax)


def density_plot(density: ArrayLike, *, ax: Axes | None = None) -> Figure:
    """The probability, Z_k / Z, of each trace distance k from a baseline alignment.

    The axis leaves off tails that hold less than 0.0001 of the probability given.

    Parameters
    ----------
    density
        The probabilities of distances 0, 1, 2 and so on, as `alignkit.analysis.distance_density`
        gives them.
    ax
        The matplotlib axes to draw on. By default, those of a new figure.

    Examples
    --------
    >>> import alignkit as ak
    >>> import alignkit_plots as plots
    >>> ensemble = ak.ensemble("CPSGCTNFKCA", "CPTGNYKKCA")
    >>> plots.save(plots.density_plot(ak.analysis.distance_density(ensemble)), "density.svg")
    """
    shares = _checked_density(density)
    if ax is None:
        ax = canvas.new_figure(canvas.WIDTH, 2.6).subplots()
    total, below = shares.sum(), shares.cumsum()
    first, last = np.searchsorted(below, np.array([1 - _SHOWN_MASS, _SHOWN_MASS]) * total)
    first, last = (first if first > last / 2 else 0), (last if total else len(shares) - 1)
    _add_steps(ax, shares, np.arange(len(shares) + 1) - 0.5, 0.0, BLUE)
    ax.set(xlim=(first - 1, last + 1), ylim=(0, 1.08 * shares.max() or 1))
    _finish(ax, "Trace distance k from the baseline alignment", "")
    ax.set_ylabel("Probability, $Z_k\\,/\\,Z$", parse_math=True)
    if total > _SHOWN_MASS:
        mean = float(shares @ np.arange(len(shares)))
        line = ax.axvline(mean, color=PATHS[0], lw=1.2, dashes=(3, 2), label=f"mean {mean:.1f}")
        canvas.add_legend(ax, [line])
    else:
        held = f"Distances up to {len(shares) - 1} hold {total:.3g} of the probability"
        ax.set_title(held, loc="right", fontsize=canvas.SMALL, color=INK)
    return canvas.figure_of(ax)


def _checked_density(density: ArrayLike) -> Floats:
    try:
        shares = np.asarray(density, float)
        if shares.ndim == 1 and shares.min() >= 0 and shares.sum() < 1.01:
            return shares
    except (TypeError, ValueError):
        pass
    raise InputError("a density is a list of probabilities by distance, from distance_density")


def _add_steps(ax: Axes, tops: Floats, edges: ArrayLike, base: Any, colour: str) -> None:
    ax.add_artist(StepPatch(tops, edges, baseline=base, facecolor=colour, linewidth=0))


def _finish(ax: Axes, x: str, y: str) -> None:
    canvas.label_axes(ax, x, y)
    ax.xaxis.set_major_locator(canvas.whole_ticks(8))
    ax.grid(axis="y", color=RULE, linewidth=0.5)
    ax.set_axisbelow(True)
