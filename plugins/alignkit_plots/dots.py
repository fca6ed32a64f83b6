"""Dot plots of match probabilities: alone, over a range of temperatures, or beside a shuffle."""

from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.cm import ScalarMappable
from matplotlib.colors import ListedColormap, PowerNorm
from matplotlib.figure import Figure

import alignkit as ak
from alignkit.plugin import OptionError, positive
from alignkit_plots import canvas
from alignkit_plots.palette import MUTED, shades
from alignkit_plots.paths import Overlays, draw_paths, grouped
from alignkit_plots.subject import (
    TEMPERATURES,
    Span,
    Subject,
    checked_span,
    ensemble_of,
    pooled,
    short,
)

_MOST_PANELS = 24
_MOST_DOTS = 200  # along a side: a dot stays large enough to show its colour
_MOST_LETTERS = 40
_LEAST_HEIGHT = 3.3  # inches, which a long name takes along the side
_KEY = (0, 0.01, 0.1, 0.25, 0.5, 0.75, 1)


def dot_plot(
    subject: Subject,
    alignments: Overlays = (),
    *,
    a_span: Span | None = None,
    b_span: Span | None = None,
    ax: Axes | None = None,
) -> Figure:
    """The probability of every pair, with `a` down the side and `b` along the bottom.

    Beyond 200 residues a dot shows the highest probability in a block of pairs.

    Parameters
    ----------
    subject
        An ensemble; or an alignment, which is drawn over its ensemble.
    alignments
        Alignments to draw over the dots. A mapping names them in a legend, and each of its values
        is one alignment, or several that share a colour, such as samples.
    a_span, b_span
        The part of each sequence to show: (start, end), 0-based and half-open.
    ax
        The matplotlib axes to draw on. By default, those of a new figure.

    Examples
    --------
    >>> import alignkit as ak
    >>> import alignkit_plots as plots
    >>> ensemble = ak.ensemble("CPSGCTNFKCA", "CPTGNYKKCA")
    >>> overlays = {"optimal": ensemble.optimal(), "samples": ensemble.sample(20, seed=1)}
    >>> plots.save(plots.dot_plot(ensemble, overlays), "dots.svg")
    """
    ensemble = ensemble_of(subject)
    a, b = checked_span("a_span", a_span, ensemble.a), checked_span("b_span", b_span, ensemble.b)
    groups = grouped(subject, alignments)
    if ax is None:
        ax = canvas.new_figure(
            canvas.WIDTH, max(0.75 + 3 * _aspect(a, b), _LEAST_HEIGHT)
        ).subplots()
    pooling = _draw_dots(ax, ensemble, a, b)
    _number_axes(ax, ensemble, ticks=8)
    canvas.label_axes(ax, *map(canvas.position_in, ensemble.views[::-1]), boxed=True)
    if max(a[1] - a[0], b[1] - b[0]) <= _MOST_LETTERS:
        _letter_axes(ax, ensemble, a, b)
    draw_paths(ax, groups)
    _add_key([ax], pooling)
    return canvas.figure_of(ax)


def temperature_plot(subject: Subject, temperatures: Iterable[float] = TEMPERATURES) -> Figure:
    """A dot plot at each temperature, with the rest of the model unchanged.

    Parameters
    ----------
    subject
        An ensemble, or an alignment for its ensemble.
    temperatures
        1 to 24 positive numbers. The default runs from 0.008 to 10.

    Examples
    --------
    >>> import alignkit as ak
    >>> import alignkit_plots as plots
    >>> ensemble = ak.ensemble("CPSGCTNFKCA", "CPTGNYKKCA")
    >>> plots.save(plots.temperature_plot(ensemble, [0.5, 2]), "temperatures.svg")
    """
    ensemble = ensemble_of(subject)
    chosen = [positive("temperatures", temperature) for temperature in temperatures]
    if not 1 <= len(chosen) <= _MOST_PANELS:
        raise OptionError("temperatures", f"must be 1 to {_MOST_PANELS} numbers, not {len(chosen)}")
    panels = ((f"T = {value:g}", _at_temperature(ensemble, value)) for value in chosen)
    return _panels(ensemble, panels, len(chosen))


def shuffle_plot(subject: Subject, seed: int = 0) -> Figure:
    """The dot plot of the pair beside that of a shuffled pair, which shows what chance gives.

    Parameters
    ----------
    subject
        An ensemble, or an alignment for its ensemble.
    seed
        Fixes the shuffle.

    Examples
    --------
    >>> import alignkit as ak
    >>> import alignkit_plots as plots
    >>> ensemble = ak.ensemble("CPSGCTNFKCA", "CPTGNYKKCA")
    >>> plots.save(plots.shuffle_plot(ensemble, seed=1), "shuffle.svg")
    """
    ensemble = ensemble_of(subject)
    panels = [
        ("As given", ensemble),
        (f"Shuffled, seed {seed}", ak.analysis.shuffled(ensemble, seed)),
    ]
    return _panels(ensemble, panels, len(panels))


def _at_temperature(ensemble: ak.Ensemble, temperature: float) -> ak.Ensemble:
    model, cut = ensemble.model, ensemble.views[0].cut
    heated = ak.ensemble(
        ensemble.a,
        ensemble.b,
        strand="plus",
        circular=cut is not None,
        scoring=model.scoring,
        gaps=model.gaps,
        end_gaps=model.end_gaps,
        recursion=model.recursion,
        mode=model.mode,
        k=model.k,
        temperature=temperature,
        band=band.name if (band := ensemble.problem.band) else None,
        backend=ensemble.engine,
        memory=ensemble.problem.memory,
    )
    anchors = [((i + (cut or 0)) % len(ensemble.a), j) for i, j in ensemble.problem.anchors()]
    return heated.anchored(anchors) if anchors else heated


def _panels(pair: ak.Ensemble, panels: Iterable[tuple[str, ak.Ensemble]], count: int) -> Figure:
    """Dot plots on one colour scale. Given a generator, it does not hold all ensembles at once."""
    a, b = (0, len(pair.a)), (0, len(pair.b))
    columns = min(count, 2 if count <= 6 else 3)
    rows, side = -(-count // columns), (canvas.WIDTH - 1.6) / columns
    height = max(0.6 + rows * (side * _aspect(a, b) + 0.25), _LEAST_HEIGHT)
    figure = canvas.new_figure(canvas.WIDTH, height)
    axes = [figure.add_subplot(rows, columns, number + 1) for number in range(count)]
    for number, (ax, (title, ensemble)) in enumerate(zip(axes, panels, strict=True)):
        pooling = _draw_dots(ax, ensemble, a, b)
        _number_axes(ax, pair, ticks=6 - columns)
        canvas.label_axes(ax, "", "", boxed=True)
        ax.tick_params(labelleft=number % columns == 0, labelbottom=number + columns >= count)
        ax.set_title(title, fontsize=canvas.NORMAL, pad=4, **canvas.LITERAL)
    figure.supxlabel(canvas.position_in(pair.views[1]), fontsize=canvas.NORMAL, **canvas.LITERAL)
    figure.supylabel(canvas.position_in(pair.views[0]), fontsize=canvas.NORMAL, **canvas.LITERAL)
    _add_key(axes, pooling)
    return figure


def _aspect(a: Span, b: Span) -> float:
    """Height over width: true to the lengths, within what a page can hold."""
    return float(np.clip((a[1] - a[0] or 1) / (b[1] - b[0] or 1), 0.6, 1.3))


def _draw_dots(ax: Axes, ensemble: ak.Ensemble, a: Span, b: Span) -> tuple[int, int]:
    """Residue i lies at i + 1 on its axis. Returns the residues that a dot covers."""
    grid, block = pooled(ensemble, a, b, _MOST_DOTS)
    top, left = a[0] + 0.5, b[0] + 0.5
    height, width = np.multiply(grid.shape, block)
    extent = left, left + width, top + height, top
    ax.imshow(
        grid,
        **_scale(),
        extent=extent,
        origin="upper",
        aspect="auto",
        interpolation="nearest",
    )
    ax.set(xlim=(left, max(b[1], 1) + 0.5), ylim=(max(a[1], 1) + 0.5, top))
    ax.grid(visible=False)
    return block


def _number_axes(ax: Axes, ensemble: ak.Ensemble, ticks: int) -> None:
    for axis, view in zip((ax.yaxis, ax.xaxis), ensemble.views, strict=True):
        canvas.number_axis(axis, view, ticks)


def _scale() -> dict[str, Any]:
    colours = shades(np.linspace(0, 1, 256) ** 2) / 255
    return {"norm": PowerNorm(0.5, 0, 1), "cmap": ListedColormap(colours)}


def _add_key(beside: Sequence[Axes], block: tuple[int, int]) -> None:
    key = beside[0].figure.colorbar(ScalarMappable(**_scale()), ax=beside, pad=0.025, aspect=30).ax
    key.set_yticks(_KEY, [f"{value:g}" for value in _KEY])
    pooling = f"\n(highest in {block[0]} \N{MULTIPLICATION SIGN} {block[1]} pairs)"
    canvas.label_axes(key, "", "Match probability" + pooling * (max(block) > 1))
    key.spines[:].set_visible(False)
    key.spines["outline"].set_visible(True)


def _letter_axes(ax: Axes, ensemble: ak.Ensemble, a: Span, b: Span) -> None:
    """Write the residues of both sequences between the frame and the tick labels."""
    for axis, record, (start, end) in (ax.yaxis, ensemble.a, a), (ax.xaxis, ensemble.b, b):
        axis.remove_overlapping_locs = False
        letters = [short(letter) for letter in record.residues[start:end]]
        font = {"family": "monospace", "fontsize": canvas.SMALL - 1.25} | canvas.LITERAL
        axis.set_ticks(range(start + 1, end + 1), letters, minor=True, **font)
    ax.tick_params(which="minor", length=0, pad=2.5)
    ax.tick_params(which="major", length=0, pad=12, labelcolor=MUTED)
