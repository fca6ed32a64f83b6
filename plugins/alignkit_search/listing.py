"""One query's best distinct hits."""

import bisect
import collections

from alignkit_search.candidates import Candidate, Rank
from alignkit_search.hits import Hit


class Listing:
    """Collects hits in any order. Of two that mostly overlap, it keeps the better."""

    def __init__(self, most: int) -> None:
        self._most = most
        self._ranks: list[Rank] = []
        self._by_target: dict[int, dict[Rank, Hit]] = collections.defaultdict(dict)

    def has_room(self, candidate: Candidate) -> bool:
        return bisect.bisect(self._ranks, candidate.rank) < self._most

    def add(self, candidate: Candidate, hit: Hit) -> None:
        rank, others = candidate.rank, self._by_target[candidate.piece.number]
        if any(hit.overlaps(other) and theirs <= rank for theirs, other in others.items()):
            return
        for theirs in [x for x, other in others.items() if x >= rank and other.overlaps(hit)]:
            del others[theirs]
            self._ranks.remove(theirs)
        others[rank] = hit
        bisect.insort(self._ranks, rank)

    def hits(self) -> list[Hit]:
        """Best target first, with the hits of one target together, as BLAST lists them."""
        listed: dict[int, list[Hit]] = collections.defaultdict(list)
        for rank in self._ranks[: self._most]:
            listed[rank.target].append(self._by_target[rank.target][rank])
        return [hit for found in listed.values() for hit in found]
