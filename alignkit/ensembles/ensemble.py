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
from alignkit.ensembles.distance import k_optimal
from alignkit.ensembles.samples import Samples
from alignkit.model.model import Model
from alignkit.problem import Paths, Problem
from alignkit.problem.counts import Counts, GapCounts
from alignkit.problem.posterior import Posterior
from alignkit.problem.traces import Traces, checked_pairs, checked_trace
from alignkit.sequences.molecule import comparable
from alignkit.sequences.record import Record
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

    Made by `alignkit.ensemble` or `Aligner.ensemble`.

    Attributes
    ----------
    a, b : Record
        The two sequences.
    model : Model
        The scoring, gap costs and other settings that were chosen for them.
    problem : Problem
        The sequences under the model, as the arrays that a backend takes.
    engine : Backend
        The backend that computes for `problem`. `backend` is its name.
    sampler : Sampler
        What `sample` draws with.
    """

    a: Record
    b: Record
    model: Model
    problem: Problem
    engine: Backend
    sampler: Sampler
    _auto_backend: bool = attrs.field(default=False, kw_only=True)

    def __getstate__(self) -> dict[str, Any]:
        """The fields, without the tables that were computed."""
        return attrs.asdict(self, recurse=False)

    def __setstate__(self, state: dict[str, Any]) -> None:
        vars(self).update({"_auto_backend": False} | state)  # which an older pickle lacks

    @property
    def backend(self) -> str:
        """The name of the backend that computes for this ensemble."""
        return self.engine.label

    @property
    def log_z(self) -> float:
        """The natural log of the partition function."""
        return self._posterior.log_z

    @cached
    def optimal_score(self) -> float:
        """The score of `optimal()`, which takes less time and memory to find."""
        return self._finite(self.engine.optimal_score(self.problem))

    @cached
    def looks_unrelated(self) -> bool:
        """Whether the letters show no more likeness than chance would give.

        It depends on the sequences alone. It is False where nothing can be said: for an empty
        sequence, and under a scoring that is for neither proteins nor nucleic acids.
        """
        from alignkit.relatedness import look_unrelated

        texts = self.a.residues, self.b.residues
        return bool(look_unrelated(texts, self.model.scoring.molecule, self.engine)[0])

    def match_probabilities(self) -> Floats:
        """The probability that residue i of `a` pairs with j of `b`: read-only, (m, n)."""
        return self._dense

    def probable_pairs(self, threshold: float = 1e-3) -> tuple[Ints, Floats]:
        """The (p, 2) pairs above a probability, and their probabilities, with no m x n table."""
        return self._posterior.above(probability("threshold", threshold))

    def unpaired_probabilities(self) -> tuple[Floats, Floats]:
        """The probability that each residue of `a`, and of `b`, has no partner."""
        in_a, in_b = self._posterior.paired()
        return (1 - in_a).clip(0, 1), (1 - in_b).clip(0, 1)

    def optimal(self) -> Alignment:
        """The alignment with the highest score. Among equals, gaps lie as early as they can."""
        return Alignment(self, self._optimal_pairs)

    def mea(self, threshold: float = 0.0) -> Alignment:
        """The alignment with the most expected correct pairs.

        Each pair counts for its probability less `threshold`, so raising that trades recall for
        precision: no pair below it is kept.
        """
        pairs = self._posterior.mea(probability("threshold", threshold))
        if self.problem.a.partners is not None:  # anchors gain nothing at a threshold of 1
            pairs = np.unique(np.vstack([self.problem.anchors(), pairs]), axis=0)
        return Alignment(self, pairs)

    def sample(
        self, count: int, seed: int | None = None, *, skip: int = 0, threads: int = 1
    ) -> Samples:
        """Draw alignments, each with its probability.

        A seed defines one endless series of samples, whatever the number of `threads`; `skip`
        says where in it to start. Without a seed a fresh one is made, and kept in the result.
        """
        count, skip = whole_number("count", count), whole_number("skip", skip)
        threads = whole_number("threads", threads, least=1)
        seed = int.from_bytes(os.urandom(6)) if seed is None else whole_number("seed", seed)
        if seed >= 2**64:
            raise OptionError("seed", f"must be less than 2**64, not {seed}")
        require_memory(count * _BYTES_PER_SAMPLE, self.problem.memory, f"{count} samples")
        if skip + count >= 2**63:
            raise OptionError("skip", f"and the count must add up to less than 2**63, not {skip}")
        _ = self._posterior  # refuses an ensemble that has no sound probabilities

        def draw(numbers: range) -> Traces:
            return self.sampler.draw(self.problem, self.engine, numbers, seed)

        numbers, share = range(skip, skip + count), -(-count // threads)
        if share == count:
            return Samples(self, draw(numbers), seed)
        shares = [numbers[at : at + share] for at in range(0, count, share)]
        parts = mapped_ahead(draw, shares, threads, ahead=threads)
        return Samples(self, Traces.joined(list(parts)), seed)

    def alignment(self, given: Any, *, start: tuple[int, int] | None = None) -> Alignment:
        """An alignment of your own, to learn its score, probability and confidence.

        `given` is (i, j) pairs, two gapped rows, a CIGAR, a digit string, or an alignment of
        alignkit or Biopython. Rows and strings spell out both sequences, unless `start` says at
        which positions they begin.
        """
        from alignkit.ensembles.given import pairs_of

        return Alignment(self, pairs_of(given, self, start))

    def anchored(self, pairs: Any) -> "Ensemble":
        """The ensemble of only those alignments that hold all these (i, j) pairs, in any order."""
        shape = self.problem.shape
        given = checked_pairs(getattr(pairs, "pairs", pairs), shape)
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
        """How often each substitution and gap is expected: the gradient of kT log Z."""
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
        """The best alignment at each trace distance from `reference`, by default the optimum."""
        return k_optimal(self, reference, max_distance)

    @cached
    def _posterior(self) -> Posterior:
        return self._checked(self.engine.posterior(self.problem))

    @cached
    def _dense(self) -> Floats:
        return read_only(self._posterior.dense())

    @cached
    def _optimal_pairs(self) -> Ints:
        pairs = self.engine.optimal(self.problem)
        if not len(pairs):
            self._finite(self.optimal_score)
        return pairs

    @cached
    def _letters(self) -> tuple[bytes, bytes]:
        return comparable(self.a, self.b, self.model.scoring.molecule)

    def _log_probabilities(self, traces: Traces, scores: Floats) -> Floats:
        if self.problem.paths is Paths.TRACES:
            weights = scores / self.problem.kt
        else:
            weights = numpy_backend.weigh(self.problem, traces, numpy_backend.Sum(self.problem.kt))
        return np.minimum(weights - self.log_z, 0.0)

    def _checked(self, posterior: Posterior) -> Posterior:
        log_z = self._finite(posterior.log_z)
        require_precision(log_z, self.problem.shape, self.model.temperature)
        return posterior

    def _finite(self, total: float) -> float:
        if total == -math.inf and len(self.problem.anchors()):
            raise InputError("no alignment is possible: an anchor is a forbidden pair")
        if not math.isfinite(total):
            raise InputError(f"scoring {self.model.scoring.label!r} gave scores out of range")
        return total

    def __repr__(self) -> str:
        names = f"{self.a.name!r} and {self.b.name!r}"
        return f"<Ensemble of {names}: {self.model.scoring.label}, {self.model.mode}>"

    def _repr_mimebundle_(self, **_: Any) -> dict[str, str]:
        from alignkit.ensembles.display import notebook_bundle

        return notebook_bundle(self, None)
