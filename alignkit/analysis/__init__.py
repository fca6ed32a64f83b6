"""Questions put to an ensemble: suboptimal alignments, reliability and evaluation."""

from typing import TYPE_CHECKING

from alignkit.support.lazy import lazy_exports

if TYPE_CHECKING:
    from alignkit.analysis.combinatorics import Consensus, consensus, count_alignments
    from alignkit.analysis.decoding import probability_alignment
    from alignkit.analysis.entropy import ensemble_entropy, mean_score, shannon_entropy
    from alignkit.analysis.evaluation import (
        Evaluation,
        Family,
        Reference,
        evaluate,
        read_families,
        superpose,
    )
    from alignkit.analysis.generators import (
        Round,
        best_alignments,
        count_optimal,
        non_overlapping,
        optimal_alignments,
        penalised,
        through_each_pair,
        through_scores,
    )
    from alignkit.analysis.locations import diversity, position_entropy
    from alignkit.analysis.parametric import Interval, gap_cost_intervals
    from alignkit.analysis.regions import Segment, reliable_segments, robustness, stable_regions
    from alignkit.analysis.shuffling import ShuffleTest, shuffle_test, shuffled
    from alignkit.analysis.subopt import (
        distance_density,
        k_optimal_ties,
        log_z_by_distance,
        trace_distance,
    )

__all__ = [
    "Consensus",
    "Evaluation",
    "Family",
    "Interval",
    "Reference",
    "Round",
    "Segment",
    "ShuffleTest",
    "best_alignments",
    "consensus",
    "count_alignments",
    "count_optimal",
    "distance_density",
    "diversity",
    "ensemble_entropy",
    "evaluate",
    "gap_cost_intervals",
    "k_optimal_ties",
    "log_z_by_distance",
    "mean_score",
    "non_overlapping",
    "optimal_alignments",
    "penalised",
    "position_entropy",
    "probability_alignment",
    "read_families",
    "reliable_segments",
    "robustness",
    "shannon_entropy",
    "shuffle_test",
    "shuffled",
    "stable_regions",
    "superpose",
    "through_each_pair",
    "through_scores",
    "trace_distance",
]

_MODULES = {
    "Consensus": "combinatorics",
    "Evaluation": "evaluation",
    "Family": "evaluation",
    "Interval": "parametric",
    "Reference": "evaluation",
    "Round": "generators",
    "Segment": "regions",
    "ShuffleTest": "shuffling",
    "best_alignments": "generators",
    "consensus": "combinatorics",
    "count_alignments": "combinatorics",
    "count_optimal": "generators",
    "distance_density": "subopt",
    "diversity": "locations",
    "ensemble_entropy": "entropy",
    "evaluate": "evaluation",
    "gap_cost_intervals": "parametric",
    "k_optimal_ties": "subopt",
    "log_z_by_distance": "subopt",
    "mean_score": "entropy",
    "non_overlapping": "generators",
    "optimal_alignments": "generators",
    "penalised": "generators",
    "position_entropy": "locations",
    "probability_alignment": "decoding",
    "read_families": "evaluation",
    "reliable_segments": "regions",
    "robustness": "regions",
    "shannon_entropy": "entropy",
    "shuffle_test": "shuffling",
    "shuffled": "shuffling",
    "stable_regions": "regions",
    "superpose": "evaluation",
    "through_each_pair": "generators",
    "through_scores": "generators",
    "trace_distance": "subopt",
}
__getattr__, __dir__ = lazy_exports(__name__, _MODULES)
