"""Bundling the pairs that share a separable scoring, so that each sequence is scored only once."""

from collections.abc import Iterator

import attrs
import numpy as np

from alignkit.backends import choice
from alignkit.backends.backend import Backend
from alignkit.batch.chunks import slices
from alignkit.batch.packing import SHARED_LENGTH, empty_scores
from alignkit.batch.settings import Settings
from alignkit.discovery.part import promises
from alignkit.model.model import Model
from alignkit.model.recursion import Canonical
from alignkit.model.scoring import Scoring
from alignkit.problem import PairTerms, Problem
from alignkit.problem.bundle import Bundle, Member, members
from alignkit.sequences.identity import comparable
from alignkit.sequences.pairs import Pairs
from alignkit.sequences.record import Record
from alignkit.support.arrays import Bools, Ints, ints
from alignkit.support.errors import AlignkitError
from alignkit.support.memory import default_budget

_MEMBER_BYTES = 64  # for each residue, under a fitted model


@attrs.frozen(eq=False)
class Bundlers:
    """Finds the pairs of a chunk that share a model, and bundles them."""

    aligner: Settings
    backend: Backend
    _by_scoring: dict[int, "_Bundler"] = attrs.field(factory=dict)  # each keeps its id alive

    @classmethod
    def of(cls, aligner: Settings) -> "Bundlers | None":
        """None if no pair could be bundled under these options."""
        backend, scoring = aligner._backends[0], aligner.scoring
        if not promises(backend, "takes_bundles", ("decode", "decode_packed", "refuses")):
            return None
        possible = _is_separable(scoring) or promises(scoring, "alike", ("choose",))
        return cls(aligner, backend) if possible else None

    def __call__(self, pairs: Pairs) -> Iterator[tuple[Ints, Scoring, Bundle]]:
        """Each bundle, after the places of its pairs and their scoring."""
        lengths, memory = pairs.lengths, self.aligner.memory or default_budget()
        short = np.flatnonzero(((lengths > 0) & (lengths <= SHARED_LENGTH)).all(axis=1))
        for group in self.aligner._alike(pairs[short], self.aligner.scoring) if len(short) else ():
            places = short[group]
            if not (bundler := self._bundler(pairs, places[0], memory)):
                continue
            for some in slices(places, _MEMBER_BYTES * lengths[places].sum(axis=1), memory // 2):
                taken, bundle = bundler(pairs[some])
                if bundle:
                    yield some[taken], bundler.model.scoring, bundle

    def _bundler(self, pairs: Pairs, place: int, memory: int) -> "_Bundler | None":
        """The bundler for one pair's model. None unless each sequence alone tells its problem."""
        try:
            model = self.aligner.model(*(pairs.records[k] for k in pairs.numbers[place]))
        except AlignkitError:  # each pair will raise it again
            return None
        scoring = model.scoring
        if not (_is_separable(scoring) and scoring.molecule and type(model.recursion) is Canonical):
            return None
        return self._by_scoring.setdefault(id(scoring), _Bundler(model, self.backend, memory))


def _is_separable(scoring: Scoring) -> bool:
    return promises(scoring, "separable", ("pair_scores",))


@attrs.define(eq=False)
class _Bundler:
    """Turns pairs into a `Bundle` under one model."""

    model: Model
    backend: Backend
    memory: int
    _shared: Problem | None = None  # known once a sequence has been scored

    def __call__(self, pairs: Pairs) -> tuple[Bools, Bundle | None]:
        """Which pairs could be bundled, and their bundle. Leaves out any that raise an error."""
        found = pairs.each(self._members, _MEMBER_BYTES)
        usable = np.fromiter(map(bool, found), bool, len(found))
        taken = usable[pairs.numbers[:, 0]] & usable[pairs.numbers[:, 1]]
        if not (self._shared and taken.any()):
            return taken, None
        a, b = ([both[side] for both in found if both] for side in (0, 1))
        empty = empty_scores(self.model, self._shared, pairs.lengths[taken])
        return taken, Bundle(self._shared, a, b, (usable.cumsum() - 1)[pairs.numbers[taken]], empty)

    def _members(self, record: Record) -> tuple[Member, Member] | None:
        """The sequence as `a` and as `b`."""
        try:
            own = self.model.problem(record, record, self.memory)
            shared = self._shared = self._shared or self._longest(own)
        except AlignkitError:
            return None
        if any(choice.why_unsupported(self.backend, problem) for problem in (own, shared)):
            return None
        return members(own, *comparable(record, record, self.model.scoring.molecule))

    def _longest(self, problem: Problem) -> Problem:
        letters = ints(np.zeros(SHARED_LENGTH))
        a, b = (self.model._layout(which, True, SHARED_LENGTH).side for which in ("a", "b"))
        return attrs.evolve(
            problem, pairs=PairTerms(problem.pairs.table, letters, letters), a=a, b=b
        )
