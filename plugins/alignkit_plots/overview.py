"""The dot plot, the confidence and the alignment in one figure."""

from matplotlib.figure import Figure

from alignkit.io import Result
from alignkit_plots import canvas, letters
from alignkit_plots.dots import dot_plot
from alignkit_plots.paths import Overlays
from alignkit_plots.subject import Subject, alignment_of, density_of
from alignkit_plots.tracks import confidence_plot, density_plot

_WIDTH, _MOST_LINES = 40, 6
_HEIGHT, _LEAST_TRACK = 4.0, 1.6  # inches


def overview_plot(subject: Subject, alignments: Overlays = ()) -> Figure:
    """The dot plot, the confidence along `a`, and the coloured alignment.

    Beyond 240 columns the confidence along `b` takes the alignment's place.

    Parameters
    ----------
    subject
        An alignment, or an ensemble for its MEA alignment.
    alignments
        Alignments to draw over the dots, as for `dot_plot`. By default, the one that the other
        panels show.

    Examples
    --------
    >>> import alignkit as ak
    >>> import alignkit_plots as plots
    >>> ensemble = ak.ensemble("CPSGCTNFKCA", "CPTGNYKKCA")
    >>> plots.save(plots.overview_plot(ensemble), "overview.svg")
    """
    alignment = alignment_of(subject)
    columns = range(len(alignment.digits))
    shows_rows = len(columns) <= _WIDTH * _MOST_LINES
    across, down = letters.inches(alignment, columns, _WIDTH) if shows_rows else (0, _HEIGHT / 2)
    across = max(across, canvas.WIDTH)
    height = max(_HEIGHT, down + _LEAST_TRACK)
    figure = canvas.new_figure(canvas.WIDTH + across, height)
    left, right = figure.subfigures(1, 2, width_ratios=(canvas.WIDTH, across), squeeze=False)[0]
    dot_plot(alignment.ensemble, alignments or alignment, ax=left.subplots())
    upper, lower = right.subfigures(2, 1, height_ratios=(height - down, down))
    confidence_plot(alignment, ax=upper.subplots())
    if shows_rows:
        letters.draw_alignment(lower.add_axes((0, 0, 1, 1)), alignment, columns, _WIDTH, key=False)
    else:
        confidence_plot(alignment, "b", ax=lower.subplots())
    return figure


def result_plot(result: Result) -> Figure:
    """What best shows a command's result: its density, its one alignment, or all of them."""
    if (density := density_of(result)) is not None:
        return density_plot(density)
    if len(result.alignments) == 1:
        return overview_plot(result.alignments[0])
    return dot_plot(result.ensemble, {f"{len(result.alignments):,} alignments": result.alignments})
