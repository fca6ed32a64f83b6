"""The forward pass of ESM-2 (Lin et al. 2023), as far as the states of its layers.

The `transformers` package gives the same states, and a test holds the two together. It takes
longer to import than a pair takes to align, and it pads a batch, which here is packed.
"""

import itertools
from collections.abc import Iterator, Mapping, Sequence

import numpy as np
import torch
from torch.nn import functional

from alignkit.plugin import Floats

WINDOW = 1022
"""The most residues that ESM-2 saw at once in training."""
_OVERLAP = 256  # the least that neighbouring windows share
_PACKED = 2048  # tokens that go through the network together
_HEADS = 20
_START, _END, _UNKNOWN = 0, 2, 24
_TOKENS = {letter: token for token, letter in enumerate("LAGVSERTIDPKQNFYMHWCXBUZO", 4)}
_UNMASKED = 1 - 0.15 * 0.8  # training zeroed the masked tokens, so the others are scaled to match


class Encoder:
    """`weights` are named as on the hub. The states of `layers`, counted from 1, are returned."""

    def __init__(self, weights: Mapping[str, torch.Tensor], layers: Sequence[int]) -> None:
        self._weights, self._layers = weights, layers
        self._embeddings = weights["esm.embeddings.word_embeddings.weight"] * _UNMASKED
        rates = weights["esm.encoder.layer.0.attention.self.rotary_embeddings.inv_freq"]
        self._angles = torch.outer(torch.arange(WINDOW + 2).to(rates), rates).repeat(1, 2)

    def __call__(self, residues: Sequence[str]) -> Iterator[Floats]:
        """For each sequence in turn, (length, layers * width) states, normalised layer by layer."""
        cuts = [windows(len(text)) for text in residues]
        pieces = (text[cut] for text, own in zip(residues, cuts, strict=True) for cut in own)
        states = itertools.chain.from_iterable(map(self._states, _packs(pieces)))
        for own in cuts:
            yield _blended(own, list(itertools.islice(states, len(own))))

    def _states(self, pieces: list[str]) -> list[Floats]:
        rows = [[_START, *(_TOKENS.get(x, _UNKNOWN) for x in text), _END] for text in pieces]
        sizes, kept = list(map(len, rows)), []
        x = self._embeddings[list(itertools.chain(*rows))]
        angles = torch.cat([self._angles[:size] for size in sizes])[:, None]
        turn = angles.cos(), angles.sin()
        for layer in range(max(self._layers)):
            at = f"esm.encoder.layer.{layer}."
            x = x + self._attention(at + "attention.", x, sizes, turn)
            inner = self._linear(at + "intermediate.dense", self._norm(at + "LayerNorm", x))
            x = x + self._linear(at + "output.dense", functional.gelu(inner))
            if layer + 1 in self._layers:
                kept.append(functional.layer_norm(x, x.shape[1:]))
        return [own[1:-1].numpy() for own in torch.cat(kept, 1).cpu().split(sizes)]

    def _attention(
        self, at: str, x: torch.Tensor, sizes: list[int], turn: tuple[torch.Tensor, torch.Tensor]
    ) -> torch.Tensor:
        x = self._norm(at + "LayerNorm", x)
        query, key, value = (
            self._linear(f"{at}self.{name}", x).unflatten(1, (_HEADS, -1))
            for name in ("query", "key", "value")
        )
        by_piece = (
            y.transpose(0, 1)[None].split(sizes, 2)
            for y in (_rotated(query, *turn), _rotated(key, *turn), value)
        )
        mixed = torch.cat(list(map(functional.scaled_dot_product_attention, *by_piece)), 2)
        return self._linear(at + "output.dense", mixed[0].transpose(0, 1).flatten(1))

    def _linear(self, at: str, x: torch.Tensor) -> torch.Tensor:
        return functional.linear(x, self._weights[at + ".weight"], self._weights[at + ".bias"])

    def _norm(self, at: str, x: torch.Tensor) -> torch.Tensor:
        weight, bias = self._weights[at + ".weight"], self._weights[at + ".bias"]
        return functional.layer_norm(x, x.shape[1:], weight, bias)


def windows(length: int) -> list[slice]:
    """The fewest evenly spaced windows that cover a sequence and overlap enough."""
    count = max(-(-(length - _OVERLAP) // (WINDOW - _OVERLAP)), 1)
    starts = np.linspace(0, max(length - WINDOW, 0), count).round().astype(int).tolist()
    return [slice(start, min(start + WINDOW, length)) for start in starts]


def _blended(cuts: list[slice], states: list[Floats]) -> Floats:
    """Where windows overlap, each counts by the distance from its edge."""
    if len(cuts) == 1:
        return states[0]
    ramp = np.minimum(np.arange(WINDOW), np.arange(WINDOW)[::-1])[:, None].astype(np.float32) + 1
    total = np.zeros((cuts[-1].stop, states[0].shape[1]), np.float32)
    weight = np.zeros((cuts[-1].stop, 1), np.float32)
    for cut, own in zip(cuts, states, strict=True):
        total[cut] += ramp * own
        weight[cut] += ramp
    return total / weight


def _packs(pieces: Iterator[str]) -> Iterator[list[str]]:
    pack: list[str] = []
    for piece in pieces:
        if sum(map(len, pack)) + len(piece) > _PACKED:
            yield pack
            pack = []
        pack.append(piece)
    yield pack


def _rotated(x: torch.Tensor, cos: torch.Tensor, sin: torch.Tensor) -> torch.Tensor:
    """Rotary position embedding (Su et al. 2021)."""
    first, second = x.chunk(2, -1)
    return x * cos + torch.cat([-second, first], -1) * sin
