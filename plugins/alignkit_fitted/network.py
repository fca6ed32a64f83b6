"""A small convolutional network that reads each residue's neighbourhood.

Its input is tokens: the letters of the alphabet, then one for any other letter, then one for
beyond the ends. A window of embedded tokens feeds a hidden layer, two dilated residual layers
widen the view, and a linear layer gives each residue's outputs.
"""

import threading
from collections.abc import Mapping
from typing import TypeAlias

import numpy as np

from alignkit.plugin import Floats, Ints

Weights: TypeAlias = Mapping[str, Floats]

RANK = 4
OUTPUTS = RANK + 3
"""A residue's factors of the pair term; then the scores of a gap that opens, closes or faces
the boundary before it."""

EMBEDDING, WINDOW, _HIDDEN = 10, 9, 32
DILATIONS = (2, 4)
REACH = WINDOW // 2 + sum(DILATIONS)
BLOCK = 64
"""Products take so many rows at a time: too few for BLAS to start threads, which would slow it."""
_STRETCH, _PHASES = 18 * BLOCK, 16


def shapes(letters: int) -> dict[str, tuple[int, ...]]:
    tokens = letters + 2
    return {
        "embedding": (tokens, EMBEDDING),
        "window": (WINDOW * EMBEDDING, _HIDDEN),
        "window_by_letter": (tokens, _HIDDEN),
        **{f"dilated{step}": (3 * _HIDDEN, _HIDDEN) for step in DILATIONS},
        **{f"bias{step}": (_HIDDEN,) for step in DILATIONS},
        "output": (_HIDDEN, OUTPUTS),
        "output_by_letter": (tokens, OUTPUTS),
    }


class _Workspace(threading.local):
    """Reused, since the page faults of fresh arrays would take longer than the arithmetic."""

    def __init__(self) -> None:
        self.layers = np.zeros((3, _STRETCH + BLOCK, _HIDDEN), np.float32)


_workspace = _Workspace()
_ZEROS = np.zeros((BLOCK, _HIDDEN), np.float32)  # far faster to compare with than a scalar


class Network:
    """The fast way to run it; `backprop.Pass` is the plain one."""

    def __init__(self, weights: Weights) -> None:
        self._weights = weights
        self._biases = [np.tile(weights[f"bias{step}"], (BLOCK, 1)) for step in DILATIONS]
        self._taps = [weights[f"dilated{step}"].reshape(3, _HIDDEN, _HIDDEN) for step in DILATIONS]

    def __call__(self, tokens: Ints) -> Floats:
        """The outputs, (length, OUTPUTS). A letter outside the alphabet has zeros."""
        beyond, length = len(self._weights["embedding"]) - 1, len(tokens)
        padded = np.full(length + 2 * (REACH + BLOCK), beyond)
        padded[REACH : REACH + length] = tokens
        found = self._weights["output_by_letter"].take(tokens, 0)
        for start in range(0, length, most := _STRETCH - 2 * REACH):
            part = found[start : start + most]
            part += self._stretch(padded[start:], -(-(len(part) + 2 * REACH) // BLOCK))[: len(part)]
        found[tokens == beyond - 1] = 0
        return found

    def _stretch(self, tokens: Ints, blocks: int) -> Floats:
        """Every layer takes whole blocks; what it makes of the last few rows is never used."""
        weights, rows, (hidden, active, term) = self._weights, blocks * BLOCK, _workspace.layers

        def blocked(layer: Floats, start: int = 0) -> Floats:
            return layer[start : start + rows].reshape(blocks, BLOCK, _HIDDEN)

        # Windows that lie far enough apart do not overlap, so they form a matrix without a copy.
        embedded = weights["embedding"].take(tokens[: rows + WINDOW], 0)
        down, across = embedded.strides
        shape, strides = (
            (_PHASES, rows // _PHASES, WINDOW * EMBEDDING),
            (down, _PHASES * down, across),
        )
        windows = np.ndarray(shape, np.float32, embedded, strides=strides)
        total, more = blocked(active), blocked(term)
        np.matmul(
            windows, weights["window"], out=total.reshape(-1, _PHASES, _HIDDEN).swapaxes(0, 1)
        )
        weights["window_by_letter"].take(tokens[WINDOW // 2 :][:rows], 0, term[:rows], "clip")
        total += more
        np.maximum(total, _ZEROS, out=blocked(hidden))
        hidden[rows : rows + BLOCK] = start = 0
        for step, taps, bias in zip(DILATIONS, self._taps, self._biases, strict=True):
            np.matmul(blocked(hidden, start), taps[0], out=total)
            for tap in 1, 2:
                total += np.matmul(blocked(hidden, start + tap * step), taps[tap], out=more)
            total += bias
            start += step
            middle = blocked(hidden, start)
            middle += np.maximum(total, _ZEROS, out=total)
        outputs: Floats = blocked(hidden, start) @ weights["output"]
        return outputs.reshape(rows, OUTPUTS)
