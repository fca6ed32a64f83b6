"""Profiles of groups of aligned sequences: aligning two, and adding them. In C, or else in NumPy.

A profile says how strongly each column is tied to each residue of the intermediate sequences: the
weighted sum of its residues' match probabilities. So the dot product of two columns is the sum of
P(x ~ z) P(z ~ y) over their residues x and y and all intermediates z. That is the consistency
transformation of ProbCons (Do et al. 2005), at a cost that is linear in the number of sequences.
"""

import math
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from alignkit.plugin import DensePosterior, Ints, require_memory

try:
    from alignkit_msa import _profiles
except ImportError:
    _profiles = None  # type: ignore[assignment]

ENTRY = np.dtype([("residue", np.int32), ("column", np.int32), ("value", np.float32)])
_DUST = np.float32(2**-12)  # as in c/profiles/add.c
_JOINING = "joining two groups of sequences"


class Profile(NamedTuple):
    """`entries` are of the type `ENTRY`, sorted by residue and then by column."""

    entries: NDArray[Any]
    width: int

    def negated(self) -> "Profile":
        entries = self.entries.copy()
        entries["value"] *= -1
        return Profile(entries, self.width)


NOTHING = Profile(np.empty(0, ENTRY), 0)


def best_pairs(a: Profile, b: Profile, memory: int) -> Ints:
    """The (p, 2) chain of pairs of columns whose dot products have the largest sum."""
    if _profiles is None:
        return best_pairs_in_numpy(a, b, memory)
    pairs = np.empty((min(a.width, b.width), 2), np.int32)
    count = _profiles.best_pairs(*a, *b, memory, pairs)
    if count is None:
        require_memory(math.inf, memory, _JOINING)
    return pairs[:count]


def best_pairs_in_numpy(a: Profile, b: Profile, memory: int) -> Ints:
    require_memory(16 * a.width * b.width, memory, _JOINING)
    gains = np.zeros((a.width, b.width))
    by_column = a.entries[a.entries["column"].argsort(kind="stable")]
    rows = np.split(by_column, by_column["column"].searchsorted(np.arange(1, a.width)))
    residues = np.ascontiguousarray(b.entries["residue"])
    for i, row in enumerate(rows[: a.width]):
        first = residues.searchsorted(row["residue"])
        counts = residues.searchsorted(row["residue"], "right") - first
        partners = b.entries[
            np.arange(counts.sum()) + (first + counts - counts.cumsum()).repeat(counts)
        ]
        products = row["value"].astype(float).repeat(counts) * partners["value"]
        gains[i] = np.bincount(partners["column"], products, b.width)
    return DensePosterior(0, gains).mea(0)


def add(
    a: Profile, a_places: Ints, b: Profile, b_places: Ints, last_use: Ints, step: int = -1
) -> Profile:
    """The sum of two profiles, whose columns move to rising places, or are dropped at -1.

    So is every residue whose `last_use` is not after `step`. With `b` negated, it is taken out.
    """
    width = int(max(a_places.max(initial=-1), b_places.max(initial=-1))) + 1
    if _profiles is None:
        return Profile(add_in_numpy(a, a_places, b, b_places, last_use, step), width)
    total = np.empty(len(a.entries) + len(b.entries), ENTRY)
    first, second = (np.ascontiguousarray(x, np.int32) for x in (a_places, b_places))
    count = _profiles.add(a.entries, first, b.entries, second, last_use, step, total)
    return Profile(total[:count], width)


def add_in_numpy(
    a: Profile, a_places: Ints, b: Profile, b_places: Ints, last_use: Ints, step: int
) -> NDArray[Any]:
    both = np.concatenate([a.entries, b.entries])
    both["column"] = np.concatenate([a_places[a.entries["column"]], b_places[b.entries["column"]]])
    keys = (both["residue"].astype(np.int64) << 32) + both["column"]
    _, first, same = np.unique(keys, return_index=True, return_inverse=True)
    total: NDArray[Any] = both[first]
    least = _DUST * total["value"] * (first < len(a.entries))
    total["value"] = np.bincount(same, both["value"])
    kept = (total["value"] > least) & (total["column"] >= 0) & (last_use[total["residue"]] > step)
    return np.compress(kept, total)


def places(pairs: Ints, m: int, n: int) -> tuple[Ints, Ints]:
    """Where m and n columns go when these are paired. Unpaired ones of the second come first."""
    i, j = pairs.T
    skipped_a, skipped_b = i - np.arange(len(i)), np.append(j - np.arange(len(j)), n - len(j))
    first, second = np.arange(m, dtype=np.int32), np.arange(n, dtype=np.int32)
    first += skipped_b[i.searchsorted(first)]
    second += np.append(0, skipped_a)[j.searchsorted(second, "right")]
    return first, second
