"""From the library to a column for every residue: joining up the guide tree, then refining."""

import functools
from collections.abc import Callable, Mapping, Sequence, Set
from typing import NamedTuple, Self

import numpy as np

from alignkit.plugin import Ints, mapped_ahead, report_progress
from alignkit_msa.library import CLOSE, Library
from alignkit_msa.pairs import Work
from alignkit_msa.profiles import NOTHING, Profile, add, best_pairs, places
from alignkit_msa.tree import Tree

_CLADES = 16
_KIN = 30  # in a close join, how much more its own sequences count as intermediates


class Group(NamedTuple):
    """Aligned parts, each a sequence or a clade: the places of each one's columns, by its node."""

    profile: Profile
    places: dict[int, Ints]


def columns_of(library: Library, work: Work) -> list[Ints]:
    """For each sequence, the column of each residue. Clades are aligned side by side."""
    tree = library.tree
    joiner = _Joiner.of(library, tree, work.memory // (2 * work.threads))
    tops, clades, done = tree.clades(_CLADES, CLOSE), {}, 0
    grow = functools.partial(joiner.grown, profile_of=library.profile)
    for top, clade in zip(
        tops, mapped_ahead(grow, tops, work.threads, ahead=len(tops)), strict=True
    ):
        clades[top], done = clade, done + tree.sizes[top]
        report_progress("Joining", done / tree.leaves)
    profiles = {top: clade.profile for top, clade in clades.items()}
    whole = joiner.grown(tree.root, profiles.__getitem__, tops)
    if library.distances is not None:  # through hubs alone, refining did not help
        whole = joiner.refined(whole, profiles)
    columns = {x: whole.places[top][own] for top in tops for x, own in clades[top].places.items()}
    return [columns[x] for x in range(tree.leaves)]


def columns_beside(
    library: Library, fixed: Mapping[int, Ints], width: int, work: Work
) -> tuple[list[Ints], int]:
    """The same, where some sequences have their columns already. Also gives the new width."""
    tree = library.tree.with_first(fixed)
    settled = set(fixed)
    for node in tree.upwards(tree.root):
        if node >= tree.leaves and settled.issuperset(tree.children(node)):
            settled.add(node)

    def profile_of(x: int) -> Profile:
        profile = library.profile(x)
        if x not in fixed:
            return profile
        profile.entries["column"] = fixed[x][profile.entries["column"]]
        return Profile(profile.entries, width)

    joiner = _Joiner.of(library, tree, work.memory // 2, settled)
    whole = joiner.grown(tree.root, profile_of)
    columns = [whole.places[x][fixed.get(x, slice(None))] for x in range(tree.leaves)]
    return columns, whole.profile.width


class _Joiner(NamedTuple):
    """The two children of a `settled` node have the same columns."""

    tree: Tree
    last_use: Ints
    starts: Ints
    memory: int
    settled: Set[int]

    @classmethod
    def of(cls, library: Library, tree: Tree, memory: int, settled: Set[int] = frozenset()) -> Self:
        return cls(tree, library.last_use(tree), library.starts, memory, settled)

    def grown(
        self, top: int, profile_of: Callable[[int], Profile], tips: Sequence[int] = ()
    ) -> Group:
        """Align what lies under a node: its sequences, or else the clades that `tips` names."""
        nodes = list(self.tree.upwards(top, tips))
        profiles: list[Profile] = []
        moves: dict[int, tuple[Ints, Ints]] = {}
        for done, node in enumerate(nodes):
            report_progress("Joining clades" if tips else "Joining", done / len(nodes))
            if node in tips or node < self.tree.leaves:
                profiles.append(profile_of(node))
                continue
            b, a = profiles.pop(), profiles.pop()
            same = np.arange(a.width, dtype=np.int32)
            first, second = moves[node] = (
                (same, same) if node in self.settled else self._places(self._among_kin(a, node), b)
            )
            profiles.append(add(a, first, b, second, self.last_use, -1 if tips else node))
        found: dict[int, Ints] = {top: np.arange(profiles[0].width, dtype=np.int32)}
        for node, move in reversed(moves.items()):
            own = found.pop(node)
            for child, moved in zip(self.tree.children(node), move, strict=True):
                found[child] = own if node in self.settled else own[moved]
        return Group(profiles[0], found)

    def refined(self, whole: Group, clades: Mapping[int, Profile]) -> Group:
        """Cut each branch above the clades in turn, and align the two sides afresh."""
        tops = list(clades)
        nodes = list(self.tree.upwards(self.tree.root, tops))[:-2] if len(tops) > 2 else []
        for done, node in enumerate(nodes):
            report_progress("Refining", done / len(nodes))
            inside = [x for x in self.tree.upwards(node, tops) if x in clades]
            whole = self._realigned(whole, {x: clades[x] for x in inside})
        return whole

    def _realigned(self, whole: Group, inside: Mapping[int, Profile]) -> Group:
        used = np.zeros((2, whole.profile.width), bool)
        for clade, own in whole.places.items():
            used[int(clade in inside), own] = True
        in_a, in_b = packed = np.where(used, used.cumsum(axis=1) - 1, -1)
        b = NOTHING
        for clade, profile in inside.items():
            b = add(b, np.arange(b.width), profile, in_b[whole.places[clade]], self.last_use)
        a = add(whole.profile, in_a, b.negated(), in_a[used[1]], self.last_use)
        first, second = moves = self._places(a, b)
        found = {
            clade: moves[side := int(clade in inside)][packed[side, own]]
            for clade, own in whole.places.items()
        }
        return Group(add(a, first, b, second, self.last_use), found)

    def _among_kin(self, profile: Profile, node: int) -> Profile:
        """Close relatives align best by themselves: distant intermediates would only blur them."""
        if self.tree.height(node) >= CLOSE:
            return profile
        entries = profile.entries.copy()
        # Each of them is a range of residues, and the entries are sorted by residue.
        members = np.array(self.tree.members(node))
        ranges = entries["residue"].searchsorted(self.starts[members[:, None] + [0, 1]])
        for start, end in ranges[ranges[:, 0] < ranges[:, 1]]:
            entries["value"][start:end] *= _KIN
        return Profile(entries, profile.width)

    def _places(self, a: Profile, b: Profile) -> tuple[Ints, Ints]:
        return places(best_pairs(a, b, self.memory), a.width, b.width)
