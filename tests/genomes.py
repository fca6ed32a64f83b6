"""Long simulated DNA, made in linear time, for the tests and the benchmark of a band."""

import numpy as np

_BASES = np.frombuffer(b"ACGT", np.uint8)


def random_dna(length, rng):
    return _BASES[rng.integers(4, size=length)].tobytes().decode()


def mutated(dna, distance, rng, deleted=slice(0)):
    """A copy, and its true pairs. Of the changes, one in ten is an indel, of 2 bases on average."""
    copies = np.ones(len(dna), int)
    for at in np.flatnonzero(rng.random(len(dna)) < distance / 10):
        if rng.random() < 0.5:
            copies[at : at + rng.geometric(0.5)] = 0
        else:
            copies[at] += rng.geometric(0.5)
    copies[deleted] = 0
    i = np.flatnonzero(copies)
    j = (copies.cumsum() - copies)[i]
    codes = rng.integers(4, size=copies.sum())
    changes = (rng.random(len(i)) < distance) * rng.integers(1, 4, size=len(i))
    codes[j] = (_BASES.searchsorted(np.frombuffer(dna.encode(), np.uint8))[i] + changes) % 4
    return _BASES[codes].tobytes().decode(), np.column_stack([i, j])


def share_found(pairs, among):
    """The share of some pairs that is among others."""
    return np.isin(pairs @ [1 << 32, 1], among @ [1 << 32, 1]).mean()
