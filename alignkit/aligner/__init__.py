"""The entry points `align`, `ensemble` and `Aligner`, and the options that they take."""

from alignkit.aligner.aligner import Aligner, Series
from alignkit.aligner.functions import align, ensemble
from alignkit.aligner.options import Options

__all__ = ["Aligner", "Options", "Series", "align", "ensemble"]
