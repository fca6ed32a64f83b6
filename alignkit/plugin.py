"""What plugin authors need beyond the names of `alignkit` itself."""

from alignkit.aligner import Series
from alignkit.backends.backend import Decoded
from alignkit.backends.numpy import Tables
from alignkit.discovery.registry import find, knows
from alignkit.model.ends import CostedEnds, End
from alignkit.model.model import Model
from alignkit.model.prepared import PreparedScoring
from alignkit.problem import GapCosts, PairTerms, Paths, Problem, Side, Surcharges
from alignkit.problem.counts import Counts, GapCounts
from alignkit.problem.packed import Packed
from alignkit.problem.posterior import DensePosterior, Posterior
from alignkit.problem.screen import Flags, Screen
from alignkit.problem.traces import Traces
from alignkit.sequences.molecule import (
    AMINO_ACIDS,
    Molecule,
    detect_molecule,
    in_context,
    molecule_of,
)
from alignkit.sequences.record import SequenceLike, as_record
from alignkit.sequences.translated import TranslatedView
from alignkit.sequences.translation import Frame, GeneticCode
from alignkit.sequences.view import View, reverse_complement
from alignkit.support.arrays import Floats, Ints, score_table
from alignkit.support.errors import (
    InputError,
    OptionError,
    TooLargeError,
    cost,
    positive,
    probability,
    whole_number,
)
from alignkit.support.lazy import lazy_exports
from alignkit.support.memory import memory_share, require_memory
from alignkit.support.notices import warn, warn_of_gap_costs
from alignkit.support.progress import report_progress
from alignkit.support.threads import mapped_ahead

__all__ = [
    "AMINO_ACIDS",
    "CostedEnds",
    "Counts",
    "Decoded",
    "DensePosterior",
    "End",
    "Flags",
    "Floats",
    "Frame",
    "GapCosts",
    "GapCounts",
    "GeneticCode",
    "InputError",
    "Ints",
    "Model",
    "Molecule",
    "OptionError",
    "Packed",
    "PairTerms",
    "Paths",
    "Posterior",
    "PreparedScoring",
    "Problem",
    "Screen",
    "SequenceLike",
    "Series",
    "Side",
    "Surcharges",
    "Tables",
    "TooLargeError",
    "Traces",
    "TranslatedView",
    "View",
    "as_record",
    "cost",
    "detect_molecule",
    "find",
    "in_context",
    "knows",
    "lazy_exports",
    "mapped_ahead",
    "memory_share",
    "molecule_of",
    "positive",
    "probability",
    "report_progress",
    "require_memory",
    "reverse_complement",
    "score_table",
    "warn",
    "warn_of_gap_costs",
    "whole_number",
]
