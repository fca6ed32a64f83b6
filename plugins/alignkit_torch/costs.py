"""From the options to the sides of `Terms`, in PyTorch's operations, which carry the gradient."""

from typing import Any

import torch
from torch import Tensor

from alignkit.plugin import OptionError
from alignkit_torch.arguments import as_tensor, bounded, gap_cost, per_pair


def gap_terms(
    lengths: list[tuple[int, int]],
    padded: tuple[int, int],
    *,
    gap_open: Any,
    gap_extend: Any,
    mode: str,
    end_gaps: Any,
    end_costs: Any,
    empty_cost: Any,
    surcharges: Any,
) -> tuple[Tensor, Tensor, Tensor]:
    """The terms `a`, `b` and `empty` of each pair, as `Model.problem` would make them."""
    count = len(lengths)
    gaps = gap_cost("gap_open", gap_open, count), gap_cost("gap_extend", gap_extend, count)
    steps = torch.arange(max(padded) + 1, device="cpu")
    interior = _affine(*gaps, steps)
    if mode == "global":
        first = last = _end_gaps(end_gaps, interior, steps)
        if end_costs is not None:
            first, last = (first[:, None] + _end_costs(end_costs, count, steps)).unbind(1)
    elif mode != "local":
        raise OptionError("mode", f"must be 'global' or 'local', not {mode!r}")
    elif end_costs is None and isinstance(end_gaps, str) and end_gaps == "free":
        first = last = interior = torch.zeros_like(interior)
    else:
        name = "end_gaps" if end_costs is None else "end_costs"
        raise OptionError(name, "cannot be set in local mode, where all overhangs are free")

    m, n = torch.tensor(lengths, dtype=torch.int64, device="cpu").reshape(-1, 2, 1).unbind(1)
    if empty_cost is None:
        orders = (first.gather(1, x) + last.gather(1, y) for x, y in ((m, n), (n, m)))
        empty = torch.minimum(*orders)
    else:
        empty = bounded("empty_cost", per_pair("empty_cost", empty_cost, count, ()))[:, None]

    if surcharges is not None and not (
        isinstance(surcharges, tuple | list) and len(surcharges) == 2
    ):
        raise OptionError("surcharges", "must be a pair of tensors, one for each sequence")
    sides = []
    for side, (length, most) in enumerate(zip((m, n), padded, strict=True)):
        rest = length - steps[: most + 1]  # the residues after each position
        # Under end-gap choice 0 the overhang of a is the end gap, and under choice 1 that of b.
        start = [x[:, : most + 1] for x in ((interior, first) if side else (first, interior))]
        end = [x.gather(1, rest.clamp(0)) for x in ((interior, last) if side else (last, interior))]
        (opening, extending), closing = gaps, interior.new_zeros(())
        facing = closing
        if surcharges is not None:
            extra = per_pair("surcharges", surcharges[side], count, (most + 1, 3))
            extra = bounded("surcharges", extra.masked_fill(rest[..., None] < 0, 0))
            opening, closing, facing = opening + extra[..., 0], extra[..., 1], extra[..., 2]
        columns = torch.broadcast_tensors(opening, extending, closing, facing, *start, *end)
        sides.append(-torch.stack(columns, dim=2))
    return sides[0], sides[1], -empty


def _affine(opening: Tensor, extending: Tensor, lengths: Tensor) -> Tensor:
    return opening * (lengths > 0) + extending * (lengths - 1).clamp(0)


def _end_gaps(end_gaps: Any, interior: Tensor, lengths: Tensor) -> Tensor:
    """The cost of an end gap of each length."""
    match end_gaps:
        case str("free"):
            return torch.zeros_like(interior)
        case str("interior"):
            return interior
        case (opening, extending):
            costs = (gap_cost("end_gaps", x, len(interior)) for x in (opening, extending))
            return _affine(next(costs), next(costs), lengths)
    given = repr(end_gaps) if isinstance(end_gaps, str) else f"this {type(end_gaps).__name__}"
    raise OptionError("end_gaps", f"must be 'free', 'interior' or (open, extend), not {given}")


def _end_costs(end_costs: Any, count: int, lengths: Tensor) -> Tensor:
    """What the table adds to an end gap of each length, at the start and at the end."""
    table = as_tensor("end_costs", end_costs)
    listed = max(table.shape[-1] if table.ndim else 0, 1)
    table = bounded("end_costs", per_pair("end_costs", table, count, (2, listed)))
    return torch.nn.functional.pad(table, (1, 0))[..., lengths.clamp(max=listed)]
