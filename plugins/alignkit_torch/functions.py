"""The two public functions."""

from typing import Any, Literal, TypeAlias

import torch
from torch import Tensor

from alignkit.plugin import InputError
from alignkit_torch.arguments import as_tensor, checked_lengths, require_scores
from alignkit_torch.autograd import Batch, Gradient, LogZ
from alignkit_torch.costs import gap_terms

Cost: TypeAlias = Tensor | float


def log_z(
    scores: Tensor,
    gap_open: Cost,
    gap_extend: Cost,
    *,
    lengths: Any = None,
    mode: Literal["global", "local"] = "global",
    end_gaps: Literal["free", "interior"] | tuple[Cost, Cost] = "free",
    end_costs: Tensor | None = None,
    empty_cost: Cost | None = None,
    surcharges: tuple[Tensor, Tensor] | None = None,
    memory: int | str | None = None,
) -> Tensor:
    """Return the natural log of the summed weight of all alignments.

    It can be differentiated twice, by the scores and by every cost. All are in nats (k = 1).
    In a batch, each cost is either shared or has the batch as an extra first dimension.

    Parameters
    ----------
    scores : tensor of shape (m, n), or (batch, m, n)
        The score of each pair of residues; -inf forbids a pair.
    gap_open, gap_extend : tensor or float
        A gap of L residues costs `gap_open + (L - 1) * gap_extend`. Both are 0 or more.
    lengths : whole numbers of shape (batch, 2), optional
        The lengths (m, n) of each pair in a padded batch. The padding may hold anything.
    mode : {"global", "local"}
        In local mode all overhangs are free.
    end_gaps : "free", "interior" or (open, extend)
        What an end gap costs, as in `alignkit.ensemble`.
    end_costs : tensor of shape (2, longest), optional
        An end gap of L residues also costs `end_costs[0, L - 1]` at the start, and
        `end_costs[1, L - 1]` at the end. The last column serves for all longer ones.
    empty_cost : tensor or float, optional
        The cost of pairing nothing. By default, that of two end gaps.
    surcharges : two tensors, of shapes (m + 1, 3) and (n + 1, 3), optional
        For each position between residues, the extra cost of an interior gap that opens, closes or
        faces it. The three columns are the arrays of `alignkit.plugin.Surcharges`.
    memory : int or str, optional
        The memory budget, as in `alignkit.ensemble`.

    Returns
    -------
    tensor of shape (), or (batch,)
        On the device of `scores`; in float64 if they are, and otherwise in float32.

    Examples
    --------
    The gradient by the scores is the table of match probabilities:

    >>> import torch
    >>> from alignkit_torch import log_z
    >>> scores = torch.tensor([[2.0, -1.0], [-1.0, -1.0], [-1.0, 2.0]], requires_grad=True)
    >>> total = log_z(scores, 2.0, 0.5)
    >>> total.backward()
    >>> round(total.item(), 2), round(scores.grad[0, 0].item(), 2)
    (2.81, 0.67)
    """
    scores = as_tensor("scores", scores)
    batch, terms = _prepare(
        scores,
        lengths,
        memory,
        gap_open=gap_open,
        gap_extend=gap_extend,
        mode=mode,
        end_gaps=end_gaps,
        end_costs=end_costs,
        empty_cost=empty_cost,
        surcharges=surcharges,
    )
    return _like(scores, LogZ.apply(batch, *terms))


def match_probabilities(
    scores: Tensor,
    gap_open: Cost,
    gap_extend: Cost,
    *,
    lengths: Any = None,
    mode: Literal["global", "local"] = "global",
    end_gaps: Literal["free", "interior"] | tuple[Cost, Cost] = "free",
    end_costs: Tensor | None = None,
    empty_cost: Cost | None = None,
    surcharges: tuple[Tensor, Tensor] | None = None,
    memory: int | str | None = None,
) -> Tensor:
    """Return the posterior probability of every pair of residues.

    It can be differentiated once, by the scores and by every cost. In float32 a negligible
    probability may be 0, so add a small number before taking a log.

    Parameters
    ----------
    scores, gap_open, gap_extend, lengths, mode, end_gaps, end_costs, empty_cost, surcharges, memory
        As for `log_z`.

    Returns
    -------
    tensor
        With the shape and device of `scores`, and 0 in the padding.

    Examples
    --------
    A dearer gap makes the last pair, which needs one after the first, less probable:

    >>> import torch
    >>> from alignkit_torch import match_probabilities
    >>> scores = torch.tensor([[2.0, -1.0], [-1.0, -1.0], [-1.0, 2.0]])
    >>> gap_open = torch.tensor(2.0, requires_grad=True)
    >>> last = match_probabilities(scores, gap_open, 0.5)[2, 1]
    >>> last.backward()
    >>> round(last.item(), 2), round(gap_open.grad.item(), 2)
    (0.67, -0.12)
    """
    scores = as_tensor("scores", scores)
    batch, terms = _prepare(
        scores,
        lengths,
        memory,
        gap_open=gap_open,
        gap_extend=gap_extend,
        mode=mode,
        end_gaps=end_gaps,
        end_costs=end_costs,
        empty_cost=empty_cost,
        surcharges=surcharges,
    )
    _, (values,) = batch.gradient(terms, costs=False)
    (probabilities,) = Gradient.apply(batch, [values.clamp_(max=1)], *terms)
    return _like(scores, probabilities)


def _prepare(
    scores: Tensor, lengths: Any, memory: int | str | None, **costs: Any
) -> tuple[Batch, tuple[Tensor, ...]]:
    """Check the arguments, and make a batch of them on the CPU."""
    shape = tuple(scores.shape)
    if len(shape) not in (2, 3):
        raise InputError(f"scores must have shape (m, n) or (batch, m, n), not {shape}")
    sizes, batched = checked_lengths(lengths, shape), len(shape) == 3
    pairs = (scores if batched else scores[None]).cpu()
    pairs = pairs if pairs.dtype == torch.float64 else pairs.float()
    require_scores(pairs, sizes, batched)
    return Batch(sizes, memory), (pairs, *gap_terms(sizes, (shape[-2], shape[-1]), **costs))


def _like(scores: Tensor, result: Tensor) -> Tensor:
    return (result if scores.ndim == 3 else result.squeeze(0)).to(scores.device)
