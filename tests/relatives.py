"""Families that evolve along a balanced tree, so that their true alignment is known."""

import itertools

import numpy as np

from alignkit.plugin import AMINO_ACIDS


class Relatives:
    """2 ** len(changes) sequences. On each level so large a share of residues is redrawn."""

    def __init__(self, changes, length=80, letters=AMINO_ACIDS, seed=0, root=None):
        rng, letters, labels = np.random.default_rng(seed), list(letters), itertools.count()
        lineages = [[(next(labels), x) for x in root or rng.choice(letters, length)]]

        def child(parent, change):
            own = [(at, rng.choice(letters) if rng.random() < change else x) for at, x in parent]
            for _ in range(rng.poisson(0.04 * change * len(own) + 0.2)):
                at, size = rng.integers(8, len(own) - 12), min(rng.geometric(0.4), 4)
                if rng.random() < 0.5:
                    del own[at : at + size]
                else:
                    own[at:at] = [(next(labels), x) for x in rng.choice(letters, size)]
            return own

        for change in changes:
            lineages = [child(parent, change) for parent in lineages for _ in range(2)]
        self.sequences = ["".join(x for _, x in own) for own in lineages]
        self.origins = [np.array([at for at, _ in own]) for own in lineages]

    def correct(self, x, y, pairs):
        return self.origins[x][pairs[:, 0]] == self.origins[y][pairs[:, 1]]

    def found(self, pairs_of, couples=None):
        """The share of true pairs among those that `pairs_of(x, y)` gives."""
        couples = couples or list(itertools.combinations(range(len(self.sequences)), 2))
        true = sum(len(np.intersect1d(self.origins[x], self.origins[y])) for x, y in couples)
        return sum(self.correct(x, y, pairs_of(x, y)).sum() for x, y in couples) / true
