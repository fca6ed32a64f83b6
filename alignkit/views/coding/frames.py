"""The choice of a frame, a strand and a coding region for each DNA of a pair.

One fixed test makes it, whatever the user's model. Each step runs only if the last left it open:

1. the frames that have a good open reading frame are aligned locally;
2. if none matches beyond doubt, so are all the others;
3. close coding sequences match in every frame, so their ORFs and substitutions decide.
"""

import itertools
import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from alignkit.sequences.record import Record
from alignkit.sequences.translated import TranslatedView
from alignkit.sequences.translation import GeneticCode
from alignkit.sequences.view import View, Views, reverse_complement
from alignkit.support.arrays import Ints
from alignkit.views.coding.matches import Match, Matcher
from alignkit.views.coding.misfits import Part, misfits
from alignkit.views.coding.orfs import Candidate, Orf, candidates
from alignkit.views.coding.substitutions import evidence_by_pair, substitution_evidence

# Of a match, in nats: E-values of 0.1, 0.001 and 0.000001, allowing for the frames.
_WEAK, _SIGNIFICANT, _CERTAIN = 2.3, 7.0, 14.0
_DECISIVE = 4.6  # nats between the best frames and the next: odds of 100 to 1
_IDENTITY = 2.4  # nats for each residue of a peptide found exactly, which BLOSUM62 underrates
_FIRM_START = 5.0  # nats: so much of a match's start may have been added by chance
_IN_DOUBT = "another reading frame fits about as well, and the probabilities do not allow for that"


class _Trial(NamedTuple):
    """A frame of each sequence, and their best local alignment."""

    sides: tuple[Candidate, Candidate]
    match: Match

    @property
    def significance(self) -> float:
        """Minus the log of the E-value, in which an unlikely frame counts for less."""
        priors = sum(side.log_prior for side in self.sides)
        protein, dna = sorted(self.sides, key=lambda side: side.frame is not None)
        score = self.match.score
        if not protein.frame and protein.residues.upper() in dna.residues:
            score = max(score, _IDENTITY * len(protein.residues))
        return score - self.match.chance_score + priors

    def orf(self, side: int) -> Orf:
        return self.sides[side].orf_at(*self.match.span(side))

    def coding_columns(self) -> Ints:
        """Which pairs of the match lie in the ORF of either side."""
        orfs, pairs = [self.orf(0), self.orf(1)], self.match.pairs
        inside = (pairs >= [x.start for x in orfs]) & (pairs < [x.end for x in orfs])
        columns = np.flatnonzero(inside.any(axis=1))
        if any(orf[:2] == _whole(x.residues) for orf, x in zip(orfs, self.sides, strict=True)):
            return columns
        # If one ORF starts before the other, what precedes the first shared ATG is a 5' UTR.
        early = columns[: np.argmax(inside[columns].all(axis=1)) + 1]
        a, b = (side.residues for side in self.sides)
        shared = [a[i] == b[j] == "M" for i, j in pairs[early].tolist()]
        return columns[shared.index(True) :] if any(shared) else columns


def choose_frames(
    pair: tuple[Record, Record],
    is_dna: tuple[bool, bool],
    code: GeneticCode,
    strand: str,
    matcher: Matcher,
) -> Views:
    """The view of each sequence. `strand` "minus" is that of `b`, or of `a` if `b` is a protein."""
    frames = [
        _on_strand(candidates(record, code), strand, turned=side == 1 or not is_dna[1])
        if is_dna[side]
        else [Candidate(record.residues)]
        for side, record in enumerate(pair)
    ]
    trials = _trials(frames, matcher)
    if all(is_dna) and (rivals := [x for x in trials if x.significance >= _SIGNIFICANT]):
        best, lead = _most_like_a_gene(rivals, pair, code)
    else:
        best, *rest = sorted(trials, key=lambda trial: -trial.significance)
        lead = best.significance - rest[0].significance if rest else math.inf
    matched = best.significance >= _WEAK
    regions = (
        _regions(best, pair, code) if matched else [_whole(side.residues) for side in best.sides]
    )
    parts = [Part(*x) for x in zip(pair, best.sides, frames, regions, strict=True)]
    notes = misfits(parts, best.match, code, matcher) if matched else ["", ""]
    if matched and lead < _DECISIVE:
        notes[is_dna[1]] = "; ".join(filter(None, [_IN_DOUBT, notes[is_dna[1]]]))
    a, b = (
        TranslatedView.of(
            part.record,
            part.chosen.frame.number,
            code=code,
            region=part.region,
            in_doubt=lead < _DECISIVE or not matched,
            matched=matched,
            note=note,
        )
        if part.chosen.frame
        else View(part.record)
        for part, note in zip(parts, notes, strict=True)
    )
    return a, b


def _on_strand(frames: list[Candidate], strand: str, turned: bool) -> list[Candidate]:
    if strand == "both":
        return frames
    allowed = frames[3:] if strand == "minus" and turned else frames[:3]
    total = np.logaddexp.reduce([frame.log_prior for frame in allowed])
    return [frame._replace(log_prior=frame.log_prior - total) for frame in allowed]


def _trials(frames: Sequence[Sequence[Candidate]], matcher: Matcher) -> list[_Trial]:
    trials: list[_Trial] = []
    for plausible in (True, False):
        trials += [
            _Trial((x, y), matcher(x.residues, y.residues))
            for x, y in itertools.product(*frames)
            if (x.plausible and y.plausible) == plausible
        ]
        if any(trial.significance >= _CERTAIN for trial in trials):
            break
    return trials


def _most_like_a_gene(
    rivals: Sequence[_Trial], pair: tuple[Record, Record], code: GeneticCode
) -> tuple[_Trial, float]:
    """The best of several matches of two DNAs, and by how many nats it leads."""
    if len(rivals) == 1:
        return rivals[0], math.inf

    def evidence(trial: _Trial) -> float:
        a, b = map(_bases, pair, trial.sides)
        changes = substitution_evidence(a, b, trial.match.pairs[trial.coding_columns()], code)
        orfs = (trial.orf(0).evidence + trial.orf(1).evidence) / 2  # they are not independent
        return min(orfs + changes, trial.significance)

    weights = list(map(evidence, rivals))
    leader = rivals[int(np.argmax(weights))]
    # Where the leader's gene has several relatives in the other sequence, take the closest.
    same_gene = [
        any(x.sides[k] is leader.sides[k] and x.orf(k)[:2] == leader.orf(k)[:2] for k in (0, 1))
        for x in rivals
    ]
    others = [weight for weight, same in zip(weights, same_gene, strict=True) if not same]
    best = max(itertools.compress(rivals, same_gene), key=lambda trial: trial.match.score)
    return best, max(weights) - max(others, default=-math.inf)


def _bases(dna: Record, side: Candidate) -> str:
    number = side.frame.number if side.frame else 1
    return (dna.residues if number > 0 else reverse_complement(dna.residues))[abs(number) - 1 :]


def _whole(residues: str) -> tuple[int, int]:
    return 0, len(residues.removesuffix("*"))


def _past_stops(trial: _Trial, pair: tuple[Record, Record], code: GeneticCode) -> Ints:
    """The coding columns, and on past stops that another code reads, as far as selection shows."""
    pairs, columns = trial.match.pairs, trial.coding_columns()
    first, last = int(columns[0]), int(columns[-1])
    # Only up to a gap: past one, a UTR has been chosen for its likeness, and would pass for a gene.
    diagonals = pairs[:, 0] - pairs[:, 1]
    within = diagonals == diagonals[np.clip(np.arange(len(pairs)), first, last)]
    for at, side in zip(pairs.T, trial.sides, strict=True):
        orfs = [x for x in side.orfs if x.start <= at[(first + last) // 2] < x.end]
        within &= at >= min((x.start for x in orfs), default=at[first])
        within &= at < max((x.end for x in orfs), default=at[last])
    a, b = map(_bases, pair, trial.sides)
    evidence = np.where(within, evidence_by_pair(a, b, pairs, code), -np.inf)
    flanks = evidence[:first][::-1].cumsum(), evidence[last + 1 :].cumsum()
    before, after = (x.argmax() + 1 if x.max(initial=0) >= _SIGNIFICANT else 0 for x in flanks)
    return np.arange(first - before, last + 1 + after)


def _regions(
    trial: _Trial, pair: tuple[Record, Record], code: GeneticCode
) -> list[tuple[int, int]]:
    """The codons to align: those of the match, and on to the nearest stop on either side.

    Of two DNAs, what precedes the first ATG is left out too, unless it is part of the match.
    """
    pairs, both_dna = trial.match.pairs, all(side.frame for side in trial.sides)
    columns = _past_stops(trial, pair, code) if both_dna else np.arange(len(pairs))
    first, last = pairs[columns[0]], pairs[columns[-1]]
    firm = first
    if first.all():
        firm = pairs[columns[np.argmax(trial.match.pair_scores[columns].cumsum() > _FIRM_START)]]
    regions = []
    for k, side in enumerate(trial.sides):
        residues = side.residues
        start = residues.rfind("*", 0, first[k]) + 1
        end = (residues + "*").find("*", last[k] + (residues[last[k]] != "*" or not both_dna))
        if both_dna and (start, end) != _whole(residues):
            start = max(start, residues.find("M", start, firm[k] + 1))
        regions.append((start, end))
    return regions
