"""Simulated pairs of sequences whose true alignment is known, for tests and benchmarks.

A `source` is a function of (length, rng) that gives an ancestor: random, or cut from real
sequences. Each simulator returns a `Reference` with the ancestor as `a`.
"""

import itertools
import zlib

import attrs
import numpy as np
from Bio.Align import PairwiseAligner
from scoring_matrices import ScoringMatrix

from alignkit import Record
from alignkit.analysis import Reference

RATE_SHAPE = 2  # of the gamma distribution of rates among sites (Yang 1994)
INDEL_EXPONENT, LONGEST_INDEL = 1.7, 50  # a power law (Benner, Cohen and Gonnet 1993)
EXTRA_INDELS = 0.5  # expected at any distance, so that close pairs also have gaps to place
INSERTED = -1  # the origin of a residue that the ancestor lacks


class Molecule:
    """A reversible substitution process, and the range of indels to a substitution."""

    def __init__(self, letters, frequencies, exchangeabilities, indel_ratios, blast):
        self.letters, self.indel_ratios = np.array(list(letters)), indel_ratios
        self.frequencies = np.array(frequencies) / np.sum(frequencies)
        self.biopython = PairwiseAligner(scoring=blast, end_gap_score=0)
        rates = exchangeabilities * self.frequencies * (1 - np.eye(len(letters)))
        rates = (rates - np.diag(rates.sum(axis=1))) / (self.frequencies @ rates.sum(axis=1))
        root = np.sqrt(self.frequencies)
        self._decays, vectors = np.linalg.eigh(rates * root[:, None] / root)
        self._left, self._right = vectors / root[:, None], vectors.T * root

    def random(self, length, rng):
        return "".join(rng.choice(self.letters, length, p=self.frequencies))

    def distance(self, identity):
        """The substitutions to a site at which this identity is expected."""
        grid = np.linspace(0, 10, 1001)
        kept = (1 - np.outer(grid, self._decays) / RATE_SHAPE) ** -RATE_SHAPE
        expected = kept @ (self.frequencies @ (self._left * self._right.T))
        return np.interp(-identity, -expected, grid)

    def substituted(self, sequence, distances, rng):
        """The sequence after each site has evolved over its own distance."""
        codes = (np.array(list(sequence))[:, None] == self.letters).argmax(axis=1)
        chances = (self._left[codes] * np.exp(np.outer(distances, self._decays))) @ self._right
        drawn = (chances.cumsum(axis=1)[:, :-1] < rng.random((len(codes), 1))).sum(axis=1)
        return "".join(self.letters[drawn])

    def biopython_pairs(self, reference):
        """The pairs of Biopython's optimum, under BLAST's scores with free end gaps."""
        indices = self.biopython.align(reference.a.residues, reference.b.residues)[0].indices
        return indices.T[(indices >= 0).all(axis=0)]


_AMINO_ACIDS = "ARNDCQEGHILKMFPSTWYV"
_VTML20 = np.array(ScoringMatrix.from_name("VTML20").shuffle(_AMINO_ACIDS))  # in half bits
PROTEIN = Molecule(
    _AMINO_ACIDS,
    # Per thousand residues (Robinson and Robinson 1991).
    [78, 51, 45, 54, 19, 43, 63, 74, 22, 51, 90, 57, 22, 39, 52, 71, 58, 13, 32, 64],
    2 ** (_VTML20 / 2),  # Mueller, Spang and Vingron 2002
    indel_ratios=(0.02, 0.06),
    blast="blastp",
)
DNA = Molecule(
    "ACGT",
    [1, 1, 1, 1],
    1 + 2 * np.roll(np.eye(4), 2, axis=1),  # transitions at three times the rate (Kimura 1980)
    indel_ratios=(0.03, 0.12),
    blast="blastn",
)


def draw(simulate, count, name):
    """`count` results of `simulate(rng)`, seeded by `name`. A larger count only adds to them."""
    rng = np.random.default_rng(zlib.crc32(name.encode()))
    return [attrs.evolve(simulate(rng), family=str(number)) for number in range(count)]


def within(low, high, simulate, source):
    """Make `simulate(source, identity, rng)` a simulator of one identity bin."""

    def binned(rng):
        while True:
            pair = simulate(source, rng.uniform(low, high), rng)
            survives = 2 * len(pair.pairs) >= len(pair.b) >= 10
            if survives and low <= pair.identity and (pair.identity < high or high == 1):
                return pair

    return binned


def _reference(a, b, origins):
    """`origins` holds the position in `a` of each residue of `b`."""
    origins = np.array(origins, int)
    pairs = np.column_stack([origins, np.arange(len(b))])[origins != INSERTED]
    return Reference(Record(a), Record("".join(b)), pairs, np.ones(len(a), bool))


def _unrelated(a="", b=""):
    return _reference(a, b, [INSERTED] * len(b))


def _copied(a, kept):
    return _reference(a, [a[at] for at in kept], kept)


def _origins(pair):
    origins = np.full(len(pair.b), INSERTED)
    origins[pair.pairs[:, 1]] = pair.pairs[:, 0]
    return origins


def _joined(*parts):
    starts = np.cumsum([(0, 0), *((len(part.a), len(part.b)) for part in parts)], axis=0)
    return Reference(
        Record("".join(part.a.residues for part in parts)),
        Record("".join(part.b.residues for part in parts)),
        np.vstack([part.pairs + start for part, start in zip(parts, starts, strict=False)]),
        np.concatenate([part.trusted for part in parts]),
    )


def _chained(first, second):
    """From `first.a` to `second.b`, where `second` descends from `first.b`."""
    origins = np.append(_origins(first), INSERTED)[_origins(second)]
    return _reference(first.a.residues, second.b.residues, origins)


def _unjudged(pair):
    """The same sequences, with nothing in them that counts towards Q or calibration."""
    return attrs.evolve(pair, pairs=pair.pairs[:0], trusted=np.zeros(len(pair.a), bool))


# Copies with stretches cut out


def cut(a, size, rng, margin=0):
    """One deletion, with at least `margin` residues on each side."""
    start = rng.integers(margin, len(a) - size - margin + 1)
    return _copied(a, np.r_[:start, start + size : len(a)])


def cut_protein(source, rng):
    return cut(source(rng.integers(100, 501), rng), rng.integers(1, 26), rng)


def cut_peptide(source, rng):
    return cut(source(rng.integers(12, 21), rng), 1, rng)


def cut_amplicon(source, rng):
    """The deletion has 1 to 3,000 bases, drawn evenly or, half the time, evenly on a log scale."""
    size = rng.choice([rng.integers(1, 3001), int(3001 ** rng.random())])
    return cut(source(size + rng.integers(100, 401), rng), size, rng, margin=50)


def spliced_gene(source, rng):
    """A gene, and its four exons of 50 to 200 bases joined. Introns run from GT to AG."""
    sizes = np.full(9, 50)  # flank, exon, intron, ..., exon, flank
    sizes[1::2], sizes[2:-1:2] = rng.integers(50, 201, 4), rng.integers(80, 901, 3)
    gene, ends = list(source(sizes.sum(), rng)), sizes.cumsum()
    for start, end in ends[1:7].reshape(3, 2):
        gene[start : start + 2], gene[end - 2 : end] = "GT", "AG"
    return _copied("".join(gene), np.flatnonzero(np.repeat(np.arange(9) % 2, sizes)))


def is_right(pair, pairs):
    """Whether every residue of a cut copy is paired with its own letter."""
    a, b = pair.a.residues, pair.b.residues
    return len(pairs) == len(b) and all(a[i] == b[j] for i, j in pairs.tolist())


# Evolution


def evolved(molecule, a, identity, rng):
    """Substitutions down to about `identity`, and indels in proportion to them."""
    distance = molecule.distance(identity)
    rates = rng.gamma(RATE_SHAPE, 1 / RATE_SHAPE, len(a))
    b, origins = list(molecule.substituted(a, distance * rates, rng)), list(range(len(a)))
    ratio = np.exp(rng.uniform(*np.log(molecule.indel_ratios)))
    count = rng.poisson(EXTRA_INDELS + ratio * distance * len(a))
    odds = np.arange(1, min(LONGEST_INDEL, len(a) // 4) + 1) ** -INDEL_EXPONENT
    for size in 1 + rng.choice(len(odds), count, p=odds / odds.sum()):
        at = rng.integers(len(b) + 1)
        if rng.random() < 0.5:
            del b[at : at + size], origins[at : at + size]
        else:
            b[at:at], origins[at:at] = molecule.random(size, rng), [INSERTED] * size
    return _reference(a, b, origins)


def sequenced(a, error_rate, rng):
    """A noisy read: two errors in three are indels, and long homopolymers often change length."""
    b, origins = [], []
    for base, run in itertools.groupby(range(len(a)), a.__getitem__):
        kept = list(run)
        if rng.random() < error_rate * (len(kept) - 2):
            at = rng.integers(len(kept))
            kept[at : at + 1] = [] if rng.random() < 2 / 3 else [INSERTED, kept[at]]
        for origin in kept:
            error = int(3 * rng.random() / error_rate)  # 0 deletes, 1 inserts, 2 substitutes
            if error == 1:
                b.append("ACGT"[rng.integers(4)])
                origins.append(INSERTED)
            if error != 0:
                b.append("ACGT".replace(base, "")[rng.integers(3)] if error == 2 else base)
                origins.append(origin)
    return _reference(a, b, origins)


def peptide(source, identity, rng):
    return evolved(PROTEIN, source(rng.integers(12, 31), rng), identity, rng)


def protein(source, identity, rng):
    return evolved(PROTEIN, source(rng.integers(100, 501), rng), identity, rng)


def amplicon(source, identity, rng):
    return evolved(DNA, source(rng.integers(200, 501), rng), identity, rng)


def transcript(source, identity, rng):
    """A gene, and the transcript of a relative."""
    gene = spliced_gene(source, rng)
    return _chained(gene, evolved(DNA, gene.b.residues, identity, rng))


def long_read(source, identity, rng):
    """2,000 bases, and a read of 1,000 of a relative's, with 2 to 12 % errors."""
    start = rng.integers(1001)
    region = _copied(source(2000, rng), range(start, start + 1000))
    relative = _chained(region, evolved(DNA, region.b.residues, identity, rng))
    return _chained(relative, sequenced(relative.b.residues, rng.uniform(0.02, 0.12), rng))


# Pairs that tempt an aligner to be too sure


def random_dna(length, at_share, rng):
    """Two unrelated sequences with this share of A and T."""
    shares = np.array([at_share, 1 - at_share, 1 - at_share, at_share]) / 2
    return _unrelated(*("".join(rng.choice(DNA.letters, length, p=shares)) for _ in "ab"))


def tandem_repeat(source, rng):
    """A repeat that lost one or two units, at any place with equal chance. Only it is judged."""
    unit = source(rng.integers(1, 7), rng)
    repeat = cut(unit * rng.integers(5, 16), len(unit) * rng.integers(1, 3), rng)
    left, right = (_unjudged(_copied(source(60, rng), range(60))) for _ in "lr")
    return _joined(left, repeat, right)


def two_domains(molecule, source, identity, judged, rng):
    """A domain at 99 % identity with a deletion, and one at `identity`, in either order.

    Only the one that `judged` names counts: "close" or "distant".
    """
    shortened = cut(source(150, rng), rng.integers(1, 11), rng, margin=10)
    changed = molecule.substituted(shortened.b.residues, np.full(len(shortened.b), 0.01), rng)
    domains = {
        "close": attrs.evolve(shortened, b=Record(changed)),
        "distant": evolved(molecule, source(150, rng), identity, rng),
    }
    parts = [pair if name == judged else _unjudged(pair) for name, pair in domains.items()]
    return _joined(*parts[:: rng.choice([1, -1])])


def shared_domain(molecule, source, identity, rng):
    """One related domain between unrelated flanks, in which any pair is wrong."""
    left, right = _flanks(molecule.random, rng)
    return _joined(left, evolved(molecule, source(150, rng), identity, rng), right)


def flanked(pair, source, rng):
    """A given pair between unrelated flanks."""
    left, right = _flanks(source, rng)
    return attrs.evolve(_joined(left, pair, right), family=pair.family)


def _flanks(source, rng):
    return [_unrelated(*(source(size, rng) for size in rng.integers(20, 151, 2))) for _ in "lr"]


def stretches_of(sequences):
    """A source that cuts its stretches from these sequences."""
    lengths = np.array(list(map(len, sequences)))

    def source(length, rng):
        sequence = sequences[rng.choice(np.flatnonzero(lengths >= length))]
        start = rng.integers(len(sequence) - length + 1)
        return sequence[start : start + length]

    return source
