"""Signs that one frame under one genetic code does not explain a sequence."""

import re
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from alignkit.sequences.record import Record
from alignkit.sequences.translation import FRAMES, GeneticCode, genetic_codes
from alignkit.views.coding.matches import Match, Matcher
from alignkit.views.coding.orfs import Candidate

_CLEAR = 7.0  # nats beyond chance, for a part that another frame matches better
_MOST = 0.8  # of a match must be open under a code that fits; the rest may be conserved flanks
_COMMON_CODES = (1, 2, 5, 4)  # one stop may suggest these, and they are preferred in this order


class Part(NamedTuple):
    """One sequence of a pair: its frames, the chosen one, and the residues of it to be aligned."""

    record: Record
    chosen: Candidate
    frames: Sequence[Candidate]
    region: tuple[int, int]


def misfits(parts: Sequence[Part], match: Match, code: GeneticCode, matcher: Matcher) -> list[str]:
    """A sentence or "" for each side. A frameshift would explain any stops, so it comes alone."""
    found = [(gain, side, x) for side in (0, 1) for gain, x in _shifts(parts, side, match, matcher)]
    if not found:
        return [_internal_stops(parts, side, match, code) for side in (0, 1)]
    _, side, sentence = max(found)
    return ["", sentence] if side else [sentence, ""]


def _shifts(
    parts: Sequence[Part], side: int, match: Match, matcher: Matcher
) -> Iterator[tuple[float, str]]:
    """Other frames that match a part of the other side better: by how much, and a sentence."""
    dna, other = parts[side], parts[1 - side]
    if not (own := dna.chosen.frame):
        return
    start, end = _surely_coding(other)
    explained = np.zeros(len(other.chosen.residues))
    explained[match.pairs[:, 1 - side]] = match.pair_scores
    for frame in (x.frame for x in dna.frames if x.frame and x.frame.number * own.number > 0):
        residues = frame.residues
        if frame is own:  # an exon beyond the region that is aligned
            first, last = dna.region
            residues = residues[:first] + "*" * (last - first) + residues[last:]
        second = matcher(other.chosen.residues[start:end], residues)
        if not residues.strip("*") or second.score < second.chance_score + _CLEAR:
            continue
        gain = second.score - max(0, explained[start:][slice(*second.span(0))].sum())
        if gain >= second.chance_score + _CLEAR:
            follows = second.span(1)[0] > match.span(side)[0]
            lead = (second.pair_scores - explained[start + second.pairs[:, 0]]).cumsum()
            column = np.append(0, lead[:-1]).argmin() if follows else lead.argmax()
            base = int(frame.positions(second.pairs[column, 1])) + 1
            cause = "an intron" if frame is own else "a frameshift or an intron"
            where = f"near base {base} of {dna.record.name!r}"
            part = f"the part {'after' if follows == (own.number > 0) else 'before'} it"
            yield gain, f"{cause} is suspected {where}, so {part} is left out or aligned wrongly"


def _surely_coding(part: Part) -> tuple[int, int]:
    """The region without what may be a 5' UTR, where an indel shifts no frame."""
    (start, end), residues = part.region, part.chosen.residues
    if not part.chosen.frame:
        return 0, len(residues)
    if start == 0 and end >= len(residues) - 1:
        return start, end
    return max(start, residues.find("M", start, (start + end) // 2)), end


def _internal_stops(parts: Sequence[Part], side: int, match: Match, code: GeneticCode) -> str:
    """A sentence about the stops within a side's region, with any code that would read them."""
    dna, other = parts[side], parts[1 - side].chosen.residues.upper()
    own = dna.chosen.residues
    facing = {i: other[j] for i, j in match.pairs[:, [side, 1 - side]].tolist()}
    stops = [i for i in range(*dna.region) if own[i] == "*"]
    if not parts[1 - side].chosen.frame:  # a protein may spell out a stop, or a recoded one
        stops = [i for i in stops if facing.get(i, "-") not in "*UOX"]
    if not stops or not dna.chosen.frame:
        return ""
    count = f"{len(stops)} internal stop codon{'s' * (len(stops) > 1)}"
    said = f"{dna.record.name!r} has {count} under genetic code {code.number}"
    start, end = np.clip(match.span(side), *dna.region).tolist()
    fits = []
    for tried in genetic_codes():
        read = tried.frames(dna.record)[FRAMES.index(dna.chosen.frame.number)].residues
        gene = _longest_without_stop(read, start, end)
        confirmed = sum(i in gene and facing.get(i) in (read[i], "*") for i in stops)
        needed = 1 if tried.number in _COMMON_CODES else 2
        if len(gene) >= _MOST * (end - start) and confirmed >= needed and _has_stops(tried):
            same = sum(read[i] == letter for i, letter in facing.items())
            rank = (*_COMMON_CODES, tried.number).index(tried.number)
            fits.append((-same * (not parts[1 - side].chosen.frame), rank, tried.number))
    if not fits:
        return said
    better = GeneticCode.of(min(fits)[2])
    return f"{said}; try --genetic-code {better.number} ({better.name})"


def _longest_without_stop(residues: str, start: int, end: int) -> range:
    stretches = re.compile("[^*]*").finditer(residues, start, end)
    return max((range(*stretch.span()) for stretch in stretches), key=len)


def _has_stops(code: GeneticCode) -> bool:
    """False for the few codes that may read every stop as an amino acid, and so fit any DNA."""
    return "*" in code.frames("TAATAGTGA")[0].residues
