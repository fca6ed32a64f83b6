"""The library: which sequences are compared, their match probabilities, and the guide tree.

In a small family every two sequences are compared. In a large one each is compared with a fixed
number of hubs, which are spread over the tree, and with a few of its neighbours there.
"""

import itertools
from collections.abc import Iterable, Sequence
from typing import Any, Self

import attrs
import numpy as np
from numpy.typing import NDArray

from alignkit import Record
from alignkit.plugin import Floats, Ints, Molecule, report_progress, require_memory
from alignkit_msa.fragments import through_hosts
from alignkit_msa.pairs import Couple, Matches, Work, all_matches
from alignkit_msa.profiles import ENTRY, Profile
from alignkit_msa.tree import Tree
from alignkit_msa.words import word_tree

ALL_PAIRS_UP_TO = 80
HUBS = 24
CLOSE = 0.25
"""Under this height of a guide tree, distances are shares of residues that differ."""
_DIRECT = 0.5  # a couple is its own intermediate twice, and should count once
_DELEGATES = 3  # of each side of a join, to be compared across it
_BYTES_PER_COUPLE, _BYTES_PER_MATCH, _BYTES_PER_RESIDUE = 700, 10, 150  # with what malloc wastes
_MANY_MATCHES = 5  # for each residue, as between distant proteins
_NOISE_SIZE, _MATCH_NOISE, _TREE_NOISE = 65521, 0.5, 0.15  # the last two are spreads of logs


@attrs.frozen(eq=False)
class Library:
    """Sequences are numbered as in `records`, and their residues one after another.

    Attributes
    ----------
    matches
        For each couple that was compared, in one of its two orders.
    intermediates
        For each sequence, those that it is tied to, in rising order. It is one of them itself.
    weights, votes
        What each sequence counts for in its group, and as an intermediate.
    starts
        The number of each sequence's first residue, and then the total.
    distances
        Between all sequences, if all were compared.
    noise
        In a replicate: factors on the probabilities, by diagonal.
    """

    records: Sequence[Record]
    matches: dict[Couple, Matches]
    intermediates: Sequence[Sequence[int]]
    tree: Tree
    weights: Floats
    votes: Floats
    starts: Ints
    distances: "Floats | None" = None
    noise: "Floats | None" = None

    @classmethod
    def of(cls, records: Sequence[Record], molecule: Molecule, work: Work) -> Self:
        count = len(records)
        starts = np.cumsum([0, *map(len, records)])
        if count <= ALL_PAIRS_UP_TO:
            matches = _compared(records, itertools.combinations(range(count), 2), work)
            unpaired, differences = _distances(records, matches)
            distances = np.where(differences < CLOSE, differences, CLOSE + unpaired)
            weights = _clustered(differences).weights()
            tree, everyone = _clustered(distances), [range(count)] * count
            return cls(records, matches, everyone, tree, weights, weights, starts, distances)
        tree = word_tree(records, molecule)
        weights = tree.weights()
        hubs = _hubs(tree, weights, np.diff(starts))
        ties = [{x, *hubs} for x in range(count)]
        for x, y in _neighbours(tree):
            ties[x].add(y)
            ties[y].add(x)
        couples = {(z, x) for x, tied in enumerate(ties) for z in tied if z < x or x not in ties[z]}
        matches = _compared(records, sorted(couples), work)
        return cls(records, matches, list(map(sorted, ties)), tree, weights, np.ones(count), starts)

    def profile(self, x: int) -> Profile:
        """That of one sequence: a column for each of its residues."""
        tied = list(self.intermediates[x])
        weights = self.weights[x] * self.votes[tied] ** 0.5
        weights[tied.index(x)] *= _DIRECT
        entries = self.ties(x, tied, weights)
        if self.noise is not None:
            diagonals = abs(entries["residue"] - (self.starts[x] + entries["column"]))
            entries["value"] *= self.noise[diagonals % len(self.noise)]
        return Profile(entries, len(self.records[x]))

    def ties(self, x: int, others: list[int], weights: Floats) -> NDArray[Any]:
        """The entries of a profile of x, against some of its intermediates with these weights."""
        parts = [self.between(z, x) for z in others]
        counts = [len(part.i) for part in parts]
        entries = np.empty(sum(counts), ENTRY)
        i, j, probabilities = map(np.concatenate, zip(*parts, strict=True))
        entries["residue"], entries["column"] = i + self.starts[others].repeat(counts), j
        entries["value"] = probabilities * weights.repeat(counts)
        return entries

    def between(self, x: int, y: int) -> Matches:
        if x == y:
            own = np.arange(len(self.records[x]), dtype=np.int32)
            return Matches(own, own, np.ones(len(own), np.float32))
        return self.matches.get((x, y)) or self.matches[y, x].transposed()

    def last_use(self, tree: Tree) -> Ints:
        """For each residue, the node above which it ties nothing more together."""
        users: list[list[int]] = [[] for _ in self.records]
        for x, tied in enumerate(self.intermediates):
            for z in tied:
                users[z].append(x)
        return np.array(tree.ancestors(users), np.int32).repeat(np.diff(self.starts))

    def perturbed(self, rng: np.random.Generator) -> Self:
        """For a replicate: a Bayesian bootstrap of the intermediates, and noise on the rest."""
        tree = self.tree
        if self.distances is not None:
            jitter = np.triu(rng.normal(0, _TREE_NOISE, self.distances.shape))
            tree = _clustered(self.distances * np.exp(jitter + jitter.T))
        noise = np.append(1, rng.lognormal(0, _MATCH_NOISE, _NOISE_SIZE - 1))
        votes = self.votes * rng.exponential(size=len(self.votes))
        return attrs.evolve(self, tree=tree, votes=votes, noise=noise)


def _compared(
    records: Sequence[Record], listed: Iterable[Couple], work: Work
) -> dict[Couple, Matches]:
    couples, lengths = list(listed), list(map(len, records))
    cells = np.cumsum([lengths[x] * lengths[y] + 1 for x, y in couples])
    shorter = np.cumsum([min(lengths[x], lengths[y]) + 1 for x, y in couples])
    # Profiles hold each match twice, and some are copied. In a large family they are mostly summed.
    bytes_per_match = _BYTES_PER_MATCH + 8 * ENTRY.itemsize * min(1, ALL_PAIRS_UP_TO / len(records))
    overhead = _BYTES_PER_COUPLE * len(couples) + _BYTES_PER_RESIDUE * sum(lengths)

    def require_room(least: float, likely: float) -> None:
        """Stop once even so few matches cannot fit, but ask for what will be enough."""
        needs = overhead + bytes_per_match * np.array([least, likely])
        if needs[0] > work.memory:
            require_memory(needs.max(), work.memory, f"aligning {len(records):,} sequences")

    total = shorter[-1] if couples else 0
    require_room(total, _MANY_MATCHES * total)
    found: list[Matches] = []
    held = 0
    for chunk in all_matches(records, couples, work):
        found += chunk
        held += sum(len(matches.i) for matches in chunk)
        done = shorter[len(found) - 1]
        require_room(held + total - done, max(held / done, _MANY_MATCHES) * total)
        report_progress(f"Comparing {len(couples):,} pairs", cells[len(found) - 1] / cells[-1])
    compared = dict(zip(couples, found, strict=True))
    through_hosts(records, compared)
    return compared


def _distances(records: Sequence[Record], matches: dict[Couple, Matches]) -> Floats:
    """Two tables: the expected share of the shorter sequence with no partner, or no equal one."""
    texts = (record.residues.encode("ascii", "replace") for record in records)
    letters = [np.frombuffer(text, np.uint8) for text in texts]
    tables = np.zeros((2, len(records), len(records)))
    for (x, y), (i, j, probabilities) in matches.items():
        shorter = max(min(len(letters[x]), len(letters[y])), 1)
        sums = probabilities.sum(), probabilities[letters[x][i] == letters[y][j]].sum()
        tables[:, x, y] = tables[:, y, x] = 1 - np.array(sums) / shorter
    return tables.clip(0, 1)


def _clustered(distances: Floats) -> Tree:
    tree = Tree(len(distances))
    tree.cluster(range(len(distances)), distances)
    return tree


def _hubs(tree: Tree, weights: Floats, lengths: Ints) -> list[int]:
    """From each of HUBS stretches of the tree's leaves, one that is rather long but not extreme."""
    leaves = np.array(tree.members(tree.root))
    stretches = (weights[leaves].cumsum() - weights[leaves] / 2) * HUBS // len(leaves)
    groups = (leaves[stretches == stretch] for stretch in np.unique(stretches))
    return [int(x[lengths[x].argsort(kind="stable")[len(x) * 3 // 4]]) for x in groups]


def _neighbours(tree: Tree) -> Iterable[Couple]:
    """For each join, a few couples with one sequence on either side."""
    delegates = [[leaf] for leaf in range(tree.leaves)]
    for left, right, _ in tree.joins:
        first, second = delegates[left], delegates[right]
        yield from zip(first, itertools.cycle(second))
        mixed = [x for both in itertools.zip_longest(first, second) for x in both if x is not None]
        delegates.append(mixed[:_DELEGATES])
