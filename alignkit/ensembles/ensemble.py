"""The ensemble: the probability distribution over all alignments of two sequences."""

import math
import os
from typing import Any

import attrs
import numpy as np

from alignkit.backends import choice
from alignkit.backends import numpy as numpy_backend
from alignkit.backends.backend import Backend
from alignkit.backends.sampler import Sampler
from alignkit.ensembles.alignment import Alignment
from alignkit.ensembles.codons import to_indices
from alignkit.ensembles.cut import rows_to_origin, to_cut, to_origin
from alignkit.ensembles.distance import k_optimal
from alignkit.ensembles.samples import Samples
from alignkit.model.model import Model
from alignkit.problem import Paths, Problem
from alignkit.problem.counts import Counts, GapCounts
from alignkit.problem.posterior import Posterior
from alignkit.problem.traces import Traces, checked_trace
from alignkit.sequences.identity import comparable
from alignkit.sequences.record import Record
from alignkit.sequences.translated import TranslatedView, translated
from alignkit.sequences.view import Strand, View, Views, relative_strand
from alignkit.support.arrays import Floats, Ints, read_only
from alignkit.support.cached import cached
from alignkit.support.errors import InputError, OptionError, probability, whole_number
from alignkit.support.memory import require_memory
from alignkit.support.precision import require_precision
from alignkit.support.threads import mapped_ahead

_BYTES_PER_SAMPLE = 100  # at the least: an offset, a score and a few runs


@attrs.frozen(eq=False, repr=False, slots=False)
class Ensemble:
    """All alignments of `a` and `b` under a model. Each table is computed once, when needed.

    Every alignment has a probability, which rises with its score, and each method asks one
    question of that distribution. Get an ensemble from `alignkit.ensemble` or `Aligner.ensemble`.

    Attributes
    ----------
    a, b : Record
        The two sequences. On the minus strand, `b` is the reverse complement of the one given.
    model : Model
        The scoring, gap costs and other settings that were chosen for them.
    problem : Problem
        The sequences under the model, as the arrays that a backend takes.
    engine : Backend
        The backend that computes for `problem`. `backend` is its name.
    sampler : Sampler
        What `sample` draws with.

    Examples
    --------
    >>> import alignkit as ak
    >>> ensemble = ak.ensemble("CPSGCTNFKCA", "CPTGNYKCA", scoring="blosum62")
    >>> round(ensemble.log_z, 1), ensemble.optimal_score
    (13.0, 37.0)
    >>> ensemble.mea().rows
    ('CPSGCTNFKCA', 'CPTG--NYKCA')
    """

    a: Record
    b: Record
    model: Model
    problem: Problem
    engine: Backend
    sampler: Sampler
    _auto_backend: bool = attrs.field(default=False, kw_only=True)
    _views: Views | None = attrs.field(default=None, kw_only=True)

    def __getstate__(self) -> dict[str, Any]:
        """The fields, without the tables that were computed."""
        return attrs.asdict(self, recurse=False)

    def __setstate__(self, state: dict[str, Any]) -> None:
        vars(self).update({"_auto_backend": False, "_views": None} | state)  # older pickles

    @property
    def views(self) -> Views:
        """How `a` and `b` were read: the sequences as given, and the maps back to them."""
        return self._views or (View(self.a), View(self.b))

    @property
    def strand(self) -> Strand:
        """The strand of `b`: "-" if its reverse complement is aligned, and otherwise "+".

        In translated DNA either sequence may be turned, and it is "-" if just one is.
        """
        return relative_strand(*self.views)

    @property
    def translated(self) -> bool:
        """Whether DNA is aligned as amino acids. Its translation then stands as `a` or `b`."""
        return bool(self._views and translated(self._views))

    @property
    def frames(self) -> tuple[int | None, int | None]:
        """The reading frame of `a` and of `b`, from -3 to 3 as in BLAST; None if not translated."""
        a, b = (x.frame if isinstance(x, TranslatedView) else None for x in self.views)
        return a, b

    @property
    def strand_in_doubt(self) -> bool:
        """Whether both strands were tried, and neither fits decisively better.

        `b` is then aligned as given, and all probabilities assume that this is right.
        """
        return any(view.in_doubt for view in self.views)

    @property
    def backend(self) -> str:
        """The name of the backend that computes for this ensemble."""
        return self.engine.label

    @property
    def approximate(self) -> bool:
        """Whether it holds only the alignments within a band, as the option `band` asks."""
        return self.problem.band is not None

    @cached
    def edge_probability(self) -> float:
        """The expected number of pairs on the edge of the band, up to 1; without a band, 0.

        It bounds the probability that an alignment touches the edge. Unless it is small, better
        alignments may lie outside.
        """
        band = self.problem.band
        return min(float(band.edge(self._posterior)[1].sum()), 1.0) if band else 0.0

    @property
    def log_z(self) -> float:
        """The natural log of the partition function Z, the summed weight of all alignments."""
        return self._posterior.log_z

    @cached
    def optimal_score(self) -> float:
        """The score of `optimal()`. Finding the score alone takes less time and memory."""
        return self._finite(self.engine.optimal_score(self.problem))

    @cached
    def looks_unrelated(self) -> bool:
        """Whether the sequences are no more alike than chance would make them.

        It depends on the sequences alone. It is False where the test does not apply: for an empty
        sequence, and under a scoring that is for neither proteins nor nucleic acids.
        """
        from alignkit.relatedness import look_unrelated, looks_unrelated_along

        if not all(view.matched for view in translated(self.views)):
            return True
        texts = [record.residues for record in self._aligned]
        molecule = self.model.scoring.molecule
        if self.problem.band:
            return looks_unrelated_along(self.problem.band, texts, molecule, self.engine)
        return bool(look_unrelated(texts, molecule, self.engine)[0])

    def match_probabilities(self) -> Floats:
        """Return the posterior probability of every pair of residues.

        Returns
        -------
        numpy.ndarray
            Read-only, (m, n). Entry [i, j] is the probability that residue i of `a` is aligned with
            residue j of `b`. For long sequences, `probable_pairs` takes far less memory.

        Examples
        --------
        >>> import alignkit as ak
        >>> ensemble = ak.ensemble("CPSGCTNFKCA", "CPTGNYKCA", scoring="blosum62")
        >>> table = ensemble.match_probabilities()
        >>> table.shape, round(float(table[0, 0]), 2)
        ((11, 9), 0.98)
        """
        return self._dense

    def probable_pairs(self, threshold: float = 1e-3) -> tuple[Ints, Floats]:
        """List the pairs above a probability, without making an m x n table.

        Parameters
        ----------
        threshold : float
            Pairs at or below this probability are left out.

        Returns
        -------
        pairs : numpy.ndarray
            Positions (i in `a`, j in `b`), (p, 2).
        probabilities : numpy.ndarray
            The match probability of each, (p,).

        Examples
        --------
        >>> import alignkit as ak
        >>> ensemble = ak.ensemble("CPSGCTNFKCA", "CPTGNYKCA", scoring="blosum62")
        >>> pairs, probabilities = ensemble.probable_pairs(0.9)
        >>> pairs.tolist()
        [[0, 0], [1, 1], [2, 2], [6, 4], [7, 5], [8, 6], [9, 7], [10, 8]]
        """
        pairs, probabilities = self._posterior.above(probability("threshold", threshold))
        if not self._cut:
            return pairs, probabilities
        pairs = to_origin(self, pairs)
        order = pairs[:, 0].argsort(kind="stable")
        return pairs[order], probabilities[order]

    def unpaired_probabilities(self) -> tuple[Floats, Floats]:
        """Return the probability that each residue has no partner.

        Returns
        -------
        in_a, in_b : numpy.ndarray
            A value for each residue of `a`, (m,), and of `b`, (n,).

        Examples
        --------
        >>> import alignkit as ak
        >>> ensemble = ak.ensemble("CPSGCTNFKCA", "CPTGNYKCA", scoring="blosum62")
        >>> in_a, in_b = ensemble.unpaired_probabilities()
        >>> [round(p, 1) for p in in_a.tolist()]
        [0.0, 0.0, 0.0, 0.1, 0.9, 0.9, 0.1, 0.0, 0.0, 0.0, 0.0]
        """
        in_a, in_b = self._posterior.paired()
        return (1 - rows_to_origin(self, in_a)).clip(0, 1), (1 - in_b).clip(0, 1)

    def optimal(self) -> Alignment:
        """Return the alignment with the highest score. On a tie, gaps lie as early as they can.

        Examples
        --------
        >>> import alignkit as ak
        >>> ensemble = ak.ensemble("CPSGCTNFKCA", "CPTGNYKCA", scoring="blosum62")
        >>> print(ensemble.optimal())
        CPSGCTNFKCA
        CPTG--NYKCA
        >>> ensemble.optimal().score
        37.0
        """
        return Alignment._of(self, self._optimal_pairs)

    def mea(self, threshold: float = 0.0) -> Alignment:
        """Return the maximum expected accuracy (MEA) alignment.

        That is the one with the most pairs expected to be correct. It need not have the highest
        score.

        Parameters
        ----------
        threshold : float
            Each pair counts for its probability less this, and no pair below it is kept. A higher
            threshold gives fewer, surer pairs.

        Examples
        --------
        >>> import alignkit as ak
        >>> ensemble = ak.ensemble("CPSGCTNFKCA", "CPTGNYKCA", scoring="blosum62")
        >>> print(ensemble.mea())
        CPSGCTNFKCA
        CPTG--NYKCA
        >>> len(ensemble.mea().pairs), len(ensemble.mea(threshold=0.9).pairs)
        (9, 8)
        """
        pairs = self._posterior.mea(probability("threshold", threshold))
        if self.problem.a.partners is not None:  # a threshold of 1 would drop even the anchors
            pairs = np.unique(np.vstack([self.problem.anchors(), pairs]), axis=0)
        return Alignment._of(self, pairs)

    def sample(
        self, count: int, seed: int | None = None, *, skip: int = 0, threads: int = 1
    ) -> Samples:
        """Draw alignments at random, each with its probability.

        Parameters
        ----------
        count : int
            How many to draw.
        seed : int, optional
            Defines one endless series of samples. By default a fresh seed is made, and kept in the
            result.
        skip : int
            Where in that series to start.
        threads : int
            How many threads draw. The samples stay the same.

        Raises
        ------
        InputError
            If log Z is not finite, or rounding would spoil the probabilities.

        Examples
        --------
        >>> import alignkit as ak
        >>> ensemble = ak.ensemble("CPSGCTNFKCA", "CPTGNYKCA", scoring="blosum62")
        >>> samples = ensemble.sample(100, seed=1)
        >>> len(samples), samples[99] == ensemble.sample(1, seed=1, skip=99)[0]
        (100, True)
        """
        count, skip = whole_number("count", count), whole_number("skip", skip)
        threads = whole_number("threads", threads, least=1)
        seed = int.from_bytes(os.urandom(6)) if seed is None else whole_number("seed", seed)
        if seed >= 2**64:
            raise OptionError("seed", f"must be less than 2**64, not {seed}")
        require_memory(count * _BYTES_PER_SAMPLE, self.problem.memory, f"{count} samples")
        if skip + count >= 2**63:
            raise OptionError("skip", f"and the count must add up to less than 2**63, not {skip}")
        _ = self._posterior  # raises InputError if the probabilities cannot be trusted

        def draw(numbers: range) -> Traces:
            return self.sampler.draw(self.problem, self.engine, numbers, seed)

        numbers, share = range(skip, skip + count), -(-count // threads)
        if share == count:
            return Samples(self, draw(numbers), seed)
        shares = [numbers[at : at + share] for at in range(0, count, share)]
        parts = mapped_ahead(draw, shares, threads, ahead=threads)
        return Samples(self, Traces.joined(list(parts)), seed)

    def alignment(self, given: Any, *, start: tuple[int, int] | None = None) -> Alignment:
        """Take an alignment of your own, to learn its score, probability and confidence.

        Parameters
        ----------
        given : object
            A list of (i, j) pairs, two gapped rows, a CIGAR, a digit string, or an alignment of
            alignkit or Biopython.
        start : tuple of int, optional
            The positions in `a` and `b` at which rows, a CIGAR or digits begin. Without it they
            must cover both sequences in full.

        Raises
        ------
        InputError
            If the alignment does not fit the sequences.

        Examples
        --------
        >>> import alignkit as ak
        >>> ensemble = ak.ensemble("CPSGCTNFKCA", "CPTGNYKCA", scoring="blosum62")
        >>> own = ensemble.alignment(("CPSGCTNFKCA", "CPT--GNYKCA"))
        >>> own.cigar, own.score
        ('3M2D6M', 29.0)
        >>> own == ensemble.alignment("3M2D6M")
        True
        """
        from alignkit.ensembles.given import pairs_of

        return Alignment._of(self, pairs_of(given, self, start))

    def anchored(self, pairs: Any) -> "Ensemble":
        """Return the ensemble of only those alignments that hold some pairs.

        Parameters
        ----------
        pairs : list of tuple, or Alignment
            The anchors (i, j), in any order. They add to any that this ensemble has.

        Raises
        ------
        InputError
            If a pair lies outside the sequences, or no alignment can hold them all.

        Examples
        --------
        >>> import alignkit as ak
        >>> ensemble = ak.ensemble("CPSGCTNFKCA", "CPTGNYKCA", scoring="blosum62")
        >>> print(ensemble.anchored([(5, 3)]).optimal())
        CPSGCTNFKCA
        CPT--GNYKCA
        """
        shape = self.problem.shape
        given = to_cut(self, to_indices(self, getattr(pairs, "pairs", pairs)))
        every = np.unique(np.vstack([self.problem.anchors(), given]), axis=0)
        problem = self.problem.anchored(checked_trace(every, shape))
        if self._auto_backend:
            return attrs.evolve(self, problem=problem, engine=self.engine_for(problem))
        return attrs.evolve(self, problem=problem, engine=choice.choose([self.engine], problem))

    def engine_for(self, problem: Problem) -> Backend:
        """The backend for a problem that you have derived from this ensemble's.

        Parameters
        ----------
        problem : Problem
            Such as `problem` with other scores, or with anchors.

        Returns
        -------
        Backend
            `engine` if that supports the problem, or else the best installed backend that does.

        Examples
        --------
        >>> import alignkit as ak
        >>> ensemble = ak.ensemble("HEAGAWGHEE", "PAWHEAE", scoring="blosum62")
        >>> backwards = ensemble.problem.reversed()
        >>> ensemble.engine_for(backwards).optimal_score(backwards) == ensemble.optimal_score
        True
        """
        return choice.keep_or_replace(self.engine, problem)

    def expected_counts(self) -> Counts:
        """Return how often each substitution and gap occurs, on average over all alignments.

        These counts are the gradient of kT log Z with respect to the scores. Positions are those
        of `problem`, which on a circle count from the cut.

        Raises
        ------
        OptionError
            If the recursion counts an alignment more than once, as Miyazawa's do.

        Examples
        --------
        >>> import alignkit as ak
        >>> ensemble = ak.ensemble("CPSGCTNFKCA", "CPTGNYKCA", scoring="blosum62")
        >>> counts = ensemble.expected_counts()
        >>> round(float(counts.a.opening.sum()), 1)  # interior gaps that skip residues of a
        1.0
        """
        if self.problem.paths is not Paths.TRACES:
            name = self.model.recursion.label
            raise OptionError("recursion", f"{name!r} has no expected counts: it repeats traces")
        posterior, along_a = self.engine.events(self.problem)
        self._checked(posterior)
        _, along_b = self.engine.events(self.problem.transposed())
        in_a, in_b = posterior.paired()
        a, b = GapCounts.from_events(along_a, in_a), GapCounts.from_events(along_b, in_b)
        return Counts(a, b, posterior, self.problem.pairs)

    def k_optimal(
        self, reference: Any = None, max_distance: int | None = None
    ) -> dict[int, Alignment]:
        """Find the best alignment at each distance from a baseline alignment (SubOpt).

        The distance between two alignments is the number of pairs that only one of them holds.

        Parameters
        ----------
        reference : object, optional
            The baseline alignment, in any form that `alignment` takes. By default `optimal()`.
        max_distance : int, optional
            The largest distance to try. A limit is far faster on long sequences.

        Returns
        -------
        dict
            The best `Alignment` at each distance that some alignment has, nearest first.

        Examples
        --------
        >>> import alignkit as ak
        >>> ensemble = ak.ensemble("CPSGCTNFKCA", "CPTGNYKCA", scoring="blosum62")
        >>> {k: found.score for k, found in ensemble.k_optimal(max_distance=3).items()}
        {0: 37.0, 1: 21.0, 2: 29.0, 3: 22.0}
        """
        return k_optimal(self, reference, max_distance)

    @property
    def _cut(self) -> int:
        """The position in `a` that comes first in `problem`."""
        return (self._views and self._views[0].cut) or 0

    @property
    def _aligned(self) -> tuple[Record, Record]:
        """The sequences of `problem`."""
        return self.views[0].aligned if self._cut else self.a, self.b

    @cached
    def _posterior(self) -> Posterior:
        return self._checked(self.engine.posterior(self.problem))

    @cached
    def _dense(self) -> Floats:
        return read_only(rows_to_origin(self, self._posterior.dense()))

    @cached
    def _optimal_pairs(self) -> Ints:
        pairs = self.engine.optimal(self.problem)
        if not len(pairs):
            self._finite(self.optimal_score)
        return pairs

    @cached
    def _letters(self) -> tuple[bytes, bytes]:
        """Both sequences in the form in which identical residues are equal bytes."""
        return comparable(*self._aligned, self.model.scoring.molecule)

    def _log_probabilities(self, traces: Traces, scores: Floats) -> Floats:
        if self.problem.paths is Paths.TRACES:
            weights = scores / self.problem.kt
        else:
            weights = numpy_backend.weigh(self.problem, traces, numpy_backend.Sum(self.problem.kt))
        return np.minimum(weights - self.log_z, 0.0)

    def _checked(self, posterior: Posterior) -> Posterior:
        """Return the posterior, or raise InputError if its probabilities cannot be trusted."""
        log_z = self._finite(posterior.log_z)
        require_precision(log_z, self.problem.shape, self.model.temperature)
        return posterior

    def _finite(self, total: float) -> float:
        """Return an optimal score or log Z, or raise InputError to say why it is not finite."""
        if total == -math.inf and len(self.problem.anchors()):
            outside = ", or lies outside the band" * self.approximate
            raise InputError(f"no alignment is possible: an anchor is a forbidden pair{outside}")
        if not math.isfinite(total):
            raise InputError(f"scoring {self.model.scoring.label!r} gave scores out of range")
        return total

    def __repr__(self) -> str:
        names = f"{self.a.name!r} and {self.b.name!r}"
        band = ", approximate" * self.approximate
        return f"<Ensemble of {names}: {self.model.scoring.label}, {self.model.mode}{band}>"

    def _repr_mimebundle_(self, **_: Any) -> dict[str, str]:
        from alignkit.ensembles.display import notebook_bundle

        return notebook_bundle(self, None)
