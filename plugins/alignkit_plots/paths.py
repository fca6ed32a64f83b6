"""Alignments drawn over a dot plot.

A single alignment is an outline around its dots, so that their colour stays visible. Each further
outline is wider, so that all show where they agree. A group of alignments is drawn as faint lines.
"""

import itertools
from collections.abc import Iterable, Mapping
from typing import Any, TypeAlias

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.lines import Line2D
from numpy.typing import ArrayLike

import alignkit as ak
from alignkit.plugin import Floats, InputError
from alignkit_plots import canvas
from alignkit_plots.palette import PATHS
from alignkit_plots.subject import MOST_DRAWN, Subject, ensemble_of, short

Group: TypeAlias = ak.Alignment | Iterable[ak.Alignment]
Overlays: TypeAlias = Group | Mapping[str, Group]
Groups: TypeAlias = list[tuple[str, list[ak.Alignment]]]

_DASHES: tuple[Any, ...] = ("solid", (0, (4, 2)), (0, (1, 1.2)), (0, (5, 1.5, 1, 1.5)))
_LEAST_OUTLINE, _WIDENING = 1 / 90, 1 / 140  # of the plot's side
_TO_CORNERS = np.array([[-0.5], [0.5]])
_LEGEND_CHARACTERS = 56  # in one row


def grouped(subject: Subject, alignments: Overlays) -> Groups:
    """The alignments of each colour, with their label."""
    ensemble = ensemble_of(subject)
    named = list(alignments.items()) if isinstance(alignments, Mapping) else [("", alignments)]
    if isinstance(subject, ak.Alignment):
        named.insert(0, ("", subject))
    groups = []
    for name, group in named:
        given = group if isinstance(group, Iterable) else [group]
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


def draw_paths(ax: Axes, groups: Groups) -> None:
    """Draw on axes whose limits are set, and name the labelled groups in a legend."""
    sides = np.ptp([ax.get_xlim(), ax.get_ylim()], axis=1)
    widths = itertools.count()
    handles: list[Artist] = []
    for number, (label, members) in enumerate(groups):
        colour, dashes = PATHS[number % len(PATHS)], _DASHES[0]
        if len(members) == 1:
            dashes = _DASHES[(number + number // len(PATHS)) % len(_DASHES)]
            size = np.maximum(sides * _LEAST_OUTLINE, 1) + sides * _WIDENING * next(widths)
            outlines = [_outline(run, size / 2) for run in _runs(members[0], size / 2)]
            lines = LineCollection(outlines, linewidths=0.7, zorder=3)
        else:
            faint = max(len(members) ** -0.4, 0.15)
            runs = [run[[0, -1]] + _TO_CORNERS for member in members for run in _runs(member)]
            lines = LineCollection(runs, linewidths=0.5, alpha=faint)
        lines.set(color=colour, linestyle=dashes)
        ax.add_collection(lines, autolim=False)
        if label:
            handles.append(Line2D([], [], color=colour, lw=1.2, linestyle=dashes, label=label))
    if handles:
        lengths = sorted((len(str(handle.get_label())) + 7 for handle in handles), reverse=True)
        fitting = np.searchsorted(np.cumsum(lengths), _LEGEND_CHARACTERS, "right")
        canvas.add_legend(ax, handles, ncols=max(1, fitting))


def _runs(alignment: ak.Alignment, bridged: ArrayLike = 1) -> list[Floats]:
    """The (x, y) of an alignment's dots, split into runs at each gap of `bridged` or more."""
    points = alignment.indices[:, ::-1] + 1.0
    skipped = np.diff(points, axis=0) - 1  # negative at the origin of a circle
    broken = ((skipped >= np.asarray(bridged)) | (skipped < 0)).any(axis=1)
    return np.split(points, np.flatnonzero(broken) + 1) if len(points) else []


def _outline(run: Floats, half: Floats) -> Floats:
    """The outline of the area that a box covers as it moves along a run."""
    start, aside = run[0] - half, half * [1, -1]
    return np.vstack([start, run + aside, run[-1] + half, run[::-1] - aside, start])
