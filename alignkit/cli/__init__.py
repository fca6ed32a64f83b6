"""The command line. A plugin's commands build on these names."""

from alignkit.cli.inputs import pair_input
from alignkit.cli.main import run
from alignkit.cli.options import Command, model_options
from alignkit.cli.output import emit, output_options, output_stream
from alignkit.cli.progress import progress_bar

__all__ = [
    "Command",
    "emit",
    "model_options",
    "output_options",
    "output_stream",
    "pair_input",
    "progress_bar",
    "run",
]
