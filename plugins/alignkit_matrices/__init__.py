"""Substitution matrices: published, computed, built from alignments, or read from files."""

import functools
from typing import Any

from alignkit import hookimpl
from alignkit_matrices.published import SCALES, published


@hookimpl
def alignkit_scorings() -> dict[str, Any]:
    return {
        **{name: functools.partial(published, name) for name in SCALES},
        "auto": "alignkit_matrices.series:Auto",
        "gonnet": "alignkit_matrices.series:gonnet_series",
        "gonnet<n>": "alignkit_matrices.evolution:gonnet",
        "dna": "alignkit_matrices.nucleotides:dna",
        "unitary": "alignkit_matrices.nucleotides:unitary",
    }
