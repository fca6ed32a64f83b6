"""Where float64 stops resolving probabilities."""

import math

from alignkit.support.errors import InputError

_RESOLVED = 2e11


def require_precision(log_z: float, shape: tuple[int, int], temperature: float) -> None:
    """Refuse an ensemble whose probabilities rounding could move by 1e-4.

    A log probability is a small difference of sums as large as log Z, and each of their m + n
    terms is rounded to 1e-16 of that. Scores that cancel in log Z have still wandered about
    sqrt(m + n) nats from 0 on the way.
    """
    wander = math.sqrt(sum(shape))
    if (excess := (abs(log_z) + wander / temperature) * wander / _RESOLVED) > 1:
        enough = 10.0 ** math.ceil(math.log10(excess * temperature))
        raise InputError(
            f"at temperature {temperature:g} these scores are so large that rounding would spoil "
            f"the probabilities; take {enough:g} or more, or smaller scores and costs"
        )
