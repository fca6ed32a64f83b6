"""The NumPy backend's computations: float64, log space, one recurrence for every semiring."""

from alignkit.backends.numpy.marginals import events, posterior
from alignkit.backends.numpy.semiring import Best, Semiring, Sum
from alignkit.backends.numpy.sweep import Tables, sweep
from alignkit.backends.numpy.traceback import optimal, sample
from alignkit.backends.numpy.weigh import weigh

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
