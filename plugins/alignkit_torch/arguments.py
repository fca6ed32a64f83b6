"""Checking the arguments, and bringing each to the CPU with the batch as its first dimension."""

import math
from typing import Any

import numpy as np
import torch
from torch import Tensor

from alignkit.plugin import InputError, OptionError

LARGEST = 1e9
"""The bound on scores and costs. Beyond it rounding would spoil the probabilities."""


def as_tensor(name: str, value: Any) -> Tensor:
    """A tensor of real numbers. Python's floats keep all their digits."""
    try:
        tensor = value if isinstance(value, Tensor) else torch.from_numpy(np.array(value))
    except (RuntimeError, TypeError, ValueError):
        raise OptionError(
            name, f"must be a tensor or numbers, not {type(value).__name__}"
        ) from None
    if tensor.is_complex() or tensor.dtype == torch.bool:
        raise OptionError(name, f"must hold real numbers, not {tensor.dtype}")
    if tensor.layout != torch.strided or tensor.is_nested or tensor.is_meta:
        raise OptionError(name, "must be a dense tensor that holds its values")
    return tensor


def checked_lengths(lengths: Any, shape: tuple[int, ...]) -> list[tuple[int, int]]:
    """The lengths (m, n) of each pair in scores of this shape."""
    *batch, most_m, most_n = shape
    if lengths is None:
        return [(most_m, most_n)] * math.prod(batch)
    if batch and isinstance(lengths, tuple) and any(hasattr(x, "shape") for x in lengths):
        # With two pairs, (all m, all n) would pass for two rows.
        raise OptionError("lengths", "must have a row (m, n) for each pair: torch.stack((m, n), 1)")
    given = as_tensor("lengths", lengths)
    if given.shape != (*batch, 2) or given.is_floating_point():
        wanted = f"two whole numbers (m, n) for each pair, in shape {(*batch, 2)}"
        raise OptionError("lengths", f"must be {wanted}, not {given.dtype} {tuple(given.shape)}")
    found = [(m, n) for m, n in given.reshape(-1, 2).tolist()]
    for m, n in found:
        if not (0 <= m <= most_m and 0 <= n <= most_n):
            raise OptionError("lengths", f"{(m, n)} do not fit scores of shape {shape}")
    return found


def require_scores(scores: Tensor, lengths: list[tuple[int, int]], batched: bool) -> None:
    """Raise InputError if a score outside the padding is NaN or too large."""
    for k, (table, (m, n)) in enumerate(zip(scores.numpy(force=True), lengths, strict=True)):
        if not table[:m, :n].max(initial=0) <= LARGEST:
            i, j = np.argwhere(~(table[:m, :n] <= LARGEST))[0].tolist()
            raise InputError(
                f"the score at {[k, i, j] if batched else [i, j]} is {table[i, j]:g}; "
                f"give a number up to {LARGEST:g}, or -inf"
            )


def per_pair(name: str, value: Any, count: int, shape: tuple[int, ...]) -> Tensor:
    """Values of this shape for each pair, or for all of them, as (count, *shape) in float64."""
    tensor = as_tensor(name, value)
    if tensor.shape not in (shape, (1, *shape), (count, *shape)):
        one = f"have shape {shape}" if shape else "be a single number"
        each = f" or have shape {(count, *shape)}" if count > 1 else ""
        raise OptionError(name, f"must {one}{each}, not shape {tuple(tensor.shape)}")
    return tensor.cpu().double().expand(count, *shape)


def bounded(name: str, costs: Tensor, least: float = -LARGEST) -> Tensor:
    """Return the costs, or raise OptionError if one is out of range."""
    values = costs.numpy(force=True)
    if (bad := values[~((least <= values) & (values <= LARGEST))]).size:
        raise OptionError(
            name, f"is a cost: give a number from {least:g} to {LARGEST:g}, not {bad[0]:g}"
        )
    return costs


def gap_cost(name: str, value: Any, count: int) -> Tensor:
    """A cost of 0 or more for each pair, (count, 1)."""
    return bounded(name, per_pair(name, value, count, ()), least=0)[:, None]
