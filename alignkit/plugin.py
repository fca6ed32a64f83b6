"""What plugin authors need beyond the names of `alignkit` itself."""

from typing import TYPE_CHECKING

from alignkit.support.lazy import lazy_exports

if TYPE_CHECKING:
    from alignkit.aligner import Series
    from alignkit.backends.backend import Decoded
    from alignkit.backends.numpy import Tables
    from alignkit.discovery.executors import mapped_elsewhere
    from alignkit.discovery.registry import find, knows
    from alignkit.model.ends import CostedEnds, End
    from alignkit.model.model import Model
    from alignkit.model.prepared import PreparedScoring
    from alignkit.problem import Band, GapCosts, PairTerms, Paths, Problem, Side, Surcharges
    from alignkit.problem.bundle import Bundle
    from alignkit.problem.counts import Counts, GapCounts
    from alignkit.problem.packed import Packed
    from alignkit.problem.posterior import DensePosterior, Posterior
    from alignkit.problem.screen import Flags, Screen
    from alignkit.problem.traces import Traces
    from alignkit.relatedness import look_unrelated
    from alignkit.sequences.molecule import (
        AMINO_ACIDS,
        Molecule,
        detect_molecule,
        in_context,
        molecule_of,
    )
    from alignkit.sequences.pairs import Pairs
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
    from alignkit.support.memory import default_threads, memory_share, require_memory
    from alignkit.support.notices import warn, warn_of_gap_costs
    from alignkit.support.progress import report_progress
    from alignkit.support.threads import mapped_ahead

__all__ = [
    "AMINO_ACIDS",
    "Band",
    "Bundle",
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
    "Pairs",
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
    "default_threads",
    "detect_molecule",
    "find",
    "in_context",
    "knows",
    "lazy_exports",
    "look_unrelated",
    "mapped_ahead",
    "mapped_elsewhere",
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

_MODULES = {
    "AMINO_ACIDS": "alignkit.sequences.molecule",
    "Band": "alignkit.problem",
    "Bundle": "alignkit.problem.bundle",
    "CostedEnds": "alignkit.model.ends",
    "Counts": "alignkit.problem.counts",
    "Decoded": "alignkit.backends.backend",
    "DensePosterior": "alignkit.problem.posterior",
    "End": "alignkit.model.ends",
    "Flags": "alignkit.problem.screen",
    "Floats": "alignkit.support.arrays",
    "Frame": "alignkit.sequences.translation",
    "GapCosts": "alignkit.problem",
    "GapCounts": "alignkit.problem.counts",
    "GeneticCode": "alignkit.sequences.translation",
    "InputError": "alignkit.support.errors",
    "Ints": "alignkit.support.arrays",
    "Model": "alignkit.model.model",
    "Molecule": "alignkit.sequences.molecule",
    "OptionError": "alignkit.support.errors",
    "Packed": "alignkit.problem.packed",
    "PairTerms": "alignkit.problem",
    "Pairs": "alignkit.sequences.pairs",
    "Paths": "alignkit.problem",
    "Posterior": "alignkit.problem.posterior",
    "PreparedScoring": "alignkit.model.prepared",
    "Problem": "alignkit.problem",
    "Screen": "alignkit.problem.screen",
    "SequenceLike": "alignkit.sequences.record",
    "Series": "alignkit.aligner",
    "Side": "alignkit.problem",
    "Surcharges": "alignkit.problem",
    "Tables": "alignkit.backends.numpy",
    "TooLargeError": "alignkit.support.errors",
    "Traces": "alignkit.problem.traces",
    "TranslatedView": "alignkit.sequences.translated",
    "View": "alignkit.sequences.view",
    "as_record": "alignkit.sequences.record",
    "cost": "alignkit.support.errors",
    "default_threads": "alignkit.support.memory",
    "detect_molecule": "alignkit.sequences.molecule",
    "find": "alignkit.discovery.registry",
    "in_context": "alignkit.sequences.molecule",
    "knows": "alignkit.discovery.registry",
    "look_unrelated": "alignkit.relatedness",
    "mapped_ahead": "alignkit.support.threads",
    "mapped_elsewhere": "alignkit.discovery.executors",
    "memory_share": "alignkit.support.memory",
    "molecule_of": "alignkit.sequences.molecule",
    "positive": "alignkit.support.errors",
    "probability": "alignkit.support.errors",
    "report_progress": "alignkit.support.progress",
    "require_memory": "alignkit.support.memory",
    "reverse_complement": "alignkit.sequences.view",
    "score_table": "alignkit.support.arrays",
    "warn": "alignkit.support.notices",
    "warn_of_gap_costs": "alignkit.support.notices",
    "whole_number": "alignkit.support.errors",
}
__getattr__, __dir__ = lazy_exports(__name__, _MODULES)
