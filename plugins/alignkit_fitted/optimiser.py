"""Gradient ascent by AdamW (Loshchilov and Hutter 2019), with an average of the late steps."""

import numpy as np

from alignkit.plugin import Floats
from alignkit_fitted.network import Weights

_RATE, _DECAY, _WARM_UP = 2e-3, 0.3, 30
_PACES: dict[str, "float | Floats"] = {"matrix": 0.4, "gaps": np.array([3, 3, 3, 0.3]), "ends": 4}
_DECAYING = ("window", "dilated", "output")
_COSTS = ("gaps", "ends")


class Optimiser:
    """`weights` is where to take the next gradient; `average` is the model so far."""

    def __init__(self, weights: Weights, steps: int) -> None:
        self.weights = {name: values.copy() for name, values in weights.items()}
        self.average: dict[str, Floats] = dict(weights)
        self._means = {name: np.zeros_like(values) for name, values in weights.items()}
        self._squares = {name: np.zeros_like(values) for name, values in weights.items()}
        self._steps, self._done, self._usual_norm = steps, 0, 0.0

    def step(self, gradient: Weights) -> None:
        self._done = done = self._done + 1
        rate = _RATE * min(done / _WARM_UP, 1, 2.05 * (1 - done / self._steps) + 0.05)
        clip, average = self._clip(gradient), dict[str, Floats]()
        for name, values in self.weights.items():
            slope, mean, square = clip * gradient[name], self._means[name], self._squares[name]
            mean += 0.1 * (slope - mean)
            square += 0.01 * (slope**2 - square)
            spread = np.sqrt(square / (1 - 0.99**done)) + 1e-8
            values += rate * _PACES.get(name, 1) * mean / (1 - 0.9**done) / spread
            if name.startswith(_DECAYING):
                values *= 1 - rate * _DECAY
            if name in _COSTS:
                values.clip(0, out=values)
            average[name] = self.average[name] + 8 / (8 + done) * (values - self.average[name])
        self.average = average

    def _clip(self, gradient: Weights) -> float:
        """The factor that clips the gradient to 1.5 times its usual norm."""
        norm = float(sum(np.square(slope).sum() for slope in gradient.values())) ** 0.5 + 1e-30
        usual = self._usual_norm or norm
        self._usual_norm = 0.98 * usual + 0.02 * min(norm, 2 * usual)
        return min(1, 1.5 * self._usual_norm / norm)
