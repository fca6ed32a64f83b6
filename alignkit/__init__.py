"""Pairwise sequence alignment with a probability on every column.

The public names are those listed in `__all__` here and in `alignkit.analysis`, `alignkit.io`,
`alignkit.plugin`, `alignkit.cli` and `alignkit.testing`.
"""

import importlib
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from alignkit import analysis
    from alignkit.aligner import Aligner, align, ensemble
    from alignkit.alignment import Alignment
    from alignkit.distribution import Ensemble
    from alignkit.errors import AlignkitError
    from alignkit.hooks import hookimpl
    from alignkit.io.ensembles import read_ensemble
    from alignkit.io.sequences import read_records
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

# Each name is imported when first used, so that `__main__` runs before NumPy loads.
_MODULES = {
    "aligner": ("Aligner", "align", "ensemble"),
    "alignment": ("Alignment",),
    "distribution": ("Ensemble",),
    "errors": ("AlignkitError",),
    "hooks": ("hookimpl",),
    "io.ensembles": ("read_ensemble",),
    "io.sequences": ("read_records",),
    "model.backend": ("Backend",),
    "model.ends": ("EachEnd", "EndGaps"),
    "model.gaps": ("AffineGaps", "GapModel"),
    "model.matrix": ("Matrix", "Profile"),
    "model.recursion": ("Recursion",),
    "model.sampler": ("Sampler",),
    "model.scoring": ("PairScores", "Scoring"),
    "progress": ("watch_progress",),
    "record": ("Record",),
    "samples": ("Samples",),
}


def __getattr__(name: str) -> Any:
    if name == "analysis":
        return importlib.import_module("alignkit.analysis")
    for module, names in _MODULES.items():
        if name in names:
            globals()[name] = getattr(importlib.import_module(f"alignkit.{module}"), name)
            return globals()[name]
    raise AttributeError(f"module 'alignkit' has no attribute {name!r}")


def __dir__() -> list[str]:
    return sorted({*globals(), *__all__})
