"""A hit, and how a scored piece of the database becomes one."""

import attrs
import numpy as np

from alignkit import Aligner, Alignment, Record
from alignkit.plugin import Floats, Frame, reverse_complement
from alignkit_search.alphabet import Codes
from alignkit_search.candidates import Candidate
from alignkit_search.queries import Queries, Strand
from alignkit_search.scheme import Scheme


@attrs.frozen
class Hit:
    """A query's best local alignment with one place in the database, as `search` returns it.

    Ranges are 0-based and half-open, on the strands that were given. In a translated search the
    ranges and lengths of DNA count bases, while the rows and all the rest are of amino acids.

    Attributes
    ----------
    query, target
        The names of the two sequences.
    description
        The target's description.
    strand
        "+", or "-" if the rows show the query against the target's reverse complement. In a
        translated search, "-" if just one of the frames is negative.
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
    query_frame, target_frame
        The reading frame as BLAST numbers it, from -3 to 3; 0 for what was not translated.
    mismatches
        The number of pairs that differ, not counting those where an ambiguity code fits.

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
    query_frame: int = 0
    target_frame: int = 0
    mismatches: int = 0

    def overlaps(self, other: "Hit") -> bool:
        """Whether a hit of the same strand and frames covers over half of this one's target range.

        Parameters
        ----------
        other
            A hit in the same target, which is not checked.
        """
        shared = min(self.target_end, other.target_end) - max(self.target_start, other.target_start)
        ours, theirs = ((x.strand, x.query_frame, x.target_frame) for x in (self, other))
        return ours == theirs and 2 * shared > self.target_end - self.target_start


def align(
    aligner: Aligner,
    scheme: Scheme,
    queries: Queries,
    number: int,
    found: Candidate,
    e_value: float,
) -> Hit | None:
    """The hit of query `number`, unless no pair scores above 0. Ranges still count residues."""
    piece, (strand, frame), record = found.piece, found.orientation, queries.records[number]
    row = queries.row(number, found.orientation._replace(strand="+"))
    query, forward = Record(queries.residues[row], record.name), strand == "+"
    target = Record(piece.residues if forward else reverse_complement(piece.residues), piece.name)
    if found.exact is None:
        codes = found.codes if forward else _reverse_complement_codes(found.codes)
        alignment = _alignment(aligner, scheme, query, target, queries.codes.sequence(row), codes)
    else:
        start = found.exact if forward else len(target) - found.exact - len(query)
        alignment = aligner.ensemble(query, target).alignment(f"{len(query)}M", start=(0, start))
    if not len(alignment.pairs):
        return None
    start, end = alignment.b_span
    if not forward:
        start, end = len(target) - end, len(target) - start
    return Hit(
        record.name,
        piece.name,
        piece.description,
        strand,
        e_value,
        found.bits,
        *alignment.a_span,
        len(record),
        piece.start + start,
        piece.start + end,
        piece.length,
        alignment.digits.count("1"),
        alignment.expected_accuracy,
        alignment.cigar,
        *alignment.rows,
        alignment.column_confidence,
        frame,
        piece.frame,
        int(np.count_nonzero(~alignment.compatible)),
    )


def in_bases(hit: Hit) -> Hit:
    """The hit with the range of each translated sequence mapped back to its DNA."""
    if hit.query_frame:
        start, end = Frame(hit.query_frame, "", hit.query_length).span(
            hit.query_start, hit.query_end
        )
        hit = attrs.evolve(hit, query_start=start, query_end=end)
    if hit.target_frame:
        start, end = Frame(hit.target_frame, "", hit.target_length).span(
            hit.target_start, hit.target_end
        )
        hit = attrs.evolve(hit, target_start=start, target_end=end)
    return attrs.evolve(hit, strand="-") if (hit.query_frame < 0) != (hit.target_frame < 0) else hit


def _reverse_complement_codes(codes: Codes) -> Codes:
    return np.array([3, 2, 1, 0, 4], np.uint8)[codes[::-1]]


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
