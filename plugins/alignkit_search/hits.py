"""A hit, and how a scored piece of the database becomes one."""

import math
from collections.abc import Iterator
from typing import Literal, NamedTuple, TypeAlias

import attrs
import numpy as np

from alignkit import Aligner, Alignment, Record
from alignkit.plugin import Floats, reverse_complement
from alignkit_search.alphabet import Codes
from alignkit_search.chance import bit_score
from alignkit_search.database import Piece
from alignkit_search.scheme import Scheme

Strand: TypeAlias = Literal["+", "-"]

_SHORTEST_FLANK = 12


@attrs.frozen
class Hit:
    """A query's best local alignment with one place in the database, as `search` returns it.

    Ranges are 0-based and half-open, on the strands that were given.

    Attributes
    ----------
    query, target
        The names of the two sequences.
    description
        The target's description.
    strand
        "+", or "-" if the rows show the query against the target's reverse complement.
    e_value
        How many hits this good the database is expected to hold by chance.
    bit_score
        The score in bits: chance reaches it about m * n * 2 ** -bit_score times in one pair.
    query_start, query_end, target_start, target_end
        The aligned range of each sequence.
    query_length, target_length
        The lengths of the whole sequences.
    identities
        The number of identical pairs.
    expected_accuracy
        The share of the pairs that are expected to be correct.
    cigar
        The alignment, with the query as the reference sequence.
    query_row, target_row
        The aligned residues, with gaps.
    confidence
        For each column, the probability of its pair, or that its one residue is unpaired.

    Examples
    --------
    >>> from alignkit_search import search
    >>> hits = search("examples/globins.fasta", "examples/globins.fasta", evalue=1)
    >>> hit = hits[1]
    >>> hit.query, hit.target, hit.strand, hit.identities
    ('1GDJ', '2HHB_A', '+', 22)
    >>> len(hit.confidence) == len(hit.query_row)
    True
    """

    query: str
    target: str
    description: str
    strand: Strand
    e_value: float
    bit_score: float
    query_start: int
    query_end: int
    query_length: int
    target_start: int
    target_end: int
    target_length: int
    identities: int
    expected_accuracy: float
    cigar: str
    query_row: str
    target_row: str
    confidence: Floats = attrs.field(repr=False, eq=attrs.cmp_using(np.array_equal), hash=False)

    def overlaps(self, other: "Hit") -> bool:
        """Whether another hit, on the same strand, covers over half of this one's target range.

        Parameters
        ----------
        other
            A hit in the same target, which is not checked.
        """
        shared = min(self.target_end, other.target_end) - max(self.target_start, other.target_start)
        return self.strand == other.strand and 2 * shared > self.target_end - self.target_start


class Rank(NamedTuple):
    """A sort key: the best candidate first, and ties by their place in the database."""

    demerit: float
    target: int
    start: int
    length: int
    strand: Strand


class Candidate(NamedTuple):
    """A piece that may hold a hit. `codes` are its letters as they were scored, with masking.

    `depth` is that of its score (see chance.py). `merit` adds the log of the target's weight from
    `Strategy.shares`, so that the E-value is exp(-merit) times the total weight of all targets.
    """

    merit: float
    depth: float
    strand: Strand
    piece: Piece
    codes: Codes

    @property
    def rank(self) -> Rank:
        return Rank(-self.merit, self.piece.number, self.piece.start, len(self.codes), self.strand)

    def flanks(self, hit: Hit) -> Iterator["Candidate"]:
        """The rest of the piece on each side of its hit, to be searched for further hits.

        Each gets a part of the piece's weight by its length, and has no depth until it is scored.
        """
        piece, size = self.piece, len(self.codes)
        for start, end in (0, hit.target_start - piece.start), (hit.target_end - piece.start, size):
            if end - start >= _SHORTEST_FLANK:
                part = piece._replace(start=piece.start + start, residues=piece.residues[start:end])
                merit = self.merit - self.depth + math.log((end - start) / size)
                yield Candidate(merit, 0, self.strand, part, self.codes[start:end])


def reverse_complement_codes(codes: Codes) -> Codes:
    return np.array([3, 2, 1, 0, 4], np.uint8)[codes[::-1]]


def align(
    aligner: Aligner, scheme: Scheme, query: Record, codes: Codes, found: Candidate, e_value: float
) -> Hit | None:
    """The hit, unless no pair scores above 0. `codes` are the query's, as it was scored."""
    piece, forward = found.piece, found.strand == "+"
    target = Record(piece.residues if forward else reverse_complement(piece.residues), piece.name)
    target_codes = found.codes if forward else reverse_complement_codes(found.codes)
    alignment = _alignment(aligner, scheme, query, target, codes, target_codes)
    if not len(alignment.pairs):
        return None
    start, end = alignment.b_span
    if not forward:
        start, end = len(target) - end, len(target) - start
    return Hit(
        query.name,
        piece.name,
        piece.description,
        found.strand,
        e_value,
        bit_score(found.depth, len(query), len(target)),
        *alignment.a_span,
        len(query),
        piece.start + start,
        piece.start + end,
        piece.length,
        alignment.digits.count("1"),
        alignment.expected_accuracy,
        alignment.cigar,
        *alignment.rows,
        alignment.column_confidence,
    )


def _alignment(
    aligner: Aligner, scheme: Scheme, a: Record, b: Record, a_codes: Codes, b_codes: Codes
) -> Alignment:
    """The optimal alignment, or the masked sequences' if the two share no pair.

    In that case a low-complexity region has drawn the alignment away from the hit that was scored.
    """
    ensemble = aligner.ensemble(a, b)
    whole = ensemble.optimal()
    if max(a_codes.max(), b_codes.max()) < scheme.alphabet.unknown:
        return whole
    masked = attrs.evolve(ensemble, problem=scheme.problem(a_codes, b_codes)).optimal()
    partners = np.full(len(a), -1)
    partners[whole.pairs[:, 0]] = whole.pairs[:, 1]
    return whole if (partners[masked.pairs[:, 0]] == masked.pairs[:, 1]).any() else masked
