"""Pairwise sequence alignment with a probability on every column.

The public names are those listed in `__all__` here and in `alignkit.analysis`, `alignkit.io`,
`alignkit.plugin`, `alignkit.cli` and `alignkit.testing`.
"""

import importlib
from typing import TYPE_CHECKING, Any

from alignkit.aligner import Aligner, align, ensemble
from alignkit.alignment import Alignment
from alignkit.distribution import Ensemble
from alignkit.errors import AlignkitError
from alignkit.hooks import hookimpl
from alignkit.model.backend import Backend
from alignkit.model.ends import EachEnd, EndGaps
from alignkit.model.gaps import AffineGaps, GapModel
from alignkit.model.matrix import Matrix, Profile
from alignkit.model.recursion import Recursion
from alignkit.model.sampler import Sampler
from alignkit.model.scoring import PairScores, Scoring
from alignkit.progress import watch_progress
from alignkit.record import Record
from alignkit.samples import Samples

if TYPE_CHECKING:
    from alignkit import analysis
    from alignkit.io.ensembles import read_ensemble
    from alignkit.io.sequences import read_records

__version__ = "0.1.0"

__all__ = [
    "AffineGaps",
    "Aligner",
    "AlignkitError",
    "Alignment",
    "Backend",
    "EachEnd",
    "EndGaps",
    "Ensemble",
    "GapModel",
    "Matrix",
    "PairScores",
    "Profile",
    "Record",
    "Recursion",
    "Sampler",
    "Samples",
    "Scoring",
    "align",
    "analysis",
    "ensemble",
    "hookimpl",
    "read_ensemble",
    "read_records",
    "watch_progress",
]

_ON_DEMAND = {"read_ensemble": "alignkit.io.ensembles", "read_records": "alignkit.io.sequences"}


def __getattr__(name: str) -> Any:
    if name == "analysis":
        return importlib.import_module("alignkit.analysis")
    if name in _ON_DEMAND:
        return getattr(importlib.import_module(_ON_DEMAND[name]), name)
    raise AttributeError(f"module 'alignkit' has no attribute {name!r}")
