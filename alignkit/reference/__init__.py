"""The reference computations: NumPy, float64, log space, one recurrence for every semiring."""

from alignkit.reference.marginals import events, posterior
from alignkit.reference.semiring import Best, Semiring, Sum
from alignkit.reference.sweep import Tables, sweep
from alignkit.reference.traceback import optimal, sample
from alignkit.reference.weigh import weigh

__all__ = [
    "Best",
    "Semiring",
    "Sum",
    "Tables",
    "events",
    "optimal",
    "posterior",
    "sample",
    "sweep",
    "weigh",
]
