"""Figures as a journal prints them."""

import pytest
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.text import Text

import alignkit as ak
import alignkit_plots as plots

FIGURES = {
    "dots": lambda x: plots.dot_plot(
        x, {"Maximum expected accuracy": x.mea(), "Optimal": x.optimal()}
    ),
    "alignment": plots.alignment_plot,
    "confidence": plots.confidence_plot,
    "density": lambda x: plots.density_plot(ak.analysis.distance_density(x)),
    "temperature": plots.temperature_plot,
    "shuffle": plots.shuffle_plot,
    "overview": plots.overview_plot,
}


@pytest.mark.parametrize("kind", FIGURES)
def test_labels_fit_and_can_be_read_in_a_column(kind, globins):
    figure = FIGURES[kind](globins)
    FigureCanvasAgg(figure).draw()
    width = figure.get_figwidth()
    scale = (180 if kind == "overview" else 85) / 25.4 / width
    assert min(x.get_fontsize() for x in figure.findobj(Text) if x.get_text()) * scale >= 5.5
    drawn = figure.get_tightbbox()
    assert -0.01 < drawn.x0 < drawn.x1 < width + 0.01
