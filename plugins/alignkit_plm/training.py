"""A head in PyTorch, and learning it through `alignkit_torch`.

The objective is that of `alignkit_fitted`: the sum of log(P + TOLERANCE) over the trusted pairs,
where P is a match probability. For unrelated sequences it is minus the sum of P squared.
"""

from collections.abc import Iterator, Sequence

import numpy as np
import torch
from torch import Tensor
from torch.nn import functional

from alignkit import Record
from alignkit.plugin import Floats
from alignkit_fitted.model import END_LENGTHS, K
from alignkit_plm.examples import Basis, Example
from alignkit_plm.head import GAIN, OUTPUTS, PAIRING, RANK
from alignkit_plm.scoring import default_model, default_surcharges
from alignkit_torch import match_probabilities

TOLERANCE = 0.01
_UNRELATED = 0.5  # the weight of an unrelated pair
_DROPOUT = 0.25
_RATES = {"projection": 4e-3, "others": 2e-2}
_DECAY = 0.7  # towards the start, which is the basis itself
_LETTER, _CONTEXT, _COSTS, _STATES = 0, slice(1, 5), slice(5, 8), slice(8, None)  # of a track
_SMALL = 0.3  # outputs other than the direction learn this much more slowly


def track(record: Record, states: Floats, basis: Basis) -> Floats:
    """For each residue: its letter, the default model's terms in nats, and its reduced states."""
    own, costs = default_model().reader(record), default_surcharges(record)
    reduced = (states - basis.mean.astype(np.float32)) @ basis.directions.astype(np.float32)
    columns = [own.codes, own.factors / K**0.5, costs[:, :-1].T, reduced]
    return np.column_stack(columns).astype(np.float16)


class Learner:
    """The parameters of a head over the directions of a basis, and their optimiser."""

    def __init__(self, basis: Basis, steps: int, rng: np.random.Generator) -> None:
        self._basis, self._rng = basis, rng
        kept = self._rng.random((1024, len(basis.correlations))) >= _DROPOUT
        self._masks = torch.tensor(kept / (1 - _DROPOUT), dtype=torch.float32)
        self._table = torch.tensor(default_model().matrix.table / K, dtype=torch.float32)
        shares = [
            np.interp(range(1, END_LENGTHS[-1] + 1), END_LENGTHS, x)
            for x in np.eye(len(END_LENGTHS))[1:]
        ]
        self._end_shares = torch.tensor(np.array(shares), dtype=torch.float32)
        self._scales = torch.where(torch.arange(OUTPUTS) < RANK, 1, _SMALL)
        weights = basis.correlations.clip(0.01)
        projection = np.eye(len(weights), OUTPUTS) * (weights / weights[0])[:, None]
        projection[:, RANK:] = 0
        self._start = torch.tensor(projection, dtype=torch.float32)
        initial = {
            "projection": np.zeros_like(projection),
            "offset": -0.3 / _SMALL * np.eye(OUTPUTS)[PAIRING],
            "default": [0.5, 0.5, 0.6],
            "gaps": np.log([3.0, 0.15]),
            "ends": np.tile(0.4 * np.log1p(END_LENGTHS[1:]), (2, 1)),
        }
        self._values = {
            name: torch.tensor(x, dtype=torch.float32, requires_grad=True)
            for name, x in initial.items()
        }
        change, *others = self._values.values()
        groups = [
            {"params": [change], "lr": _RATES["projection"], "weight_decay": _DECAY},
            {"params": others, "lr": _RATES["others"], "weight_decay": 0},
        ]
        self._optimiser = torch.optim.AdamW(groups)
        self._schedule = torch.optim.lr_scheduler.LambdaLR(
            self._optimiser, lambda step: min((step + 1) / 10, 1, 1.5 * (1 - step / steps))
        )

    def step(self, batch: Sequence[Example]) -> None:
        self._optimiser.zero_grad()
        losses = map(_loss, batch, self._probabilities(batch, dropout=True))
        torch.autograd.backward(torch.stack(list(losses)).mean())
        self._optimiser.step()
        self._schedule.step()

    def predicted(self, example: Example) -> Floats:
        """The match probabilities that a `Head` of these parameters gives, before calibration."""
        with torch.no_grad():
            table: Floats = next(self._probabilities([example])).numpy()
        return table

    def _probabilities(self, batch: Sequence[Example], dropout: bool = False) -> Iterator[Tensor]:
        tracks = [x for example in batch for x in example[:2]]
        rows, sizes = torch.from_numpy(np.concatenate(tracks)).float(), list(map(len, tracks))
        values, states = self._values, rows[:, _STATES]
        if dropout:
            states = states * self._masks[self._rng.integers(len(self._masks), size=len(states))]
        outputs = (states @ (self._start + values["projection"]) + values["offset"]) * self._scales
        directions, rest = outputs.split([RANK, OUTPUTS - RANK], 1)
        pairing, before, after = rest.split([1, 3, 3], 1)
        scales = GAIN**0.5 / directions.norm(dim=1, keepdim=True).clip(1e-6)
        of_table, of_context, of_costs = values["default"].abs()
        vectors = torch.cat([directions * scales, of_context**0.5 * rows[:, _CONTEXT]], 1)
        columns = vectors, pairing, before + of_costs * rows[:, _COSTS], after, rows[:, _LETTER]
        sides = zip(*(x.split(sizes) for x in columns), strict=True)
        gaps, ends = values["gaps"].exp(), values["ends"] @ self._end_shares
        for a, b in zip(sides, sides, strict=True):
            table = self._table[a[4].long()][:, b[4].long()]
            scores = a[0] @ b[0].T + a[1] + b[1].T + of_table * table
            extra = _surcharges(*a[2:4]), _surcharges(*b[2:4])
            yield match_probabilities(scores, gaps[0], gaps[1], end_costs=ends, surcharges=extra)

    def parameters(self) -> dict[str, Floats]:
        """As a `Head` holds them: over the embedding itself, and the largest in half precision."""
        found = {name: x.detach().double().numpy() for name, x in self._values.items()}
        scales, basis = self._scales.numpy(), self._basis
        projection = basis.directions @ (self._start.numpy() + found["projection"]) * scales
        projection = projection.astype(np.float16)
        found |= {
            "offset": found["offset"] * scales - basis.mean @ projection,
            "default": abs(found["default"]),
            "gaps": np.exp(found["gaps"]),
        }
        return {name: x.astype(np.float32) for name, x in found.items()} | {
            "projection": projection
        }


def _surcharges(before: Tensor, after: Tensor) -> Tensor:
    return functional.pad(before, (0, 0, 0, 1)) + functional.pad(after, (0, 0, 1, 0))


def _loss(example: Example, probabilities: Tensor) -> Tensor:
    if not len(example.pairs):
        return _UNRELATED * probabilities.square().sum() / min(probabilities.shape) ** 0.5
    i, j = torch.from_numpy(example.pairs).T
    return -(probabilities[i, j] + TOLERANCE).log().sum() / float(len(i) ** 0.5)
