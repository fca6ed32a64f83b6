"""Measuring alignments against reference alignments, and against structures."""

from alignkit.analysis.evaluation.accuracy import Evaluation, evaluate
from alignkit.analysis.evaluation.references import Family, Reference, read_families
from alignkit.analysis.evaluation.structures import superpose

__all__ = ["Evaluation", "Family", "Reference", "evaluate", "read_families", "superpose"]
