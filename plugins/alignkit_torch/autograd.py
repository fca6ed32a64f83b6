"""log Z and its derivatives as nodes of PyTorch's graph, for a padded batch on the CPU.

The nodes take the four arrays of `Terms` as tensors, each with the batch as its first dimension.
The match probabilities are part of the gradient of log Z, and its Hessian is symmetric. So to go
backward through either, multiply the Hessian by the gradient that arrives.
"""

from collections.abc import Callable, Sequence
from typing import Any, NoReturn

import attrs
import torch
from torch import Tensor

from alignkit.plugin import Floats, mapped_ahead, memory_share
from alignkit_torch import solve
from alignkit_torch.terms import Terms


@attrs.frozen
class Batch:
    """The lengths (m, n) of each pair, and the memory budget."""

    lengths: list[tuple[int, int]]
    memory: int | str | None

    def gradient(self, terms: Sequence[Tensor], *, costs: bool) -> tuple[Tensor, list[Tensor]]:
        """log Z, and its gradient by the pair scores and, if `costs`, by the other terms too."""

        def one(memory: int, scores: Terms) -> tuple[float, Sequence[Floats]]:
            if costs:
                return solve.sweep(scores, memory)
            log_z, probabilities = solve.probabilities(scores, memory)
            return log_z, [probabilities]

        return self._each(one, terms if costs else terms[:1], terms)

    def hessian_product(self, terms: Sequence[Tensor], direction: Sequence[Tensor]) -> list[Tensor]:
        def one(memory: int, scores: Terms, moving: Terms) -> tuple[float, Terms]:
            return solve.sweep(scores, memory, moving)

        return self._each(one, terms, terms, direction)[1]

    def _each(
        self,
        function: Callable[..., tuple[float, Sequence[Floats]]],
        like: Sequence[Tensor],
        *inputs: Sequence[Tensor],
    ) -> tuple[Tensor, list[Tensor]]:
        """Call the function on each pair without its padding, and pad the results with zeros."""
        arrays = [[x.numpy(force=True) for x in terms] for terms in inputs]
        count = len(self.lengths)
        log_z = torch.zeros(count, dtype=like[0].dtype, device="cpu")
        results = [torch.zeros_like(x, memory_format=torch.contiguous_format) for x in like]
        totals, *padded = (x.numpy() for x in (log_z, *results))
        threads = max(1, min(torch.get_num_threads(), count))

        def one(k: int) -> None:
            m, n = self.lengths[k]
            parts = (k, slice(m), slice(n)), (k, slice(m + 1)), (k, slice(n + 1)), k
            own = (Terms(*(x[at] for x, at in zip(terms, parts, strict=True))) for terms in arrays)
            totals[k], found = function(memory, *own)
            for whole, at, values in zip(padded, parts, found, strict=False):
                whole[at] = values

        with memory_share(self.memory, threads=threads) as memory:
            every = range(count)
            list(mapped_ahead(one, every, threads, ahead=count) if threads > 1 else map(one, every))
        return log_z, results


class LogZ(torch.autograd.Function):  # type: ignore[misc]
    """log Z. The same sweeps give its gradient, which is kept for the backward pass."""

    @staticmethod
    def forward(ctx: Any, batch: Batch, *terms: Tensor) -> Tensor:
        log_z, gradient = batch.gradient(terms, costs=any(x.requires_grad for x in terms[1:]))
        ctx.batch = batch
        ctx.save_for_backward(*terms, *gradient)
        return log_z

    @staticmethod
    def backward(ctx: Any, outer: Tensor) -> tuple[Tensor | None, ...]:
        saved, count = ctx.saved_tensors, len(Terms._fields)
        gradient = Gradient.apply(ctx.batch, saved[count:], *saved[:count])
        scaled = [x * outer.reshape(-1, *[1] * (x.ndim - 1)) for x in gradient]
        return None, *scaled, *[None] * (count - len(scaled))


class Gradient(torch.autograd.Function):  # type: ignore[misc]
    """Ties the values that `Batch.gradient` found to the terms that they depend on."""

    @staticmethod
    def forward(
        ctx: Any, batch: Batch, values: Sequence[Tensor], *terms: Tensor
    ) -> tuple[Tensor, ...]:
        ctx.batch = batch
        ctx.save_for_backward(*terms)
        return tuple(x.detach() for x in values)

    @staticmethod
    def backward(ctx: Any, *outer: Tensor) -> tuple[Tensor | None, ...]:
        terms = ctx.saved_tensors
        direction = *outer, *map(torch.zeros_like, terms[len(outer) :])
        return None, None, *_HessianProduct.apply(ctx.batch, *terms, *direction)


class _HessianProduct(torch.autograd.Function):  # type: ignore[misc]
    """A node of its own, so that a third derivative raises and is not taken for 0."""

    @staticmethod
    def forward(ctx: Any, batch: Batch, *both: Tensor) -> tuple[Tensor, ...]:
        count = len(Terms._fields)
        return tuple(batch.hessian_product(both[:count], both[count:]))

    @staticmethod
    def backward(ctx: Any, *outer: Tensor) -> NoReturn:
        raise NotImplementedError(
            "log_z can be differentiated twice and match_probabilities once, but no further"
        )
