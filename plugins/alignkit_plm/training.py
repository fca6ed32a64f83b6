"""A head in PyTorch, and learning it through `alignkit_torch`.

The objective is that of `alignkit_fitted`, the sum of log(P + TOLERANCE) over the trusted pairs,
where P is a match probability. The network also pays a Brier score for each residue whose partner
is known, or that is known to have none, so that a confident wrong pair has a cost of its own.
"""

import copy
from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

import numpy as np
import torch
from torch import Tensor
from torch.nn import functional

from alignkit import Record
from alignkit.plugin import Floats
from alignkit_fitted.model import END_LENGTHS, K
from alignkit_plm.examples import Basis, Example
from alignkit_plm.head import OUTPUTS, PAIRING, RANK
from alignkit_plm.scoring import default_model, default_surcharges
from alignkit_torch import match_probabilities

TOLERANCE = 0.001
_HIDDEN = 256
_GAIN = 1.6  # nats for a cosine of 1. Learned with the rest, it would grow to fit the training set
_DROPOUT = 0.25
_LETTER, _CONTEXT, _COSTS, _STATES = 0, slice(1, 5), slice(5, 8), slice(8, None)  # of a track
_SMALL = 0.3  # outputs other than the direction learn this much more slowly
_SCALES = np.where(np.arange(OUTPUTS) < RANK, 1, _SMALL)


class Stage(NamedTuple):
    """Which parameters are learned, with AdamW's options for each group; and under what loss."""

    groups: dict[tuple[str, ...], dict[str, Any]]
    dropout: bool
    brier: float


NETWORK = Stage(
    {
        ("linear",): {"lr": 4e-3, "weight_decay": 0.7},
        ("to_hidden", "hidden_offset", "from_hidden"): {"lr": 2e-3, "weight_decay": 0.1},
        ("offset", "default", "gaps", "ends"): {"lr": 2e-2, "weight_decay": 0},
    },
    dropout=True,
    brier=0.5,
)
"""What the training families teach."""
BALANCE = Stage(
    {("weights", "shift", "default", "gaps"): {"lr": 3e-2, "weight_decay": 0}},
    dropout=False,
    brier=0,
)
"""The weight of each term, which only families that the network has not seen can teach."""


def track(record: Record, states: Floats, basis: Basis) -> Floats:
    """For each residue: its letter, the default model's terms in nats, and its reduced states."""
    own, costs = default_model().reader(record), default_surcharges(record)
    reduced = (states - basis.mean.astype(np.float32)) @ basis.directions.astype(np.float32)
    columns = [own.codes, own.factors / K**0.5, costs[:, :-1].T, reduced]
    return np.column_stack(columns).astype(np.float16)


class Learner:
    """The parameters of a head over the directions of a basis."""

    def __init__(self, basis: Basis, rng: np.random.Generator) -> None:
        self._basis, self._rng, size = basis, rng, len(basis.correlations)
        self._masks = _tensor((rng.random((1024, size)) >= _DROPOUT) / (1 - _DROPOUT))
        self._table = _tensor(default_model().matrix.table / K)
        lengths, knots = range(1, END_LENGTHS[-1] + 1), np.eye(len(END_LENGTHS))[1:]
        self._end_shares = _tensor([np.interp(lengths, END_LENGTHS, x) for x in knots])
        strengths = basis.correlations.clip(0.01)
        self._start = _tensor(np.eye(size, OUTPUTS) * (strengths / strengths[0])[:, None])
        self._start[:, RANK:] = 0
        initial = {
            "linear": np.zeros((size, OUTPUTS)),  # added to the start, towards which it decays
            "to_hidden": rng.normal(size=(size, _HIDDEN)) / size**0.5,
            "hidden_offset": np.zeros(_HIDDEN),
            "from_hidden": np.zeros((_HIDDEN, OUTPUTS)),
            "offset": -0.3 / _SMALL * np.eye(OUTPUTS)[PAIRING],
            "ends": np.tile(0.4 * np.log1p(END_LENGTHS[1:]), (2, 1)),
            "shift": 0,
            # These three are logarithms.
            "default": np.log([0.5, 0.5, 0.6]),
            "gaps": np.log([3.0, 0.15]),
            "weights": np.zeros(4),  # of the cosine, the pairing score, the surcharges, the ends
        }
        self._values = {name: _tensor(x) for name, x in initial.items()}

    def learn(
        self, stage: Stage, batches: Iterator[Sequence[Example]], steps: int
    ) -> Iterator[int]:
        """Go through a stage, and yield the number of each step after it."""
        for name, values in self._values.items():
            values.requires_grad_(any(name in names for names in stage.groups))
        optimiser = torch.optim.AdamW(
            {"params": [self._values[x] for x in names]} | options
            for names, options in stage.groups.items()
        )
        schedule = torch.optim.lr_scheduler.LambdaLR(
            optimiser, lambda step: min((step + 1) / 10, 1, 1.5 * (1 - step / steps))
        )
        for step, batch in zip(range(1, steps + 1), batches, strict=False):
            optimiser.zero_grad()
            found = zip(batch, self._probabilities(batch, stage.dropout), strict=True)
            torch.autograd.backward(torch.stack([_loss(*x, stage.brier) for x in found]).mean())
            optimiser.step()
            schedule.step()
            yield step

    def copy(self) -> "Learner":
        twin = copy.copy(self)
        twin._values = {name: x.detach().clone() for name, x in self._values.items()}
        return twin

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
        hidden = (states @ values["to_hidden"] + values["hidden_offset"]).relu()
        outputs = states @ (self._start + values["linear"]) + hidden @ values["from_hidden"]
        outputs = (outputs + values["offset"]) * _tensor(_SCALES)
        directions, pairing, before, after = outputs.split([RANK, 1, 3, 3], 1)
        of_cosine, of_pairing, of_surcharges, of_ends = values["weights"].exp()
        of_table, of_context, of_costs = values["default"].exp()
        scales = (_GAIN * of_cosine) ** 0.5 / directions.norm(dim=1, keepdim=True).clip(1e-6)
        columns = (
            torch.cat([directions * scales, of_context**0.5 * rows[:, _CONTEXT]], 1),
            of_pairing * pairing + _SMALL * values["shift"] / 2,
            of_surcharges * before + of_costs * rows[:, _COSTS],
            of_surcharges * after,
            rows[:, _LETTER],
        )
        sides = zip(*(x.split(sizes) for x in columns), strict=True)
        gaps, ends = values["gaps"].exp(), of_ends * values["ends"] @ self._end_shares
        for a, b in zip(sides, sides, strict=True):
            table = self._table[a[4].long()][:, b[4].long()]
            scores = a[0] @ b[0].T + a[1] + b[1].T + of_table * table
            extra = _surcharges(*a[2:4]), _surcharges(*b[2:4])
            yield match_probabilities(scores, gaps[0], gaps[1], end_costs=ends, surcharges=extra)

    def parameters(self) -> dict[str, Floats]:
        """As a `Head` holds them: over the embedding itself, and the largest in half precision."""
        values = {name: x.detach().double().numpy() for name, x in self._values.items()}
        of_cosine, of_pairing, of_surcharges, of_ends = np.exp(values["weights"])
        scales = _SCALES * np.repeat([1, of_pairing, of_surcharges], [RANK, 1, 6])
        linear = (self._start.numpy() + values["linear"]) * scales
        first = self._basis.directions @ np.hstack([linear, values["to_hidden"]])
        projection = first.clip(-6e4, 6e4).astype(np.float16)  # `fit` rejects a head this large
        offset = np.append(values["offset"] * scales, values["hidden_offset"])
        offset[PAIRING] += _SMALL * values["shift"] / 2
        small = {
            "offset": offset - self._basis.mean @ projection,
            "gain": [_GAIN * of_cosine],
            "default": np.exp(values["default"]),
            "gaps": np.exp(values["gaps"]),
            "ends": of_ends * values["ends"],
        }
        large = {
            "projection": projection,
            "hidden": (values["from_hidden"] * scales).astype(np.float16),
        }
        return large | {name: np.asarray(x, np.float32) for name, x in small.items()}


def _tensor(values: Any) -> Tensor:
    return torch.tensor(np.array(values), dtype=torch.float32)


def _surcharges(before: Tensor, after: Tensor) -> Tensor:
    return functional.pad(before, (0, 0, 0, 1)) + functional.pad(after, (0, 0, 1, 0))


def _loss(example: Example, probabilities: Tensor, of_brier: float) -> Tensor:
    i, j = torch.from_numpy(example.pairs).T
    found = probabilities[i, j]
    brier = probabilities.square().sum(1) @ _tensor(example.judged) - 2 * found.sum()
    size = len(found) or min(probabilities.shape)
    return (of_brier * brier - (found + TOLERANCE).log().sum()) / float(size**0.5)
