"""Which sequences look unrelated to the rest of a family, and what confidence they may have."""

import collections
import math
from collections.abc import Sequence

import numpy as np

from alignkit import Aligner, Record
from alignkit.plugin import Floats, look_unrelated, memory_share, report_progress
from alignkit_msa.library import Library
from alignkit_msa.pairs import Couple, Work

UNRELATED_AT_MOST = 0.4
"""The highest confidence for a flagged sequence. Under half, as most strangers get the flag."""
_TRIES_EACH, _MOST_TRIES = 3, 24  # couples by which a group can show kinship with another


def strangers(library: Library, work: Work, copies: Sequence[int] = ()) -> list[bool]:
    """Whether each sequence lies outside the largest group of evident relatives.

    `copies` says how many rows each stands for, if not one.
    """
    with memory_share(work.memory):
        groups = _groups(library, work.aligner)
    return outside_largest(groups, copies or [1] * len(groups))


def outside_largest(groups: Sequence[int], copies: Sequence[int]) -> list[bool]:
    """For each member of the numbered groups. If no two rows are related, all are outside."""
    sizes = collections.Counter(np.repeat(groups, copies).tolist())
    ((largest, size),) = sizes.most_common(1)
    return [len(sizes) > 1 and (size == 1 or group != largest) for group in groups]


def doubted(confidence: Sequence[Floats], unrelated: Sequence[bool]) -> list[Floats]:
    """Cap the confidence of the flagged. If just one sequence is not, its rows are all copies."""
    only = len(unrelated) - sum(unrelated) == 1
    return [
        np.minimum(own, UNRELATED_AT_MOST) if flag else np.ones(len(own)) if only else own
        for own, flag in zip(confidence, unrelated, strict=True)
    ]


def _groups(library: Library, aligner: Aligner) -> list[int]:
    """A number for each sequence's group. Groups merge for as long as their best couples allow."""
    records, matches = library.records, library.matches
    crossing = sorted(matches, key=lambda x: -np.square(matches[x].probabilities).sum())
    groups, members = list(range(len(records))), {x: [x] for x in range(len(records))}
    while crossing:
        before = len(members)
        best: dict[int, list[Couple]] = {group: [] for group in members}
        for couple in crossing:
            for group in (groups[x] for x in couple):
                if len(best[group]) < min(_TRIES_EACH * len(members[group]), _MOST_TRIES):
                    best[group].append(couple)
        for couples in best.values():
            report_progress("Looking for unrelated sequences", 1 - len(members) / len(records))
            for x, y in couples:
                if groups[x] == groups[y]:
                    break
                if _related(records[x], records[y], aligner, len(couples)):
                    small, large = sorted((groups[x], groups[y]), key=lambda z: len(members[z]))
                    for z in members[small]:
                        groups[z] = large
                    members[large] += members.pop(small)
                    break
        crossing = [(x, y) for x, y in crossing if groups[x] != groups[y] and len(members) < before]
    return groups


def _related(a: Record, b: Record, aligner: Aligner, tries: int) -> bool:
    """The test for a pair, made stricter by the number of chances that it gets."""
    ensemble = aligner.ensemble(a, b)
    short, long = sorted((x.residues.upper() for x in (a, b)), key=len)
    if ensemble.problem.band or short in long:
        return not ensemble.looks_unrelated
    molecule = ensemble.model.scoring.molecule
    return not look_unrelated([short, long], molecule, ensemble.engine, math.log(tries))[0]
