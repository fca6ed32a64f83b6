"""What one sequence says of its own reading frame: open reading frames (ORFs), and their evidence.

Evidence is the natural log of the odds that a stretch codes for a protein, against random DNA of
the same base composition.
"""

import functools
import math
import re
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from alignkit.sequences.composition import AMINO_ACID_SHARES
from alignkit.sequences.record import Record
from alignkit.sequences.translation import CODONS, Frame, GeneticCode
from alignkit.support.arrays import Floats

# Trying other codes finds the frame though the code is wrong. Code 2, of vertebrate mitochondria,
# is the one most often forgotten; 4 stands for the others that read TGA, and 6 reads TAA and TAG.
_WRONG_CODE = {2: -3.0, 4: -5.0, 6: -10.0}
_PLUS_STRAND = 1.5
_NO_START = -3.0  # an ORF that follows a stop, and does not begin at ATG
# Signs of a sequence that was cut to its codons.
_STARTS_AT_ATG, _ENDS_AT_STOP, _OPEN_THROUGHOUT, _WHOLE_CODONS = 3.0, 2.0, 2.0, 1.5
_UNUSUAL = 0.1  # the share of sequences whose ORFs would mislead
_CLOSE_BEHIND, _LIKELY_GENE = 10.0, 15.0
_SHORTEST = 8  # codons


class Orf(NamedTuple):
    """Codons `start` to `end` of a frame, without the stop."""

    start: int
    end: int
    evidence: float


class Candidate(NamedTuple):
    """A frame, and what its own sequence says for it. A protein is one, with no frame."""

    residues: str
    frame: Frame | None = None
    orfs: tuple[Orf, ...] = ()
    log_prior: float = 0.0
    plausible: bool = True

    def orf_at(self, start: int, end: int) -> Orf:
        """The best ORF for these codons, with its evidence scaled by how far the two overlap."""

        def scaled(orf: Orf) -> Orf:
            shared = min(end, orf.end) - max(start, orf.start)
            share = shared / min(end - start, orf.end - orf.start)
            return orf._replace(evidence=orf.evidence * share)

        found = (scaled(orf) for orf in self.orfs if orf.start < end and start < orf.end)
        return max(found, key=lambda orf: orf.evidence, default=Orf(start, end, _NO_START))


@functools.lru_cache(maxsize=64)  # a batch meets a sequence again and again
def candidates(dna: Record, code: GeneticCode) -> list[Candidate]:
    """The six frames of DNA or RNA, each with its ORFs and its prior probability."""
    frames, orfs = code.frames(dna), list[list[Orf]]([] for _ in range(6))
    own_chance = {sign: _chance_shares(dna, code, sign) for sign in (True, False)}
    for number, prior in (_WRONG_CODE | {code.number: 0.0}).items():
        tried = GeneticCode.of(number)
        chance = {x: _chance_shares(dna, tried, x) for x in own_chance} if prior else own_chance
        read = tried.frames(dna) if prior else frames
        for found, own, frame in zip(orfs, frames, read, strict=True):
            plus = frame.number > 0
            # A code with more stops must not outweigh the given one by an ORF's length alone.
            stops = min(x[plus][ord("*")] for x in (chance, own_chance))
            for orf in _orfs(frame, chance[plus], -math.log1p(-stops), prior + _PLUS_STRAND * plus):
                # Another code is called on only to explain a stop.
                if not prior or "*" in own.residues[orf.start : orf.end]:
                    found.append(orf)
    best = np.array([max((orf.evidence for orf in found), default=_NO_START) for found in orfs])
    priors = np.log((1 - _UNUSUAL) * np.exp(best - np.logaddexp.reduce(best)) + _UNUSUAL / 6)
    plausible = best >= min(best.max() - _CLOSE_BEHIND, _LIKELY_GENE)
    columns = zip(frames, orfs, priors.tolist(), plausible.tolist(), strict=True)
    return [Candidate(frame.residues, frame, tuple(x), *rest) for frame, x, *rest in columns]


def tempered(evidence: float) -> float:
    """ln (1/2 + odds / 2): a sign that many genes lack counts for a frame, but barely against."""
    return max(evidence, 0) + math.log1p(math.exp(-abs(evidence))) - math.log(2)


def _chance_shares(dna: Record, code: GeneticCode, plus: bool) -> Floats:
    """By ASCII value, how often each amino acid and `*` would occur if the bases were shuffled."""
    letters = dna.residues.upper().replace("U", "T")
    counts = np.array([letters.count(base) + 20 for base in ("ACGT" if plus else "TGCA")])
    bases = counts / counts.sum()
    codons = np.multiply.outer(np.outer(bases, bases), bases).ravel()
    return np.bincount(_meanings(code), codons, 128).astype(float)


@functools.cache
def _meanings(code: GeneticCode) -> list[int]:
    return list(code.frames("".join(CODONS))[0].residues.encode())


_LETTERS, _SHARES = list(map(ord, AMINO_ACID_SHARES)), np.array([*AMINO_ACID_SHARES.values()])


def _orfs(frame: Frame, chance: Floats, per_codon: float, prior: float) -> Iterator[Orf]:
    residues, sense = frame.residues, 1 - chance[ord("*")]
    by_letter = np.zeros(128)
    by_letter[_LETTERS] = np.log(_SHARES * sense / chance[_LETTERS])
    sums = [0.0, *by_letter.take(np.frombuffer(residues.encode(), np.uint8)).cumsum().tolist()]
    cut_at_codon = abs(frame.number) == 1
    no_spare_base = (frame.bases - abs(frame.number) + 1) % 3 == 0
    for stretch in re.finditer(f"[^*]{{{max(1, min(_SHORTEST, len(residues) - 1))},}}", residues):
        first, end = stretch.span()
        signs = _ENDS_AT_STOP * (no_spare_base and end == len(residues) - 1)
        if first == 0 and end >= len(residues) - 1:
            signs += _OPEN_THROUGHOUT + _WHOLE_CODONS * (cut_at_codon and no_spare_base)
        starts = {first: _NO_START * (first > 0)}
        if (atg := residues.find("M", first, end)) >= 0:
            starts[atg] = _STARTS_AT_ATG * (cut_at_codon and atg == 0)
        for start, odds in starts.items():
            codons = end - start - residues.count("X", start, end)
            evidence = per_codon * codons + tempered(sums[end] - sums[start])
            yield Orf(start, end, prior + signs + odds + evidence)
