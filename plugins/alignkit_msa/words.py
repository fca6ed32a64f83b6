"""A guide tree for many sequences, from the short words that they share, in n log n steps."""

from collections.abc import Sequence

import numpy as np

from alignkit import Record
from alignkit.plugin import Floats, Ints, Molecule, report_progress
from alignkit_msa.tree import Tree

_BITS = 12
_LARGEST_CLUSTER, _SEEDS = 400, 100
_BLOCK = 256  # sequences whose words are unpacked at once
_CLASSES = {
    "protein": ("A", "C", "DE", "FY", "G", "H", "ILMV", "KR", "N", "P", "Q", "ST", "W"),
    "nucleotide": ("A", "C", "G", "TU"),
}
_PATTERNS = {
    "protein": ((0, 1, 2, 3), (0, 1, 3, 4), (0, 2, 3, 6)),
    "nucleotide": ((0, 1, 3, 4, 6, 7, 9, 10),),
}


class Words:
    """Each sequence's set of spaced words, hashed to bits. Long ones keep a sample of them."""

    def __init__(self, records: Sequence[Record], molecule: Molecule) -> None:
        classes = np.full(256, 15, np.uint64)
        for number, letters in enumerate(_CLASSES[molecule]):
            classes[list((letters + letters.lower()).encode())] = number
        patterns = _PATTERNS[molecule]
        typical = int(np.median([len(record) for record in records]))
        one_in = 1 + 3 * typical * len(patterns) // 2**_BITS  # a third of the bits at most
        self._bits = np.zeros((len(records), 2**_BITS // 8), np.uint8)
        for bits, record in zip(self._bits, records, strict=True):
            tokens = classes[np.frombuffer(record.residues.encode("ascii", "replace"), np.uint8)]
            hashes = np.concatenate([_hashed(tokens, pattern) for pattern in patterns])
            present = np.zeros(2**_BITS, bool)
            present[hashes[(hashes >> _BITS) % one_in == 0] % 2**_BITS] = True
            bits[:] = np.packbits(present)
        self._counts = np.bitwise_count(self._bits).sum(axis=1, dtype=float)
        self._length = len(patterns[0])

    def distances(self, rows: Ints, columns: Ints) -> Floats:
        """Roughly the share of residues that differ, from the words in common beyond chance."""
        others = np.unpackbits(self._bits[columns], axis=1).astype(np.float32).T
        # Sums of 0 and 1 are exact, so the order in which BLAS adds them does not matter.
        blocks = (self._bits[rows[at : at + _BLOCK]] for at in range(0, len(rows), _BLOCK))
        shared = np.vstack([np.unpackbits(x, axis=1).astype(np.float32) @ others for x in blocks])
        first, second = self._counts[rows, None], self._counts[columns]
        chance = first * second / 2**_BITS
        share = (shared - chance) / np.maximum(np.sqrt(first * second) - chance, 1)
        distances: Floats = 1 - share.clip(0, 1) ** (1 / self._length)
        return distances


def _hashed(tokens: Ints, pattern: Sequence[int]) -> Ints:
    count = max(len(tokens) - pattern[-1], 0)
    words: Ints = np.full(count, pattern[-1], np.uint64)
    for offset in pattern:
        words = words << 4 | tokens[offset : offset + count]
    words *= np.uint64(0x9E3779B97F4A7C15)
    hashes: Ints = (words ^ words >> 29) * np.uint64(0xBF58476D1CE4E5B9) >> 32
    return hashes


def word_tree(records: Sequence[Record], molecule: Molecule) -> Tree:
    """UPGMA, after a large set is split by the nearest of some seeds, as in MAFFT's PartTree."""
    words, tree = Words(records, molecule), Tree(len(records))

    def subtree(members: Ints) -> int:
        report_progress("Building the guide tree", len(tree.joins) / len(records))
        if len(members) <= _LARGEST_CLUSTER:
            return tree.cluster(members.tolist(), words.distances(members, members))
        seeds = members[np.arange(_SEEDS) * len(members) // _SEEDS]
        nearest = words.distances(members, seeds).argmin(axis=1)
        if np.bincount(nearest).max() > 0.9 * len(members):  # the words do not tell them apart
            nearest = np.arange(len(members)) * _SEEDS // len(members)
        used = np.unique(nearest)
        tops = [subtree(members[nearest == seed]) for seed in used]
        return tree.cluster(tops, words.distances(seeds[used], seeds[used]))

    subtree(np.arange(len(records)))
    return tree
