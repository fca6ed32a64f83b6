"""A small convolutional network that reads each residue's neighbourhood.

Its input is tokens: the letters of the alphabet, then one for any other letter, then one for
beyond the ends. A window of embedded tokens feeds a hidden layer, two dilated residual layers
widen the view, and a linear layer gives each residue's outputs.
"""

from collections.abc import Mapping, Sequence
from typing import TypeAlias

import numpy as np

from alignkit.plugin import Floats, Ints

Weights: TypeAlias = Mapping[str, Floats]

RANK, COSTS = 4, 3
OUTPUTS = RANK + COSTS
"""For each residue: its factors of the product term; then the scores of a gap that opens, closes,
or lies in the other sequence, at the position just before it."""

EMBEDDING, WINDOW, HIDDEN = 10, 9, 32
DILATIONS = (2, 4)
REACH = WINDOW // 2 + sum(DILATIONS)


def shapes(letters: int) -> dict[str, tuple[int, ...]]:
    tokens = letters + 2
    return {
        "embedding": (tokens, EMBEDDING),
        "window": (WINDOW * EMBEDDING, HIDDEN),
        "window_by_letter": (tokens, HIDDEN),
        **{f"dilated{step}": (3 * HIDDEN, HIDDEN) for step in DILATIONS},
        **{f"bias{step}": (HIDDEN,) for step in DILATIONS},
        "output": (HIDDEN, OUTPUTS),
        "output_by_letter": (tokens, OUTPUTS),
    }


def initial(scores: Floats, rng: "np.random.Generator") -> dict[str, Floats]:
    """Random weights with small outputs. Letters that a matrix scores alike start out close."""
    gains = {"window": 1, "window_by_letter": 2, "output": 0.15}
    gains |= {f"dilated{step}": 0.5 for step in DILATIONS}
    weights = {
        name: rng.normal(0, gains.get(name, 0) / np.sqrt(shape[0]), shape)
        for name, shape in shapes(len(scores)).items()
    }
    centred = scores - scores.mean(axis=0) - scores.mean(axis=1)[:, None] + scores.mean()
    axes, lengths, _ = np.linalg.svd(centred)
    main = (axes * np.sqrt(lengths))[:, :EMBEDDING]
    weights["embedding"][:-2, : main.shape[1]] = main * 0.75 / main.std()
    weights["embedding"][-1] = rng.normal(0, 0.5, EMBEDDING)
    return {name: values.astype(np.float32) for name, values in weights.items()}


class Pass:
    """One run over some sequences, laid end to end. `outputs` has an array for each."""

    def __init__(self, weights: Weights, sequences: Sequence[Ints]) -> None:
        self._weights = weights
        beyond = len(weights["embedding"]) - 1
        self._spans, end = [], 0
        for sequence in sequences:
            self._spans.append(slice(end, end + len(sequence)))
            end += len(sequence) + REACH
        self._tokens = np.full(REACH + end + 1, beyond, np.intp)
        for span, sequence in zip(self._spans, sequences, strict=True):
            self._tokens[REACH:][span] = sequence

        self._layers: list[tuple[Floats, Floats]] = []

        def layer(name: str, inputs: Floats, bias: Floats) -> Floats:
            active = inputs @ weights[name]
            active += bias
            np.maximum(active, np.zeros_like(active), out=active)  # far faster than a scalar 0
            self._layers.append((inputs, active))
            return active

        inputs = _windows(weights["embedding"].take(self._tokens, 0), WINDOW, 1)
        hidden = layer("window", inputs, self._by_letter("window", WINDOW // 2))
        for step in DILATIONS:
            change = layer(f"dilated{step}", _windows(hidden, 3, step), weights[f"bias{step}"])
            hidden = hidden[step:-step] + change
        self._hidden = hidden
        outputs = hidden @ weights["output"] + self._by_letter("output", REACH)
        self._unknown = self._tokens[REACH:-REACH] == beyond - 1
        outputs[self._unknown] = 0
        self.outputs = [outputs[span] for span in self._spans]

    def gradient(self, by_outputs: Sequence[Floats]) -> dict[str, Floats]:
        """Backpropagation: a function's derivative by each weight, from those by `outputs`."""
        weights, found = self._weights, dict[str, Floats]()
        slope = np.zeros((len(self._hidden), OUTPUTS), self._hidden.dtype)
        for span, part in zip(self._spans, by_outputs, strict=True):
            slope[span] = part
        slope[self._unknown] = 0
        letters = np.eye(len(weights["embedding"]), dtype=slope.dtype)[self._tokens]
        found["output"] = self._hidden.T @ slope
        found["output_by_letter"] = letters[REACH:-REACH].T @ slope
        slope = slope @ weights["output"].T
        for step, (inputs, active) in zip(DILATIONS[::-1], self._layers[::-1], strict=False):
            inner = slope * (active > 0)
            found[f"dilated{step}"], found[f"bias{step}"] = inputs.T @ inner, inner.sum(axis=0)
            earlier = _spread(inner, weights[f"dilated{step}"], 3, step)
            earlier[step:-step] += slope
            slope = earlier
        inputs, active = self._layers[0]
        inner, half = slope * (active > 0), WINDOW // 2
        found["window"], found["window_by_letter"] = inputs.T @ inner, letters[half:-half].T @ inner
        found["embedding"] = letters.T @ _spread(inner, weights["window"], WINDOW, 1)
        return found

    def _by_letter(self, name: str, margin: int) -> Floats:
        return self._weights[f"{name}_by_letter"].take(self._tokens[margin:-margin], 0)


def _windows(rows: Floats, width: int, step: int) -> Floats:
    """For each place where they fit, `width` rows that lie `step` apart, side by side."""
    count, (down, across) = len(rows) - (width - 1) * step, rows.strides
    shape, strides = (count, width, rows.shape[1]), (down, down * step, across)
    return np.ndarray(shape, rows.dtype, rows, strides=strides).copy().reshape(count, -1)


def _spread(slope: Floats, weights: Floats, width: int, step: int) -> Floats:
    """The derivative by the rows that `_windows` took, from that by their product with weights."""
    found = np.zeros((len(slope) + (width - 1) * step, len(weights) // width), slope.dtype)
    for place, part in enumerate(np.split(weights, width)):
        found[place * step :][: len(slope)] += slope @ part.T
    return found
