"""A placement in the terms that SAM and PAF share: `a` is the reference sequence, `b` the read."""

import itertools
import math
import re
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from alignkit import Alignment
from alignkit.plugin import Ints, molecule_of
from alignkit_reads.bases import as_dna
from alignkit_reads.mapper import Placement


class Segment(NamedTuple):
    """An alignment from its first pair to its last. Positions in `b` are on the aligned strand."""

    a_start: int
    a_end: int
    b_start: int
    b_end: int
    cigar: str
    matches: int
    columns: int
    md: str

    @property
    def edits(self) -> int:
        return self.columns - self.matches


def is_nucleic(alignment: Alignment) -> bool:
    molecule = alignment.ensemble.model.scoring.molecule or molecule_of(alignment.a)
    return molecule == "nucleotide"


def spelled(residues: str, nucleic: bool) -> str:
    """In the letters that SAM allows."""
    return as_dna(residues) if nucleic else re.sub("[^A-Za-z]", "X", residues)


def segments_of(placement: Placement) -> list[Segment]:
    """One, or on a circle one for each side of the origin, with the longest first."""
    alignment, length = placement.alignment, len(placement.reference)
    nucleic, pairs = is_nucleic(alignment), alignment.pairs
    a, b = (spelled(x.residues, nucleic).upper() for x in (alignment.a, alignment.b))
    laps = (pairs[:, 0] + placement.offset) // length
    # A window runs on past the origin, while the pairs of a circular ensemble start again at 0.
    cuts = np.flatnonzero((laps[1:] > laps[:-1]) | (pairs[1:, 0] < pairs[:-1, 0])) + 1
    segments = [
        _segment(pairs[start:end], a, b, placement.offset - laps.item(start) * length, nucleic)
        for start, end in itertools.pairwise([0, *cuts.tolist(), len(pairs)])
    ]
    return sorted(segments, key=lambda segment: segment.b_start - segment.b_end)


def _segment(pairs: Ints, a: str, b: str, offset: int, nucleic: bool) -> Segment:
    (first_i, first_j), (last_i, last_j) = pairs[0].tolist(), pairs[-1].tolist()
    gaps = np.flatnonzero((pairs[1:] - pairs[:-1]).sum(axis=1) > 2) + 1
    cigar, md, run, matches = [], [], 0, 0
    at_i, at_j = first_i, first_j
    for start, end in itertools.pairwise([0, *gaps.tolist(), len(pairs)]):
        (i, j), size = pairs[start].tolist(), end - start
        if j > at_j:
            cigar.append(f"{j - at_j}I")
        if i > at_i:
            cigar.append(f"{i - at_i}D")
            md.append(f"{run}^{a[at_i:i]}")
            run = 0
        cigar.append(f"{size}M")
        at_i, at_j = i + size, j + size
        for x, y in zip(a[i:at_i], b[j:at_j], strict=True):
            if x == y and (x in "ACGT" or not nucleic):  # in SAM no ambiguity code matches
                run, matches = run + 1, matches + 1
            else:
                md.append(f"{run}{x}")
                run = 0
    columns = at_i - first_i + at_j - first_j - len(pairs)
    spans = first_i + offset, last_i + 1 + offset, first_j, last_j + 1
    return Segment(*spans, "".join(cigar), matches, columns, f"{''.join(md)}{run}")


def score_tags(alignment: Alignment) -> Iterator[str]:
    if abs(alignment.score) < 2**31 - 1:
        yield f"AS:i:{round(alignment.score)}"
    if math.isfinite(alignment.score):
        yield f"zs:f:{alignment.score:.7g}"
        yield f"zl:f:{alignment.log_probability:.7g}"
    yield f"za:f:{alignment.expected_accuracy:.4g}"


def tabbed(*fields: object) -> str:
    return "\t".join(map(str, fields)) + "\n"
