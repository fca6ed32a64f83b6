"""A ladder: scorings for a range of distances, of which the survey picks those that suit a pair."""

import functools
import itertools
import math
from collections.abc import Callable, Mapping
from typing import NamedTuple, Self

import attrs
import numpy as np

from alignkit import Aligner, Record, Scoring
from alignkit.plugin import Ints, OptionError, Pairs, Series
from alignkit_ladder.between import Scores
from alignkit_ladder.costs import GapCosts, UsualGaps
from alignkit_ladder.mixed import mixed
from alignkit_ladder.patches import Patches
from alignkit_ladder.survey import SWITCH, Likelihoods, chainless, survey

_AMBIGUOUS = 255


class Rung(NamedTuple):
    """The scoring for pairs of about this per cent `identity`.

    Attributes
    ----------
    scoring
        The usual scoring, or a series that chooses it.
    gaps
        Prior gap costs, for the survey to update. If None, the scoring keeps its own.
    with_match
        Replaces `scoring` if the survey finds more similarity than chance would explain.
    beside_closer
        Replaces `scoring` if the survey puts another region of the pair on a higher rung.
    """

    identity: int
    scoring: Scoring
    gaps: UsualGaps | None
    with_match: Scoring | None = None
    beside_closer: Scoring | None = None


@attrs.frozen(eq=False, kw_only=True)
class Ladder(Series):
    """`rungs` run from distant to close. `letters` lists those that the survey tells apart."""

    family: str
    rungs: tuple[Rung, ...] = attrs.field(repr=False)
    letters: tuple[str, ...] = attrs.field(repr=False)
    rough_scores: Scores = attrs.field(repr=False)
    switch_cost: float = attrs.field(repr=False)
    """The evidence, in nats, that it takes to change rung within a pair."""
    patches: Patches = attrs.field(repr=False)

    def at(self, identity: float | str | None) -> Self:
        """The ladder cut to one rung, such as 99, or a range, such as "20-99", as in outputs."""
        if identity is None:
            return self
        words = (identity if isinstance(identity, str) else f"{identity:g}").split("-")
        known = [str(rung.identity) for rung in self.rungs]
        if len(words) > 2 or not set(words) <= set(known):
            choices = f"{', '.join(known)}, or a range such as {known[0]}-{known[-1]}"
            raise OptionError("scoring", f"{self.family!r} has the rungs {choices}")
        ends = list(map(int, words))
        rungs = tuple(rung for rung in self.rungs if min(ends) <= rung.identity <= max(ends))
        return attrs.evolve(self, name=self._name(rungs[0], rungs[-1]), rungs=rungs)

    def choose(self, a: Record, b: Record, aligner: Aligner) -> Scoring:
        first, second = self._tokens_of(a), self._tokens_of(b)
        found = survey(first, second, len(self.letters), self.rough_scores, self._likelihoods)

        def scoring(number: int, beside_closer: bool = False) -> Scoring:
            rung = self.rungs[number]
            own, gaps = rung.scoring, rung.gaps and rung.gaps.given(found)
            if found.pairs:
                own = (rung.beside_closer if beside_closer else rung.with_match) or own
            if isinstance(own, Series):
                own = own.choose(a, b, aligner)
            if not (made := self._scorings.get(key := (number, own, gaps))):
                made = self._scorings[key] = self._named(rung, own, gaps)
            return made

        regions = self.patches.regions(found, self._identities)
        if len(regions) == 1:
            return scoring(regions[0][0])
        used = sorted({number for number, _, _ in regions})
        regions = [(used.index(number), i, j) for number, i, j in regions]
        name = self._name(self.rungs[used[0]], self.rungs[used[-1]])
        rungs = [scoring(number, number < used[-1]) for number in used]
        # Patches alone do not change the gap costs.
        return mixed(name, rungs, regions, rungs[-1].gaps if len(found.regions) == 1 else None)

    def alike(self, pairs: Pairs, aligner: Aligner) -> list[Ints]:
        """The pairs in which the survey finds nothing, and which so get the lowest rung."""
        lowest = self.rungs[0].scoring
        if not isinstance(lowest, Series):  # it depends on the pair, so a group would gain nothing
            return []
        flags = chainless(pairs.each(self._tokens_of), pairs.numbers, len(self.letters))
        distant = np.flatnonzero(flags)
        return [distant[group] for group in lowest.alike(pairs[distant], aligner)]

    def _tokens_of(self, record: Record) -> bytes:
        return record.residues.encode("ascii", "replace").translate(self._tokens)

    def _named(self, rung: Rung, own: Scoring, gaps: GapCosts | None) -> Scoring:
        name = self._name(rung, rung)
        return attrs.evolve(own, name=name, gaps=gaps.model(own.k) if gaps else own.gaps)

    def _name(self, lowest: Rung, highest: Rung) -> str:
        return f"{self.family}:{lowest.identity}" + f"-{highest.identity}" * (lowest != highest)

    @functools.cached_property
    def _scorings(self) -> dict[tuple[int, Scoring, GapCosts | None], Scoring]:
        return {}

    @functools.cached_property
    def _identities(self) -> list[int]:
        return [rung.identity for rung in self.rungs]

    @functools.cached_property
    def _tokens(self) -> bytes:
        tokens = bytearray([_AMBIGUOUS]) * 256
        for token, spellings in enumerate(self.letters):
            for letter in spellings + spellings.lower():
                tokens[ord(letter)] = token
        return bytes(tokens)

    @functools.cached_property
    def _likelihoods(self) -> Likelihoods:
        unit = SWITCH / self.switch_cost
        shares = (rung.identity / 100 for rung in self.rungs)
        return tuple((round(unit * math.log(x)), round(unit * math.log(1 - x))) for x in shares)


@attrs.frozen(eq=False, kw_only=True)
class Ladders(Series):
    """A ladder for each kind of pair. `kind_of` takes the two lengths, sorted, and the mode."""

    by_kind: Mapping[str, Ladder] = attrs.field(repr=False)
    kind_of: Callable[[int, int, str], str] = attrs.field(repr=False)

    @classmethod
    def of(
        cls,
        ladders: Mapping[str, Ladder],
        kind_of: Callable[[int, int, str], str],
        rung: float | str | None,
    ) -> Self:
        by_kind = {kind: ladder.at(rung) for kind, ladder in ladders.items()}
        one = next(iter(by_kind.values()))
        return cls(name=one.name, k=one.k, molecule=one.molecule, by_kind=by_kind, kind_of=kind_of)

    def choose(self, a: Record, b: Record, aligner: Aligner) -> Scoring:
        m, n = len(a.residues), len(b.residues)
        return self.by_kind[self.kind_of(min(m, n), max(m, n), aligner.mode)].choose(a, b, aligner)

    def alike(self, pairs: Pairs, aligner: Aligner) -> list[Ints]:
        shorter, longer = np.sort(pairs.lengths).T.tolist()
        kinds = list(map(self.kind_of, shorter, longer, itertools.repeat(aligner.mode)))
        groups: list[Ints] = []
        for kind in dict.fromkeys(kinds):
            own = np.flatnonzero(np.fromiter(map(kind.__eq__, kinds), bool, len(kinds)))
            groups += [own[group] for group in self.by_kind[kind].alike(pairs[own], aligner)]
        return groups
