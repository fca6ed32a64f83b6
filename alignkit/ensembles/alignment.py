"""One alignment, with its score and the probability of each column."""

from typing import TYPE_CHECKING, Any

import attrs
import numpy as np
from numpy.typing import NDArray

from alignkit.ensembles.codons import to_bases, to_indices
from alignkit.ensembles.cut import to_cut, to_origin
from alignkit.problem import spelling
from alignkit.problem.traces import Traces
from alignkit.sequences.identity import compatibility
from alignkit.sequences.record import Record
from alignkit.sequences.translated import TranslatedView
from alignkit.sequences.view import Strand
from alignkit.support.arrays import Floats, Ints, read_only
from alignkit.support.cached import cached

if TYPE_CHECKING:
    import Bio.Align

    from alignkit.ensembles.ensemble import Ensemble


def _own_copy(pairs: Ints) -> Ints:
    return read_only(np.array(pairs, np.int64))


@attrs.frozen(eq=False, repr=False, slots=False, getstate_setstate=True)
class Alignment:
    """One alignment of two sequences, with its score and the probability of each column.

    Get one from `alignkit.align`, or from an ensemble's `mea`, `optimal` or `sample`. For one of
    your own, use `Ensemble.alignment`. A global alignment covers both sequences; a local one runs
    from its first pair to its last. Alignments of the same sequences are equal if their pairs are.

    Attributes
    ----------
    ensemble : Ensemble
        The ensemble that gives it its score and probabilities.
    pairs : numpy.ndarray
        The aligned positions (i in `a`, j in `b`), counted from 0, (p, 2). On a circle, i starts
        again from 0 at the origin. In translated DNA a position is that of a codon's first base,
        in the sequence as given.

    Examples
    --------
    >>> import alignkit as ak
    >>> alignment = ak.align("CPSGCTNFKCA", "CPTGNYKCA", scoring="blosum62")
    >>> alignment.rows
    ('CPSGCTNFKCA', 'CPTG--NYKCA')
    >>> alignment.cigar, alignment.digits, alignment.score, round(alignment.identity, 2)
    ('4M2D5M', '11213312111', 37.0, 0.78)
    >>> alignment.pairs[0].tolist(), round(float(alignment.confidence[0]), 2)
    ([0, 0], 0.98)
    """

    ensemble: "Ensemble"
    pairs: Ints = attrs.field(converter=_own_copy)

    @classmethod
    def _of(cls, ensemble: "Ensemble", pairs: Ints) -> "Alignment":
        """From pairs as the problem counts them."""
        return cls(ensemble, to_bases(ensemble, to_origin(ensemble, pairs)))

    @property
    def _in_problem(self) -> Ints:
        """`pairs` as the problem counts them."""
        return to_cut(self.ensemble, self.indices)

    @property
    def indices(self) -> Ints:
        """`pairs` as indices into `a`, `b` and `match_probabilities()`.

        They differ from `pairs` only in translated DNA, where they count amino acids.
        """
        return to_indices(self.ensemble, self.pairs) if self.ensemble.translated else self.pairs

    @property
    def a(self) -> Record:
        """The first sequence."""
        return self.ensemble.a

    @property
    def b(self) -> Record:
        """The second sequence; on the minus strand, its reverse complement."""
        return self.ensemble.b

    @property
    def strand(self) -> Strand:
        """The strand of `b`. On "-", `rows`, `cigar` and `pairs` hold its reverse complement."""
        return self.ensemble.strand

    @cached
    def confidence(self) -> Floats:
        """The match probability of each pair, (p,)."""
        return read_only(self.ensemble._posterior.at(self._in_problem))

    @cached
    def column_confidence(self) -> Floats:
        """For each column, the probability of its pair, or that its one residue is unpaired."""
        i, j = self.columns.T
        unpaired_a, unpaired_b = self.ensemble.unpaired_probabilities()
        found = np.empty(len(i))
        found[(i >= 0) & (j >= 0)] = self.confidence
        found[j < 0], found[i < 0] = unpaired_a[i[j < 0]], unpaired_b[j[i < 0]]
        return read_only(found)

    @property
    def expected_accuracy(self) -> float:
        """The expected share of its pairs that are correct; 0 if it has none."""
        return float(self.confidence.mean(dtype=float)) if len(self.pairs) else 0.0

    @cached
    def score(self) -> float:
        """The sum of its pair scores less its gap costs, in the scoring's units."""
        return float(self.ensemble.engine.scores(self.ensemble.problem, self._trace)[0])

    @cached
    def log_probability(self) -> float:
        """The natural log of its probability in the ensemble."""
        return float(self.ensemble._log_probabilities(self._trace, np.array([self.score]))[0])

    @property
    def identity(self) -> float:
        """The share of its pairs that are identical; 0 if it has none.

        An unknown residue (X; in a nucleic acid also N and I) is not even identical to itself.
        """
        return self.digits.count("1") / len(self.pairs) if len(self.pairs) else 0.0

    @cached
    def compatible(self) -> NDArray[np.bool_]:
        """For each pair, whether it is identical or an ambiguity code fits, as R fits G, (p,)."""
        a, b = (np.frombuffer(letters, np.uint8) for letters in self.ensemble._letters)
        table = compatibility(self.ensemble.model.scoring.molecule)
        i, j = self._in_problem.T
        fits: NDArray[np.bool_] = read_only(table[a[i], b[j]])
        return fits

    @property
    def a_span(self) -> tuple[int, int]:
        """The half-open range of `a` that the rows cover.

        If they cross the origin of a circle it ends beyond the length of `a`, as in GFF3. In
        translated DNA it is a range of bases of the sequence as given, as is `b_span`.
        """
        return self._in_bases(0)

    @property
    def b_span(self) -> tuple[int, int]:
        """The half-open range of `b` that the rows cover."""
        return self._in_bases(1)

    @property
    def index_spans(self) -> tuple[tuple[int, int], tuple[int, int]]:
        """`a_span` and `b_span`, but counted as `indices` are."""
        start, end = self._span(0)
        if self.ensemble._cut:
            moved = (start + self.ensemble._cut) % len(self.a)
            start, end = moved, moved + end - start
        return (start, end), self._span(1)

    @cached
    def cigar(self) -> str:
        """M, I and D, with `a` as the reference sequence: D consumes `a`, and I consumes `b`."""
        return spelling.to_cigar(self._operations)

    @cached
    def digits(self) -> str:
        """A digit for each column: 1 a match, 2 a mismatch, 3 a gap in `b`, 4 a gap in `a`."""
        a, b = self.ensemble._letters
        return spelling.to_digits(self._operations, a[self._span(0)[0] :], b[self._span(1)[0] :])

    @cached
    def columns(self) -> Ints:
        """The index into `a` and into `b` of each column, or -1 for a gap, (length, 2)."""
        columns = spelling.to_columns(self.digits, (self._span(0)[0], self._span(1)[0]))
        return read_only(np.where(columns < 0, -1, to_origin(self.ensemble, columns)))

    @cached
    def rows(self) -> tuple[str, str]:
        """The two gapped strings, in the letters that were given."""
        padded = self.a.residues + "-", self.b.residues + "-"
        top, bottom = (
            "".join([letters[at] for at in positions])
            for letters, positions in zip(padded, self.columns.T.tolist(), strict=True)
        )
        return top, bottom

    @cached
    def codon_rows(self) -> tuple[str | None, str | None]:
        """`rows` with a codon for each amino acid and "---" for a gap; None if not translated."""
        top, bottom = (
            "".join([view.codons[at] if at >= 0 else "---" for at in positions])
            if isinstance(view, TranslatedView)
            else None
            for view, positions in zip(self.ensemble.views, self.columns.T.tolist(), strict=True)
        )
        return top, bottom

    def to_biopython(self) -> "Bio.Align.Alignment":
        """Convert to a `Bio.Align.Alignment`. `Ensemble.alignment` converts back.

        The result has the `score`, and `column_confidence` as its column annotation "confidence".
        Its sequences are as they were aligned: turned on the minus strand, and a circle cut open.

        Examples
        --------
        >>> import alignkit as ak
        >>> ensemble = ak.ensemble("CPSGCTNFKCA", "CPTGNYKCA", scoring="blosum62")
        >>> converted = ensemble.optimal().to_biopython()
        >>> converted[1], converted.score
        ('CPTG--NYKCA', 37.0)
        >>> ensemble.alignment(converted) == ensemble.optimal()
        True
        """
        from alignkit.ensembles.biopython import to_biopython

        return to_biopython(self)

    @cached
    def _trace(self) -> Traces:
        return Traces.from_pairs([self._in_problem])

    @cached
    def _operations(self) -> list[tuple[int, str]]:
        return spelling.steps(self.ensemble.problem, self._trace.runs)

    def _in_bases(self, axis: int) -> tuple[int, int]:
        span = self.index_spans[axis]
        return self.ensemble.views[axis].span(*span) if self.ensemble.translated else span

    def _span(self, axis: int) -> tuple[int, int]:
        problem = self.ensemble.problem
        if not problem.local:
            return 0, problem.shape[axis]
        if not len(self.pairs):
            return 0, 0
        first, last = self._in_problem[[0, -1], axis].tolist()
        return first, last + 1

    def _key(self) -> tuple[str, str, bytes]:
        return self.a.residues, self.b.residues, self.pairs.tobytes()

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Alignment) and self._key() == other._key()

    def __hash__(self) -> int:
        return hash(self._key())

    def __str__(self) -> str:
        return "\n".join(self.rows)

    def __repr__(self) -> str:
        cigar = self.cigar if len(self.cigar) <= 40 else self.cigar[:37] + "..."
        names = f"{self.a.name!r} and {self.b.name!r}"
        band = ", approximate" * self.ensemble.approximate
        return f"<Alignment of {names}: {cigar or 'empty'}, score {self.score:g}{band}>"

    def _repr_mimebundle_(self, **_: Any) -> dict[str, str]:
        from alignkit.ensembles.display import notebook_bundle

        return notebook_bundle(self.ensemble, self)
