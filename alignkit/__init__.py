"""Pairwise sequence alignment with a probability on every column.

The public names are those listed in `__all__` here and in `alignkit.analysis`, `alignkit.io`,
`alignkit.plugin`, `alignkit.cli` and `alignkit.testing`.
"""

from typing import TYPE_CHECKING

from alignkit.lazy import lazy_exports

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
    from alignkit.notices import AlignkitWarning
    from alignkit.progress import watch_progress
    from alignkit.record import Record
    from alignkit.samples import Samples

__version__ = "0.1.0"

__all__ = [
    "AffineGaps",
    "Aligner",
    "AlignkitError",
    "AlignkitWarning",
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
    "AffineGaps": "model.gaps",
    "Aligner": "aligner",
    "AlignkitError": "errors",
    "AlignkitWarning": "notices",
    "Alignment": "alignment",
    "Backend": "model.backend",
    "EachEnd": "model.ends",
    "EndGaps": "model.ends",
    "Ensemble": "distribution",
    "GapModel": "model.gaps",
    "Matrix": "model.matrix",
    "PairScores": "model.scoring",
    "Profile": "model.matrix",
    "Record": "record",
    "Recursion": "model.recursion",
    "Sampler": "model.sampler",
    "Samples": "samples",
    "Scoring": "model.scoring",
    "align": "aligner",
    "analysis": "analysis",
    "ensemble": "aligner",
    "hookimpl": "hooks",
    "read_ensemble": "io.ensembles",
    "read_records": "io.sequences",
    "watch_progress": "progress",
}
__getattr__, __dir__ = lazy_exports(__name__, _MODULES)
