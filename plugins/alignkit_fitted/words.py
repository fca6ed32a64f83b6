"""Telling close proteins from distant ones in microseconds, by their shared words of four."""

from typing import NamedTuple, Self

import numpy as np

from alignkit.plugin import Ints

_HASH = np.uint32(0x9E3779B1)  # Knuth's multiplier
_CHANCE = 1 / 26_000  # that two words of unrelated proteins have the same hash
_LEAST_SHARE = 0.01


def in_numpy(tokens: Ints) -> tuple[bytes, int]:
    """A bit for each hashed word of four tokens, and how many bits are set.

    `tokens` must be bytes, so that any four in a row can be read as one number.
    """
    words = np.ndarray(max(len(tokens) - 3, 0), "<u4", tokens, strides=(1,))
    present = np.zeros(1 << 16, bool)
    present[(words * _HASH) >> 16] = True
    return np.packbits(present, bitorder="little").tobytes(), int(np.count_nonzero(present))


try:
    from alignkit_fitted._network import words as _hashed
except ImportError:
    _hashed = in_numpy


class Words(NamedTuple):
    """A bit for each hashed word that a sequence holds, and how many are set."""

    bits: Ints
    size: int

    @classmethod
    def of(cls, tokens: Ints) -> Self:
        bits, size = _hashed(tokens)
        return cls(np.frombuffer(bits, np.uint64), size)

    def close_to(self, other: Self) -> bool:
        """True for most pairs above 45 % identity, and hardly any under 30 %."""
        shared = int(np.bitwise_count(self.bits & other.bits).sum())
        chance = self.size * other.size * _CHANCE
        return bool(
            shared > chance + 2 * chance**0.5 + 1 + _LEAST_SHARE * min(self.size, other.size)
        )
