"""Running the network on one sequence: in C where that was built, else in NumPy."""

import functools
from collections.abc import Callable
from typing import TypeAlias

import numpy as np

from alignkit.plugin import Floats, Ints
from alignkit_fitted.network import DILATIONS, EMBEDDING, OUTPUTS, RANK, WINDOW, Pass, Weights

_TOKENS, _OUTPUTS = 22, 16  # as c/network/network.h has them
_WINOGRAD = ((1, 0, 0), (0.5, 0.5, 0.5), (0.5, -0.5, 0.5), (0, 0, 1))  # see c/network/layers.h

Terms: TypeAlias = "tuple[Floats, Floats]"
"""The factors by residue, (m, RANK), and the three gap surcharges by position, (3, m + 1)."""


def runner(weights: Weights, unit: float) -> Callable[[Ints], Terms]:
    """A function from a sequence's tokens, as bytes, to its terms, at `unit` scores to a nat."""
    try:
        from alignkit_fitted._network import run
    except ImportError:
        return functools.partial(in_numpy, weights, unit)
    beyond, packed = len(weights["embedding"]) - 1, _packed(weights)

    def in_c(tokens: Ints) -> Terms:
        factors, costs = np.empty((len(tokens), RANK)), np.zeros((3, len(tokens) + 1))
        run(packed, beyond, unit, tokens, factors, costs)
        return factors, costs

    return in_c


def in_numpy(weights: Weights, unit: float, tokens: Ints) -> Terms:
    return terms_of(Pass(weights, [tokens]).outputs[0], unit)


def terms_of(outputs: Floats, unit: float = 1) -> Terms:
    """The network's outputs for one sequence, as a problem takes them."""
    outputs, costs = outputs.astype(float), np.zeros((3, len(outputs) + 1))
    costs[:, :-1] = -unit * outputs[:, RANK:].T
    return unit**0.5 * outputs[:, :RANK], costs


def _packed(weights: Weights) -> Floats:
    """The weights as the C struct `Weights`, aligned to a cache line."""
    window = weights["embedding"] @ weights["window"].reshape(WINDOW, EMBEDDING, -1)
    window[WINDOW // 2] += weights["window_by_letter"]
    tokens, outputs = (0, _TOKENS - window.shape[1]), (0, _OUTPUTS - OUTPUTS)
    parts = [
        np.pad(window, ((0, 0), tokens, (0, 0))),
        *(np.dot(_WINOGRAD, weights[f"dilated{step}"].reshape(3, -1)) for step in DILATIONS),
        *(weights[f"bias{step}"] for step in DILATIONS),
        np.pad(weights["output"], ((0, 0), outputs)),
        np.pad(weights["output_by_letter"], (tokens, outputs)),
    ]
    values = np.concatenate(parts, axis=None)
    spare = np.empty(len(values) + 16, np.float32)
    aligned = spare[-spare.ctypes.data // 4 % 16 :][: len(values)]
    aligned[:] = values
    return aligned
