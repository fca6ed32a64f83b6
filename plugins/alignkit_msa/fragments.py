"""Matches between different parts of one longer sequence, such as fragments or isoforms.

Compared by themselves, two such parts get chance matches between stretches that they do not share.
Those add up over many couples, and can outweigh the longer sequence, their host, which places both.
"""

from collections.abc import Sequence

import numpy as np

from alignkit import Record
from alignkit.plugin import Floats, Ints
from alignkit_msa.pairs import Couple, Matches

_FAR = 10  # residues of the host: more than the doubt over where a gap lies
_LEAST_IDENTITY = 0.5  # of a part with its host
_CHANCE = 0.75  # chance matches have less than this share of that identity


def through_hosts(records: Sequence[Record], matches: dict[Couple, Matches]) -> None:
    """Where a host refutes the matches of two of its parts, put in those that it implies."""
    texts = (record.residues.upper().replace("U", "T") for record in records)
    letters = [np.frombuffer(text.encode("ascii", "replace"), np.uint8) for text in texts]

    def between(x: int, z: int) -> Matches:
        if (x, z) in matches:
            return matches[x, z]
        j, i, probabilities = matches[z, x]
        return Matches(i, j, probabilities)

    hosts: list[dict[int, float]] = [{} for _ in records]
    for couple in matches:
        x, z = sorted(couple, key=lambda x: len(letters[x]))
        if len(letters[z]) > len(letters[x]) + _FAR:
            i, k, probabilities = between(x, z)
            same = probabilities[(probabilities > 0.5) & (letters[x][i] == letters[z][k])]
            if (identity := same.sum() / len(letters[x])) >= _LEAST_IDENTITY:
                hosts[x][z] = identity

    corrected = {}
    for (x, y), (i, j, probabilities) in matches.items():
        if not (shared := hosts[x].keys() & hosts[y].keys()):
            continue
        identity, z = max((min(hosts[x][z], hosts[y][z]), z) for z in shared)
        first, second = (_placed(between(own, z), len(letters[own])) for own in (x, y))
        here, there = first[0][i], second[0][j]
        refuted = probabilities * ((np.minimum(here, there) >= 0) & (abs(here - there) > _FAR))
        alike = refuted[letters[x][i] == letters[y][j]].sum()
        if refuted.sum() >= 1 and alike < _CHANCE * identity * refuted.sum():
            corrected[x, y] = _implied(matches[x, y], first, second)
    matches.update(corrected)


def _placed(matches: Matches, length: int) -> tuple[Ints, Floats]:
    """For each residue, its likely partner or else -1, and the probability of that."""
    places, sureness = np.full(length, -1), np.zeros(length, np.float32)
    likely = matches.probabilities > 0.5
    i = matches.i[likely]
    places[i], sureness[i] = matches.j[likely], matches.probabilities[likely]
    return places, sureness


def _implied(direct: Matches, first: tuple[Ints, Floats], second: tuple[Ints, Floats]) -> Matches:
    """The pairs with the same place in the host, and the direct ones that it has no place for."""
    (here, p), (there, q) = first, second
    places, *both = np.intersect1d(here, there, return_indices=True)
    i, j = (own[places >= 0].astype(direct.i.dtype) for own in both)
    unplaced = np.maximum(here[direct.i], there[direct.j]) < 0
    probabilities = np.append(p[i] * q[j], direct.probabilities[unplaced])
    i, j = np.append(i, direct.i[unplaced]), np.append(j, direct.j[unplaced])
    order = np.lexsort((j, i))
    return Matches(i[order], j[order], probabilities[order])
