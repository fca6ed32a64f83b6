"""The check that float64 is precise enough for an ensemble's probabilities."""

import math

from alignkit.support.errors import InputError

_RESOLVED = 2e11  # the largest sum that float64 (2e-16) still gives to within 1e-4


def require_precision(log_z: float, shape: tuple[int, int], temperature: float) -> None:
    """Raise InputError if rounding could move a probability by 1e-4.

    A log probability is a small difference between sums as large as log Z. Each of their m + n
    terms is rounded to 1e-16 of that size, and the errors add up as sqrt(m + n). Even where log Z
    is near 0, partial sums reach about sqrt(m + n) / temperature.
    """
    wander = math.sqrt(sum(shape))
    if (excess := (abs(log_z) + wander / temperature) * wander / _RESOLVED) > 1:
        enough = 10.0 ** math.ceil(math.log10(excess * temperature))
        raise InputError(
            f"at temperature {temperature:g} these scores are so large that rounding would spoil "
            f"the probabilities; take {enough:g} or more, or smaller scores and costs"
        )
