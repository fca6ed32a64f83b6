"""The command line. A plugin's commands build on these names."""

from typing import TYPE_CHECKING

from alignkit.support.lazy import lazy_exports

if TYPE_CHECKING:
    from alignkit.cli.inputs import pair_input, unpack_option
    from alignkit.cli.main import run
    from alignkit.cli.options import Command, model_options
    from alignkit.cli.output import emit, format_among, output_options, output_stream
    from alignkit.cli.pair import pair_ensemble
    from alignkit.cli.progress import progress_bar
    from alignkit.cli.supplied import anchor_option, anchored, supplied_alignment

__all__ = [
    "Command",
    "anchor_option",
    "anchored",
    "emit",
    "format_among",
    "model_options",
    "output_options",
    "output_stream",
    "pair_ensemble",
    "pair_input",
    "progress_bar",
    "run",
    "supplied_alignment",
    "unpack_option",
]

_MODULES = {
    "Command": "options",
    "anchor_option": "supplied",
    "anchored": "supplied",
    "emit": "output",
    "format_among": "output",
    "model_options": "options",
    "output_options": "output",
    "output_stream": "output",
    "pair_ensemble": "pair",
    "pair_input": "inputs",
    "progress_bar": "progress",
    "run": "main",
    "supplied_alignment": "supplied",
    "unpack_option": "inputs",
}
__getattr__, __dir__ = lazy_exports(__name__, _MODULES)
