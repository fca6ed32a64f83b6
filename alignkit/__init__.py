"""Pairwise sequence alignment with a probability on every column.

The public names are those listed in `__all__` here and in `alignkit.analysis`, `alignkit.io`,
`alignkit.plugin`, `alignkit.cli` and `alignkit.testing`.
"""

from typing import TYPE_CHECKING

from alignkit.support.lazy import lazy_exports
from alignkit.support.moved import keep_former_names
from alignkit.support.version import __version__ as __version__

if TYPE_CHECKING:
    from alignkit import analysis
    from alignkit.aligner import Aligner, align, ensemble
    from alignkit.backends.backend import Backend
    from alignkit.backends.sampler import Sampler
    from alignkit.discovery.hooks import hookimpl
    from alignkit.ensembles.alignment import Alignment
    from alignkit.ensembles.ensemble import Ensemble
    from alignkit.ensembles.samples import Samples
    from alignkit.ensembles.saving import read_ensemble
    from alignkit.files.sequences import read_records
    from alignkit.model.ends import EachEnd, EndGaps
    from alignkit.model.gaps import AffineGaps, GapModel
    from alignkit.model.matrix import Matrix, Profile
    from alignkit.model.recursion import Recursion
    from alignkit.model.scoring import PairScores, Scoring
    from alignkit.sequences.record import Record
    from alignkit.support.errors import AlignkitError
    from alignkit.support.notices import AlignkitWarning
    from alignkit.support.progress import watch_progress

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
    "AlignkitError": "support.errors",
    "AlignkitWarning": "support.notices",
    "Alignment": "ensembles.alignment",
    "Backend": "backends.backend",
    "EachEnd": "model.ends",
    "EndGaps": "model.ends",
    "Ensemble": "ensembles.ensemble",
    "GapModel": "model.gaps",
    "Matrix": "model.matrix",
    "PairScores": "model.scoring",
    "Profile": "model.matrix",
    "Record": "sequences.record",
    "Recursion": "model.recursion",
    "Sampler": "backends.sampler",
    "Samples": "ensembles.samples",
    "Scoring": "model.scoring",
    "align": "aligner",
    "analysis": "analysis",
    "ensemble": "aligner",
    "hookimpl": "discovery.hooks",
    "read_ensemble": "ensembles.saving",
    "read_records": "files.sequences",
    "watch_progress": "support.progress",
}
__getattr__, __dir__ = lazy_exports(__name__, _MODULES)
keep_former_names()
