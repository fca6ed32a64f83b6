"""Running the network on one sequence: in C where that was built, else in NumPy."""

from collections.abc import Callable

import numpy as np

from alignkit.plugin import Floats, Ints
from alignkit_fitted.network import DILATIONS, EMBEDDING, OUTPUTS, WINDOW, Pass, Weights

_TOKENS, _OUTPUTS = 22, 16  # as c/network/network.h has them


def runner(weights: Weights) -> Callable[[Ints], Floats]:
    """A function from a sequence's tokens to its outputs."""
    try:
        from alignkit_fitted._network import run
    except ImportError:
        return lambda tokens: Pass(weights, [tokens]).outputs[0]
    beyond, packed = len(weights["embedding"]) - 1, _packed(weights)

    def outputs(tokens: Ints) -> Floats:
        found = np.empty((len(tokens) + 7, _OUTPUTS), np.float32)
        run(packed, letters := tokens.astype(np.uint8).tobytes(), beyond, found)
        if beyond - 1 in letters:
            found[: len(tokens)][tokens == beyond - 1] = 0
        return found[: len(tokens), :OUTPUTS]

    return outputs


def _packed(weights: Weights) -> Floats:
    """The struct `Weights`, starting on a cache line."""
    window = weights["embedding"] @ weights["window"].reshape(WINDOW, EMBEDDING, -1)
    window[WINDOW // 2] += weights["window_by_letter"]
    tokens, outputs = (0, _TOKENS - window.shape[1]), (0, _OUTPUTS - OUTPUTS)
    parts = [
        np.pad(window, ((0, 0), tokens, (0, 0))),
        *(weights[f"{kind}{step}"] for kind in ("dilated", "bias") for step in DILATIONS),
        np.pad(weights["output"], ((0, 0), outputs)),
        np.pad(weights["output_by_letter"], (tokens, outputs)),
    ]
    values = np.concatenate(parts, axis=None)
    spare = np.empty(len(values) + 16, np.float32)
    aligned = spare[-spare.ctypes.data // 4 % 16 :][: len(values)]
    aligned[:] = values
    return aligned
