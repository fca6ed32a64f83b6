"""Guide trees, and the sequence weights that follow from one."""

from collections.abc import Collection, Iterator, Sequence
from typing import NamedTuple

import numpy as np

from alignkit.plugin import Floats

_LEAST_BRANCH = 0.01  # so that no sequence weighs nothing


class Join(NamedTuple):
    left: int
    right: int
    height: float


class Tree:
    """Nodes under `leaves` are sequences. Join k makes node `leaves + k`; the last is the root."""

    def __init__(self, leaves: int) -> None:
        self.leaves = leaves
        self.joins: list[Join] = []
        self.sizes = [1] * leaves

    @property
    def root(self) -> int:
        return len(self.sizes) - 1

    def height(self, node: int) -> float:
        return self.joins[node - self.leaves].height if node >= self.leaves else 0.0

    def children(self, node: int) -> tuple[int, ...]:
        return self.joins[node - self.leaves][:2] if node >= self.leaves else ()

    def join(self, left: int, right: int, distance: float) -> int:
        """Add a node, with the larger child on its left, and return it."""
        if self.sizes[left] < self.sizes[right]:
            left, right = right, left
        self.joins.append(Join(left, right, max(distance, self.height(left), self.height(right))))
        self.sizes.append(self.sizes[left] + self.sizes[right])
        return self.root

    def cluster(self, nodes: Sequence[int], distances: Floats) -> int:
        """Join some nodes, nearest first, by average linkage (UPGMA). Returns the top one."""
        nodes, table, counts = list(nodes), distances.astype(float), np.ones(len(nodes))
        np.fill_diagonal(table, np.inf)
        for _ in range(len(nodes) - 1):
            x, y = sorted(divmod(int(table.argmin()), len(nodes)))
            nodes[x] = self.join(nodes[x], nodes[y], table[x, y])
            mean = (counts[x] * table[x] + counts[y] * table[y]) / (counts[x] + counts[y])
            table[x] = table[:, x] = mean
            table[y] = table[:, y] = np.inf
            counts[x] += counts[y]
        return nodes[0]

    def upwards(self, top: int, cut: Sequence[int] = ()) -> Iterator[int]:
        """The nodes under `top`, children first, and left before right. `cut` counts as leaves."""
        order, waiting, ends = [], [top], set(cut)
        while waiting:
            order.append(node := waiting.pop())
            waiting += () if node in ends else self.children(node)
        return reversed(order)

    def members(self, top: int) -> list[int]:
        return [node for node in self.upwards(top) if node < self.leaves]

    def weights(self) -> Floats:
        """Each branch's length is shared by the sequences under it, as in Clustal W. Mean 1."""
        shares = np.full(len(self.sizes), 0.0)
        for node in range(self.root, self.leaves - 1, -1):
            for child in self.children(node):
                branch = self.height(node) - self.height(child)
                shares[child] = shares[node] + branch / self.sizes[child]
        weights: Floats = shares[: self.leaves] + _LEAST_BRANCH
        return weights / float(weights.mean())

    def clades(self, most: int, least_height: float) -> list[int]:
        """Cut the tree into at most so many subtrees, opening the large and diverse ones first."""
        found = [self.root]
        while len(found) < most:
            wide = [node for node in found if self.height(node) > least_height]
            if not wide:
                break
            found.remove(top := max(wide, key=lambda node: self.height(node) * self.sizes[node]))
            found += self.children(top)
        return found

    def ancestors(self, groups: Sequence[Sequence[int]]) -> list[int]:
        """The lowest node that holds every sequence of a group, for each group."""
        parents = {child: node for node in self.upwards(self.root) for child in self.children(node)}
        first = {leaf: at for at, leaf in enumerate(self.members(self.root))}
        for node, join in enumerate(self.joins, self.leaves):
            first[node] = first[join.left]
        found = []
        for group in groups:
            node, last = min(group, key=first.__getitem__), max(first[leaf] for leaf in group)
            while first[node] + self.sizes[node] <= last:
                node = parents[node]
            found.append(node)
        return found

    def with_first(self, first: Collection[int]) -> "Tree":
        """A tree that joins these sequences, and then each clade of the others, nearest first."""
        tree = Tree(self.leaves)
        nodes = [(leaf in first, leaf) for leaf in range(self.leaves)]
        later = []
        for left, right, height in self.joins:
            (x_is_first, x), (y_is_first, y) = nodes[left], nodes[right]
            if x_is_first == y_is_first:
                nodes.append((x_is_first, tree.join(x, y, height)))
            else:
                nodes.append((True, x if x_is_first else y))
                later.append((height, y if x_is_first else x))
        _, top = nodes[-1]
        for height, clade in sorted(later):
            top = tree.join(top, clade, height)
        return tree
