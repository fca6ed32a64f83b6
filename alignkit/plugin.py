"""What plugin authors need beyond the names of `alignkit` itself."""

from alignkit.arrays import Floats, Ints, score_table
from alignkit.counts import Counts, GapCounts
from alignkit.errors import (
    InputError,
    OptionError,
    TooLargeError,
    cost,
    positive,
    probability,
    whole_number,
)
from alignkit.lazy import lazy_exports
from alignkit.memory import require_memory
from alignkit.model.backend import Decoded
from alignkit.model.ends import CostedEnds, End
from alignkit.model.model import Model
from alignkit.model.scoring import Series
from alignkit.molecule import AMINO_ACIDS, Molecule, detect_molecule, in_context, molecule_of
from alignkit.notices import warn, warn_of_gap_costs
from alignkit.packed import Packed
from alignkit.posterior import DensePosterior, Posterior
from alignkit.problem import GapCosts, PairTerms, Paths, Problem, Side, Surcharges
from alignkit.progress import report_progress
from alignkit.record import SequenceLike, as_record
from alignkit.reference import Tables
from alignkit.registry import find, knows
from alignkit.screen import Flags, Screen
from alignkit.threads import mapped_ahead
from alignkit.traces import Traces

__all__ = [
    "AMINO_ACIDS",
    "CostedEnds",
    "Counts",
    "Decoded",
    "DensePosterior",
    "End",
    "Flags",
    "Floats",
    "GapCosts",
    "GapCounts",
    "InputError",
    "Ints",
    "Model",
    "Molecule",
    "OptionError",
    "Packed",
    "PairTerms",
    "Paths",
    "Posterior",
    "Problem",
    "Screen",
    "SequenceLike",
    "Series",
    "Side",
    "Surcharges",
    "Tables",
    "TooLargeError",
    "Traces",
    "as_record",
    "cost",
    "detect_molecule",
    "find",
    "in_context",
    "knows",
    "lazy_exports",
    "mapped_ahead",
    "molecule_of",
    "positive",
    "probability",
    "report_progress",
    "require_memory",
    "score_table",
    "warn",
    "warn_of_gap_costs",
    "whole_number",
]
