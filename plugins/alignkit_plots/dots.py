"""Dot plots of match probabilities: alone, over a range of temperatures, or beside a shuffle."""

import itertools
from collections.abc import Iterable, Mapping, Sequence
from typing import TypeAlias

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.cm import ScalarMappable
from matplotlib.collections import LineCollection
from matplotlib.colors import ListedColormap, PowerNorm
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

import alignkit as ak
from alignkit.plugin import Floats, InputError, OptionError, positive
from alignkit_plots import canvas
from alignkit_plots.palette import MUTED, PATHS, shades
from alignkit_plots.subject import (
    MOST_DRAWN,
    TEMPERATURES,
    Span,
    Subject,
    checked_span,
    ensemble_of,
    pooled,
    short,
)

Group: TypeAlias = ak.Alignment | Iterable[ak.Alignment]
Overlays: TypeAlias = Group | Mapping[str, Group]

_MOST_PANELS = 24
_MOST_DOTS = 200  # along a side: a dot stays wider than the line over it
_MOST_LETTERS = 45
_DASHES = ("solid", (0, (3, 2)), (0, (1, 1.2)), (0, (5, 1.5, 1, 1.5)))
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

    `alignments` are drawn over it, as is `subject` if it is one. A mapping names them in a
    legend; each of its values is an alignment, or several, such as samples, that share a colour.
    `a_span` and `b_span` choose a part, 0-based and half-open.
    """
    ensemble = ensemble_of(subject)
    a, b = checked_span("a_span", a_span, ensemble.a), checked_span("b_span", b_span, ensemble.b)
    groups = _groups(subject, alignments)
    if ax is None:
        ax = canvas.new_figure(5.6, 0.85 + 4.2 * _aspect(a, b), "compressed").subplots()
    pooling = _draw_dots(ax, ensemble, a, b)
    canvas.label_axes(ax, *map(canvas.position_in, (ensemble.b, ensemble.a)), boxed=True)
    if max(a[1] - a[0], b[1] - b[0]) <= _MOST_LETTERS:
        _letter_axes(ax, ensemble, a, b)
    _draw_paths(ax, groups)
    _add_key(ax, ax.inset_axes((1.04, 0, 0.035, 1)), pooling)
    return canvas.figure_of(ax)


def temperature_plot(subject: Subject, temperatures: Iterable[float] = TEMPERATURES) -> Figure:
    """A dot plot at each temperature, with the rest of the model unchanged."""
    ensemble = ensemble_of(subject)
    chosen = [positive("temperatures", temperature) for temperature in temperatures]
    if not 1 <= len(chosen) <= _MOST_PANELS:
        raise OptionError("temperatures", f"must be 1 to {_MOST_PANELS} numbers, not {len(chosen)}")
    panels = ((f"T = {value:g}", _at_temperature(ensemble, value)) for value in chosen)
    return _panels(ensemble, panels, len(chosen))


def shuffle_plot(subject: Subject, seed: int = 0) -> Figure:
    """The dot plot of the pair beside that of a shuffled pair, which shows what chance gives."""
    ensemble = ensemble_of(subject)
    panels = [
        ("As given", ensemble),
        (f"Shuffled, seed {seed}", ak.analysis.shuffled(ensemble, seed)),
    ]
    return _panels(ensemble, panels, len(panels))


def _at_temperature(ensemble: ak.Ensemble, temperature: float) -> ak.Ensemble:
    model = ensemble.model
    heated = ak.ensemble(
        ensemble.a,
        ensemble.b,
        scoring=model.scoring,
        gaps=model.gaps,
        end_gaps=model.end_gaps,
        recursion=model.recursion,
        mode=model.mode,
        k=model.k,
        temperature=temperature,
        backend=ensemble.engine,
        memory=ensemble.problem.memory,
    )
    anchors = ensemble.problem.anchors()
    return heated.anchored(anchors) if len(anchors) else heated


def _panels(pair: ak.Ensemble, panels: Iterable[tuple[str, ak.Ensemble]], count: int) -> Figure:
    """Dot plots on one scale. Each ensemble is dropped once it is drawn."""
    a, b = (0, len(pair.a)), (0, len(pair.b))
    columns = 2 if count == 4 else min(count, 3)
    rows, side = -(-count // columns), 1.85 if columns == 3 else 2.8
    size = 1.45 + side * columns, 0.6 + rows * (side * _aspect(a, b) + 0.25)
    figure = canvas.new_figure(*size, "compressed")
    axes = [figure.add_subplot(rows, columns, number + 1) for number in range(count)]
    for number, (ax, (title, ensemble)) in enumerate(zip(axes, panels, strict=True)):
        pooling = _draw_dots(ax, ensemble, a, b, ticks=4)
        canvas.label_axes(ax, "", "", boxed=True)
        ax.tick_params(labelleft=number % columns == 0, labelbottom=number + columns >= count)
        ax.set_title(title, fontsize=canvas.NORMAL, pad=4, **canvas.LITERAL)
    figure.supxlabel(canvas.position_in(pair.b), fontsize=canvas.NORMAL, **canvas.LITERAL)
    figure.supylabel(canvas.position_in(pair.a), fontsize=canvas.NORMAL, **canvas.LITERAL)
    _add_key(axes, None, pooling)
    return figure


def _aspect(a: Span, b: Span) -> float:
    """Height over width: true to the lengths, within what a page can hold."""
    return float(np.clip((a[1] - a[0] or 1) / (b[1] - b[0] or 1), 0.4, 1.3))


def _draw_dots(
    ax: Axes, ensemble: ak.Ensemble, a: Span, b: Span, ticks: int = 8
) -> tuple[int, int]:
    """Residue i lies at i + 1 on its axis. Returns the residues that a dot covers."""
    grid, block = pooled(ensemble, a, b, _MOST_DOTS)
    top, left = a[0] + 0.5, b[0] + 0.5
    height, width = np.multiply(grid.shape, block)
    extent = left, left + width, top + height, top
    scale = _scale()
    ax.imshow(
        grid,
        cmap=scale.cmap,
        norm=scale.norm,
        extent=extent,
        origin="upper",
        aspect="auto",
        interpolation="nearest",
    )
    ax.set(xlim=(left, max(b[1], 1) + 0.5), ylim=(max(a[1], 1) + 0.5, top))
    ax.set_box_aspect(_aspect(a, b))
    ax.xaxis.set_major_locator(canvas.whole_ticks(ticks))
    ax.yaxis.set_major_locator(canvas.whole_ticks(ticks))
    ax.grid(visible=False)
    return block


def _scale() -> ScalarMappable:
    colours = shades(np.linspace(0, 1, 256) ** 2) / 255
    return ScalarMappable(PowerNorm(0.5, 0, 1), ListedColormap(colours))


def _add_key(beside: Axes | Sequence[Axes], within: Axes | None, block: tuple[int, int]) -> None:
    figure = canvas.figure_of(beside if isinstance(beside, Axes) else beside[0])
    key = figure.colorbar(_scale(), within, beside, pad=0.025, aspect=30).ax
    key.set_yticks(_KEY, [f"{value:g}" for value in _KEY])
    pooling = f"\n(highest in {block[0]} \N{MULTIPLICATION SIGN} {block[1]} pairs)"
    canvas.label_axes(key, "", "Match probability" + pooling * (max(block) > 1))
    key.spines[:].set_visible(False)
    key.spines["outline"].set_visible(True)


def _letter_axes(ax: Axes, ensemble: ak.Ensemble, a: Span, b: Span) -> None:
    """Spell both sequences between the frame and the numbers."""
    for axis, record, (start, end) in (ax.yaxis, ensemble.a, a), (ax.xaxis, ensemble.b, b):
        axis.remove_overlapping_locs = False
        letters = [short(letter) for letter in record.residues[start:end]]
        font = {"family": "monospace", "fontsize": canvas.SMALL - 1} | canvas.LITERAL
        axis.set_ticks(range(start + 1, end + 1), letters, minor=True, **font)
    ax.tick_params(which="minor", length=0, pad=2.5)
    ax.tick_params(which="major", length=0, pad=12, labelcolor=MUTED)


def _groups(subject: Subject, alignments: Overlays) -> list[tuple[str, list[ak.Alignment]]]:
    """The alignments of each colour, with their label."""
    ensemble = ensemble_of(subject)
    named = list(alignments.items()) if isinstance(alignments, Mapping) else [("", alignments)]
    if isinstance(subject, ak.Alignment):
        named.insert(0, ("", subject))
    groups = []
    for name, group in named:
        given = [group] if isinstance(group, ak.Alignment) else group
        members = list(itertools.islice(given, MOST_DRAWN + 1))
        for member in members:
            if not isinstance(member, ak.Alignment):
                raise InputError(f"only alignments can be drawn, not a {type(member).__name__}")
            if member.ensemble.problem.shape != ensemble.problem.shape:
                raise InputError(f"{member!r} is of other sequences than {ensemble!r}")
        label = short(str(name))
        if len(members) > MOST_DRAWN:
            label = f"{label or 'alignments'} (the first {MOST_DRAWN})"
        if members:
            groups.append((label, members[:MOST_DRAWN]))
    return groups


def _draw_paths(ax: Axes, groups: list[tuple[str, list[ak.Alignment]]]) -> None:
    handles: list[Artist] = []
    for number, (label, members) in enumerate(groups):
        colour, single = PATHS[number % len(PATHS)], len(members) == 1
        dashes = _DASHES[(number + number // len(PATHS)) % len(_DASHES)] if single else "solid"
        lines = LineCollection(
            list(np.concatenate([_runs(member) for member in members])),
            colors=colour,
            linewidths=0.9 if single else 0.6,
            linestyles=dashes,
            alpha=max(len(members) ** -0.4, 0.15),
            zorder=3 if single else 2,
        )
        ax.add_collection(lines, autolim=False)
        if label:
            handles.append(Line2D([], [], color=colour, lw=1.2, linestyle=dashes, label=label))
    if handles:
        longest = max(len(str(handle.get_label())) for handle in handles)
        canvas.add_legend(ax, handles, ncols=max(1, 60 // (longest + 6)))


def _runs(alignment: ak.Alignment) -> Floats:
    """Each run of pairs as a line from corner to corner of its dots, (runs, 2, 2)."""
    points = alignment.pairs[:, ::-1] + 1.0
    if not len(points):
        return np.empty((0, 2, 2))
    broken = (np.diff(points, axis=0) != 1).any(axis=1)
    return np.stack([points[np.r_[True, broken]] - 0.5, points[np.r_[broken, True]] + 0.5], axis=1)
