"""Substitution matrices: published, computed, built from alignments, or read from files."""

import functools
from typing import TYPE_CHECKING, Any

from alignkit import hookimpl
from alignkit.plugin import lazy_exports
from alignkit_matrices.catalogue import POSITIVE_GAPS, SCALES

if TYPE_CHECKING:
    from alignkit import Matrix
    from alignkit_matrices.building import blosum_matrix, log_odds_matrix, mutation_matrix
    from alignkit_matrices.distance import evolutionary_distance
    from alignkit_matrices.evolution import pam_matrix
    from alignkit_matrices.files import matrix_text
    from alignkit_matrices.profiles import build_profile
    from alignkit_matrices.series import MatrixSeries

__all__ = [
    "MatrixSeries",
    "blosum_matrix",
    "build_profile",
    "evolutionary_distance",
    "log_odds_matrix",
    "matrix_text",
    "mutation_matrix",
    "pam_matrix",
]

_MODULES = {
    "MatrixSeries": "series",
    "blosum_matrix": "building",
    "build_profile": "profiles",
    "evolutionary_distance": "distance",
    "log_odds_matrix": "building",
    "matrix_text": "files",
    "mutation_matrix": "building",
    "pam_matrix": "evolution",
}
__getattr__, __dir__ = lazy_exports(__name__, _MODULES)
_SERIES = ("gonnet", "pam", "blosum", "pam_p", "blosum_p")


def _published(name: str) -> "Matrix":
    from alignkit_matrices.published import published

    return published(name)


def _positive_variant(name: str) -> "Matrix":
    from alignkit_matrices.published import positive_variant

    return positive_variant(name)


@hookimpl
def alignkit_scorings() -> dict[str, Any]:
    return {
        **{name: functools.partial(_published, name) for name in SCALES},
        **{f"{name}_p": functools.partial(_positive_variant, name) for name in POSITIVE_GAPS},
        **{name: f"alignkit_matrices.series:{name}_series" for name in _SERIES},
        "auto": "alignkit_matrices.series:Auto",
        "blosum80_blast": "alignkit_matrices.published:blast_blosum80",
        "gonnet<n>": "alignkit_matrices.evolution:gonnet",
        "pam<n>": "alignkit_matrices.evolution:dayhoff",
        "dna": "alignkit_matrices.nucleotides:dna",
        "match": "alignkit_matrices.two_values:two_values",
        "unitary": "alignkit_matrices.nucleotides:unitary",
    }


@hookimpl
def alignkit_scoring_files() -> dict[str, Any]:
    return {"matrix": "alignkit_matrices.files:read_scores"}


@hookimpl
def alignkit_scoring_objects() -> dict[str, Any]:
    return {"biopython": "alignkit_matrices.biopython:from_biopython"}


@hookimpl
def alignkit_commands() -> dict[str, Any]:
    lines = {
        "distance": "Estimate the identity and the PAM distance of two sequences.",
        "matrix": "Show a matrix, or build one from alignments.",
    }
    return {name: (f"alignkit_matrices.commands:{name}", line) for name, line in lines.items()}
