"""Pictures of ensembles and alignments: figures, the HTML report and the notebook display.

Each `*_plot` function returns a matplotlib `Figure`, which `save` writes to a file.
"""

from typing import TYPE_CHECKING

import alignkit as ak
from alignkit.plugin import lazy_exports

if TYPE_CHECKING:
    from alignkit_plots.dots import dot_plot, shuffle_plot, temperature_plot
    from alignkit_plots.formats import save
    from alignkit_plots.letters import alignment_plot
    from alignkit_plots.overview import overview_plot
    from alignkit_plots.report import write_report
    from alignkit_plots.tracks import confidence_plot, density_plot

__all__ = [
    "alignment_plot",
    "confidence_plot",
    "density_plot",
    "dot_plot",
    "overview_plot",
    "save",
    "shuffle_plot",
    "temperature_plot",
    "write_report",
]

_MODULES = {
    "alignment_plot": "letters",
    "confidence_plot": "tracks",
    "density_plot": "tracks",
    "dot_plot": "dots",
    "overview_plot": "overview",
    "save": "formats",
    "shuffle_plot": "dots",
    "temperature_plot": "dots",
    "write_report": "report",
}
__getattr__, __dir__ = lazy_exports(__name__, _MODULES)
_FORMATS = {
    "html": ("report:Html", ".html .htm"),
    "notebook": ("notebook:Notebook", ""),
    "pdf": ("formats:Pdf", ".pdf"),
    "png": ("formats:Png", ".png"),
    "svg": ("formats:Svg", ".svg"),
}


@ak.hookimpl
def alignkit_formats() -> dict[str, tuple[str, str]]:
    return {name: (f"{__name__}.{place}", ends) for name, (place, ends) in _FORMATS.items()}


@ak.hookimpl
def alignkit_commands() -> dict[str, tuple[str, str]]:
    summary = "Draw a dot plot or another picture, as PNG, SVG or PDF."
    return {"plot": (f"{__name__}.command:plot", summary)}
