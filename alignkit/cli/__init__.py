"""The command line. A plugin's commands build on these names."""

from alignkit.cli.inputs import pair_input, unpack_option
from alignkit.cli.main import run
from alignkit.cli.options import Command, model_options
from alignkit.cli.output import emit, output_options, output_stream
from alignkit.cli.pair import pair_ensemble
from alignkit.cli.progress import progress_bar
from alignkit.cli.supplied import anchor_option, anchored, supplied_alignment

__all__ = [
    "Command",
    "anchor_option",
    "anchored",
    "emit",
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
