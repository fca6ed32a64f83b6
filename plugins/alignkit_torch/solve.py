"""log Z and its derivatives for one pair, by the quickest code that is precise enough."""

import numpy as np

from alignkit import Backend
from alignkit.plugin import Floats, find, require_memory, warn
from alignkit_torch import plain
from alignkit_torch.terms import Terms

_LARGEST_LOG_Z = 1e8  # beyond which the backend's logs are too coarse for float32's digits


def probabilities(scores: Terms, memory: int) -> tuple[float, Floats]:
    """log Z and the match probabilities, as precise as the pair scores' type."""
    if scores.pairs.dtype == np.float32 and scores.pairs.size:
        backend = find("backends", "native", Backend)
        if not backend.unavailable():
            posterior = backend.posterior(scores.problem(memory))
            if abs(posterior.log_z) < _LARGEST_LOG_Z:
                return posterior.log_z, posterior.dense()
    log_z, gradient = sweep(scores, memory)
    return log_z, gradient.pairs


def sweep(scores: Terms, memory: int, direction: Terms | None = None) -> tuple[float, Terms]:
    """log Z, and its gradient or, given a direction, the Hessian's product with that."""
    m, n = scores.pairs.shape
    purpose = f"the derivatives for {m} x {n} residues"
    try:
        from alignkit_torch._sweeps import room, run
    except ImportError:
        warn("alignkit_torch runs slowly, on NumPy; install a C compiler, then reinstall alignkit")
        require_memory(plain.BYTES_PER_CELL * (m + 1) * (n + 1), memory, purpose)
        return plain.sweep(_doubles(scores), direction and _doubles(direction))
    size = room(m, n, direction is not None)
    require_memory(8 * (size + 3 * m * n), memory, purpose)
    result = Terms(*(np.empty(x.shape) for x in scores))
    moving = [_doubles(direction)] if direction else []
    return run(np.empty(size), _doubles(scores), result, *moving), result


def _doubles(terms: Terms) -> Terms:
    return Terms(*(np.ascontiguousarray(x, np.float64) for x in terms))
