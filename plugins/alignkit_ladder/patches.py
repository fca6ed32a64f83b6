"""Short patches in which two close sequences differ outright, such as a swapped loop.

A close rung takes substitutions to be rare and independent. It would explain several in a row as an
insertion beside a deletion, and be sure of any chance match among them. So a patch gets a low rung.
"""

import re
from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple

from alignkit_ladder.survey import Region, Survey


class Patches(NamedTuple):
    """How a ladder treats patches.

    Attributes
    ----------
    identity
        The rung that they get.
    border
        So many identical pairs in a row end a patch.
    fewest
        By rung: the differing residues of each sequence that make a patch. Other rungs have none.
    """

    identity: int
    border: int
    fewest: Mapping[int, int]

    def regions(self, found: Survey, identities: Sequence[int]) -> list[Region]:
        """The survey's regions, with the patches cut out. `identities` are those of the rungs."""
        if self.identity not in identities or identities[max(found.regions)[0]] not in self.fewest:
            return found.regions
        regions, waiting = [], found.regions[::-1]
        for start, end, differing in self._candidates(found):
            while waiting[-1][1] <= start[0]:
                regions.append(waiting.pop())
            rung, i, j = waiting[-1]
            fewest = self.fewest.get(identities[rung])
            if fewest and differing >= fewest and end[0] < i and end[1] < j:
                regions += [(rung, *start), (identities.index(self.identity), *end)]
        return regions + waiting[::-1]

    def _candidates(self, found: Survey) -> Iterator[tuple[tuple[int, int], tuple[int, int], int]]:
        """Each cluster of differences: its start and end, and the residues that it replaces."""
        columns, end, done = found.columns, found.start, 0
        cluster = f"(?<={'=' * self.border})[XDI](?:={{0,{self.border - 1}}}[XDI])+"
        for match in re.finditer(cluster, columns):
            start = _after(end, columns[done : match.start()])
            end, done = _after(start, match[0]), match.end()
            shorter = min(end[0] - start[0], end[1] - start[1])
            # Identical pairs between a deletion and an insertion are as likely to be chance.
            same = 0 if "D" in match[0] and "I" in match[0] else match[0].count("=")
            if 2 * same <= shorter:
                yield start, end, shorter - same


def _after(start: tuple[int, int], columns: str) -> tuple[int, int]:
    i, j = start
    return i + len(columns) - columns.count("I"), j + len(columns) - columns.count("D")
