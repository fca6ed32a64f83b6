"""How many pairs of reference alignments an aligner finds, and whether its confidence holds."""

import itertools
from collections.abc import Iterable, Sequence
from typing import TYPE_CHECKING, Any, Self

import attrs
import numpy as np

from alignkit.aligner import Aligner
from alignkit.analysis.evaluation.references import Reference
from alignkit.support.arrays import Bools, Floats, Ints, floats
from alignkit.support.errors import InputError
from alignkit.support.progress import report_progress

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_BINS = 10
_IDENTITY_EDGES = (0.0, 0.2, 0.3, 0.5, 1.0)
_RESAMPLES = 1000


@attrs.frozen(eq=False)
class Evaluation:
    """An aligner's accuracy and calibration on reference alignments.

    Get one from `evaluate`, or for another tool from `Evaluation.of`. A pair that the aligner
    returns is judged only if its residue of `a` is trusted.

    Attributes
    ----------
    families : sequence of str
        The family of each reference alignment.
    identities : numpy.ndarray
        The identity of each, from 0 to 1.
    found : numpy.ndarray
        The share of each one's trusted pairs that was found.
    bins : numpy.ndarray
        `bins[r, :, c]` holds, for reference alignment r and confidence bin c, the number of judged
        pairs, their summed confidence, and the number that are correct.

    Examples
    --------
    >>> import alignkit as ak
    >>> rows = [ak.Record("MKWVTFisLLF", "one"), ak.Record("MKW-TFlsLLY", "two")]
    >>> family = ak.analysis.Family("example", rows)
    >>> evaluation = ak.analysis.evaluate(family.references())
    >>> evaluation.q, evaluation.precision
    (1.0, 1.0)
    """

    families: Sequence[str] = attrs.field(repr=False)
    identities: Floats = attrs.field(repr=False)
    found: Floats = attrs.field(repr=False)
    bins: Floats = attrs.field(repr=False)

    @classmethod
    def of(cls, outcomes: Iterable[tuple[Reference, Ints, Floats]]) -> Self:
        """Judge the alignments of any tool.

        Parameters
        ----------
        outcomes : iterable of tuple
            For each reference alignment: the `Reference`, the (p, 2) array of pairs that the tool
            returned, and the (p,) array of its confidence in them.

        Examples
        --------
        >>> import numpy as np
        >>> import alignkit as ak
        >>> rows = [ak.Record("MKWVTFisLLF", "one"), ak.Record("MKW-TFlsLLY", "two")]
        >>> family = ak.analysis.Family("example", rows)
        >>> reference = family.reference(0, 1)
        >>> ak.analysis.Evaluation.of([(reference, reference.pairs[:4], np.ones(4))]).q
        0.5
        """
        rows = [
            (reference.family, reference.identity, *_judge(reference, pairs, confidence))
            for reference, pairs, confidence in outcomes
        ]
        if not rows:
            raise InputError("there are no references to evaluate")
        families, *arrays = zip(*rows, strict=True)
        return cls(families, *map(np.array, arrays))

    @property
    def q(self) -> float:
        """The Q score: the share of trusted pairs found, averaged over reference alignments."""
        return float(self.found.mean())

    @property
    def precision(self) -> float:
        """The share of all judged pairs that are correct."""
        return float(_precision(self.bins.sum(axis=0)))

    @property
    def calibration_error(self) -> float:
        """|mean confidence - share correct| in ten bins of confidence, weighted by their size."""
        return float(_calibration_error(self.bins.sum(axis=0)))

    def between(self, low: float, high: float) -> "Evaluation | None":
        """Keep only the reference alignments in one identity bin. Returns None if there are none.

        Parameters
        ----------
        low, high : float
            The bin, as shares. It includes `low`, and includes `high` only if that is 1.

        Examples
        --------
        >>> import alignkit as ak
        >>> rows = [ak.Record("MKWVTFisLLF", "one"), ak.Record("MKW-TFlsLLY", "two")]
        >>> family = ak.analysis.Family("example", rows)
        >>> evaluation = ak.analysis.evaluate(family.references())
        >>> evaluation.between(0.5, 1).families, evaluation.between(0, 0.2)
        (['example'], None)
        """
        kept: Bools = (self.identities >= low) & ((self.identities < high) | (high >= 1))
        families = list(itertools.compress(self.families, kept))
        parts = (array[kept] for array in (self.identities, self.found, self.bins))
        return Evaluation(families, *parts) if families else None

    def summary(self) -> dict[str, Any]:
        """Return Q, precision, calibration error and the reliability table, ready for JSON.

        Each `value` comes with `low` and `high`, a 95 % bootstrap interval over families. With only
        one family they are None.

        Examples
        --------
        >>> import alignkit as ak
        >>> rows = [ak.Record("MKWVTFisLLF", "one"), ak.Record("MKW-TFlsLLY", "two")]
        >>> family = ak.analysis.Family("example", rows)
        >>> ak.analysis.evaluate(family.references()).summary()["q"]
        {'value': 1.0, 'low': None, 'high': None}
        """
        names, family = np.unique(self.families, return_inverse=True)
        rng = np.random.default_rng(0)
        draws = rng.multinomial(len(names), np.full(len(names), 1 / len(names)), _RESAMPLES)

        def resampled(values: Floats) -> Floats:
            totals = np.zeros((len(names), *values.shape[1:]))
            np.add.at(totals, family, values)
            return floats(np.tensordot(draws, totals, 1))

        def estimate(value: float, replicates: Floats) -> dict[str, float | None]:
            spread = np.quantile(replicates, [0.025, 0.975]).tolist()
            low, high = spread if len(names) > 1 else (None, None)
            return {"value": value, "low": low, "high": high}

        bins = resampled(self.bins)
        return {
            "families": len(names),
            "references": len(self.found),
            "q": estimate(self.q, resampled(self.found) / resampled(np.ones_like(self.found))),
            "precision": estimate(self.precision, _precision(bins)),
            "calibration_error": estimate(self.calibration_error, _calibration_error(bins)),
            "reliability": [
                {
                    "bin": [at / _BINS, (at + 1) / _BINS],
                    "pairs": int(count),
                    "confidence": confidence / count,
                    "correct": estimate(
                        correct / count, _precision(bins[bins[:, 0, at] > 0][..., at : at + 1])
                    ),
                }
                for at, (count, confidence, correct) in enumerate(self.bins.sum(axis=0).T.tolist())
                if count
            ],
        }

    def report(self) -> dict[str, Any]:
        """Return the `summary` of all reference alignments, and of each identity bin with any.

        Examples
        --------
        >>> import alignkit as ak
        >>> rows = [ak.Record("MKWVTFisLLF", "one"), ak.Record("MKW-TFlsLLY", "two")]
        >>> family = ak.analysis.Family("example", rows)
        >>> report = ak.analysis.evaluate(family.references()).report()
        >>> list(report), report["by_identity"][0]["identity"]
        (['all', 'by_identity'], [0.5, 1.0])
        """
        parts = [(edges, self.between(*edges)) for edges in itertools.pairwise(_IDENTITY_EDGES)]
        return {
            "all": self.summary(),
            "by_identity": [
                {"identity": list(edges), **part.summary()} for edges, part in parts if part
            ],
        }

    def diagram(self) -> "Figure":
        """Draw the reliability diagram: share correct against confidence, by identity bin.

        Examples
        --------
        >>> import alignkit as ak
        >>> rows = [ak.Record("MKWVTFisLLF", "one"), ak.Record("MKW-TFlsLLY", "two")]
        >>> family = ak.analysis.Family("example", rows)
        >>> ak.analysis.evaluate(family.references()).diagram().savefig("reliability.png")
        """
        from alignkit.analysis.evaluation.diagram import reliability_diagram

        return reliability_diagram(self.report())


def evaluate(references: Sequence[Reference], aligner: Aligner | None = None) -> Evaluation:
    """Align the sequences of reference alignments, and judge the MEA alignments against them.

    Parameters
    ----------
    references : sequence of Reference
        From `Family.references`.
    aligner : Aligner, optional
        The options to judge. By default, the defaults.

    Examples
    --------
    >>> import alignkit as ak
    >>> rows = [ak.Record("MKWVTFisLLF", "one"), ak.Record("MKW-TFlsLLY", "two")]
    >>> family = ak.analysis.Family("example", rows)
    >>> ak.analysis.evaluate(family.references(), ak.Aligner(scoring="blosum62")).q
    1.0
    """
    align = (aligner or Aligner()).align

    def outcomes() -> Iterable[tuple[Reference, Ints, Floats]]:
        for done, reference in enumerate(references):
            report_progress("Evaluating", done / len(references))
            alignment = align(reference.a, reference.b)
            yield reference, alignment.pairs, alignment.confidence

    return Evaluation.of(outcomes())


def _judge(reference: Reference, pairs: Ints, confidence: Floats) -> tuple[float, Floats]:
    """The share of trusted pairs found, and this alignment's entry in `Evaluation.bins`."""
    if not len(reference.pairs):
        names = f"{reference.a.name!r} and {reference.b.name!r}"
        raise InputError(f"the reference of {names} has no trusted pairs")
    partners = np.full(len(reference.a), -1)
    partners[reference.pairs[:, 0]] = reference.pairs[:, 1]
    judged = reference.trusted[pairs[:, 0]]
    correct = (partners[pairs[:, 0]] == pairs[:, 1])[judged]
    confidence = confidence[judged]
    at = np.minimum(confidence * _BINS, _BINS - 1).astype(int)
    bins = [np.bincount(at, weights, _BINS) for weights in (None, confidence, correct)]
    return correct.sum() / len(reference.pairs), np.array(bins, float)


def _precision(bins: Floats) -> Floats:
    count, _, correct = np.moveaxis(bins, -2, 0)
    share: Floats = correct.sum(axis=-1) / np.maximum(count.sum(axis=-1), 1)
    return share


def _calibration_error(bins: Floats) -> Floats:
    count, confidence, correct = np.moveaxis(bins, -2, 0)
    error: Floats = np.abs(confidence - correct).sum(axis=-1) / np.maximum(count.sum(axis=-1), 1)
    return error
