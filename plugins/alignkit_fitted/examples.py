"""Training data: grouping related families, drawing pairs from them, and varying those pairs."""

import collections
import re
from collections.abc import Iterator, Sequence

import numpy as np

from alignkit import Matrix, Record
from alignkit.analysis import Family, Reference
from alignkit.plugin import InputError

CLOSE = 0.3
"""Pairs of sequences below this identity count as distant, and the others as close."""

_WORDS = {"protein": "(?=(G[A-Z]{9}))", "nucleotide": "(?=(G[A-Z]{23}))"}
_LEAST_VARIETY = {"protein": 6, "nucleotide": 4}
_COUPLES = 300
_WINDOW = 230
_MUTATED, _FLANKED = 0.06, 0.15


def grouped(families: Sequence[Family], molecule: str) -> list[list[Family]]:
    """Families that share a sequence, or a long word of trusted residues, go in one group."""
    leaders, first_with = list(range(len(families))), dict[str, int]()

    def leader(at: int) -> int:
        while leaders[at] != at:
            leaders[at] = leaders[leaders[at]]
            at = leaders[at]
        return at

    for at, family in enumerate(families):
        for row, sequence in zip(family.rows, family.sequences, strict=True):
            words = re.findall(_WORDS[molecule], re.sub("[-.~]", "", row.residues))
            varied = (word for word in words if len(set(word)) >= _LEAST_VARIETY[molecule])
            for word in sequence.residues, *varied:
                leaders[leader(first_with.setdefault(word, at))] = leader(at)
    groups = collections.defaultdict(list)
    for at, family in enumerate(families):
        groups[leader(at)].append(family)
    return list(groups.values())


def hold_out(
    families: Sequence[Family], share: float, molecule: str, rng: np.random.Generator
) -> list[Family]:
    """Whole groups that come to about this share of the families."""
    groups = grouped(families, molecule)
    if len(groups) < 2:
        raise InputError(
            "no family can be held out, as all share sequences or there is only one; "
            "add unrelated families, or hold out a share of 0"
        )
    held: list[Family] = []
    for at in rng.permutation(len(groups))[1:]:
        if len(held) + len(groups[at]) <= share * len(families):
            held += groups[at]
    return held or min(groups, key=len)


class Source:
    """Draws pairs from some families. Redundant families and close pairs come up less often."""

    def __init__(self, families: Sequence[Family], molecule: str) -> None:
        self._families: list[tuple[Family, list[tuple[int, int]]]] = []
        weights = []
        for group in grouped(families, molecule):
            for family in group:
                self._families.append((family, couples := family.couples(_COUPLES)))
                weights.append(min(len(couples), 45) ** 0.3 / len(group) ** 0.7)
        self._bounds = np.cumsum(weights)

    def draw(self, rng: np.random.Generator) -> Reference:
        while True:
            at = int(self._bounds.searchsorted(rng.random() * self._bounds[-1]))
            family, couples = self._families[at]
            found = family.reference(*rng.permutation(couples[rng.integers(len(couples))]))
            if rng.random() < (
                1 if found.identity < CLOSE else 0.6 if found.identity < 0.5 else 0.25
            ):
                return found


class Varier:
    """Data augmentation: crops, mutates and flanks pairs, so that a fit cannot memorise them."""

    def __init__(
        self, families: Sequence[Family], matrix: Matrix, rng: np.random.Generator
    ) -> None:
        self._rng = rng
        distinct = list(dict.fromkeys(family.sequences[-1].residues for family in families))
        self._pool = "".join(distinct[at] for at in rng.permutation(len(distinct)))
        shares = np.array([self._pool.count(letter) + 1 for letter in matrix.alphabet])
        odds = shares * np.exp(matrix.values / matrix.k) * (1 - np.eye(len(shares)))
        # For each byte, 256 equally likely replacements.
        self._replacements = np.arange(256, dtype=np.uint8).repeat(256).reshape(256, 256)
        letters = np.frombuffer(matrix.alphabet.encode(), np.uint8)
        for letter, bounds in zip(letters, odds.cumsum(axis=1), strict=True):
            chosen = bounds.searchsorted(bounds[-1] * (np.arange(256) + 0.5) / 256)
            self._replacements[letter] = letters[chosen]

    def batches(self, sources: Sequence[Source], size: int) -> Iterator[list[Reference]]:
        """Endless batches, to which all sources contribute alike."""
        while True:
            chosen = self._rng.integers(len(sources), size=size)
            yield [self._varied(sources[at].draw(self._rng)) for at in chosen]

    def random_residues(self, length: int) -> str:
        """This many residues, cut at random from the reference alignments' sequences."""
        found = ""
        while len(found) < length:
            start = self._rng.integers(len(self._pool))
            found += self._pool[start : start + length - len(found)]
        return found

    def flanked(self, reference: Reference, longest: tuple[int, int]) -> Reference:
        """The pair as domains, with flanks of at most these lengths around `a` and `b`."""
        rng, records, margins = self._rng, [], []
        for record, most in zip((reference.a, reference.b), longest, strict=True):
            before, after = (most * rng.random(2) * rng.random(2) * (rng.random(2) < 0.7)).astype(
                int
            )
            records.append(
                Record(self.random_residues(before) + record.residues + self.random_residues(after))
            )
            margins.append((before, after))
        pairs = reference.pairs + np.array(margins)[:, 0]
        trusted = np.pad(reference.trusted, margins[0])
        return Reference(records[0], records[1], pairs, trusted, reference.family)

    def _varied(self, reference: Reference) -> Reference:
        rng, pairs = self._rng, reference.pairs
        start, stop = np.zeros(2, int), np.array([len(reference.a), len(reference.b)])
        if stop.prod() > 1.3 * _WINDOW**2:  # crop a long pair, which is faster to learn from
            centre = pairs[rng.integers(len(pairs))]
            start = (centre - _WINDOW // 2 - rng.integers(8, size=2)).clip(0)
            stop = centre + _WINDOW // 2 + rng.integers(8, size=2)
            pairs = pairs[((start <= pairs) & (pairs < stop)).all(axis=1)] - start
        rate = rng.uniform(0, 2 * _MUTATED)
        a = self._mutated(reference.a.residues[start[0] : stop[0]], rate)
        b = self._mutated(reference.b.residues[start[1] : stop[1]], rate)
        varied = Reference(a, b, pairs, reference.trusted[start[0] : stop[0]])
        if rng.random() < _FLANKED:
            less = 150 * (rng.random() < 0.5)
            return self.flanked(varied, (less, 300) if rng.random() < 0.5 else (300, less))
        return varied

    def _mutated(self, residues: str, rate: float) -> Record:
        letters = np.frombuffer(residues.encode(), np.uint8).copy()
        hit = np.flatnonzero(self._rng.random(len(letters)) < rate)
        letters[hit] = self._replacements[letters[hit], self._rng.integers(256, size=len(hit))]
        return Record(letters.tobytes().decode())
