"""The objective of a fit, and its gradient from expected counts.

The objective is the sum of log(P + TOLERANCE) over the trusted pairs, where P is a pair's match
probability. P is itself a derivative of log Z, so the gradient is a second derivative: the change
in the expected counts as each trusted pair's score is nudged in proportion to 1 / (P + TOLERANCE).
"""

from collections.abc import Sequence

import attrs
import numpy as np

from alignkit import Aligner, Ensemble
from alignkit.analysis import Reference
from alignkit.plugin import Counts, Floats, GapCounts
from alignkit_fitted.model import END_LENGTHS, HEAD, scoring_of
from alignkit_fitted.network import Pass, Weights

TOLERANCE = 0.2
"""Bounds the pull of a pair that the model finds hopeless; references have errors too."""
NUDGE = 0.1
"""Far from infinitesimal, which also draws the model towards whole runs of trusted pairs."""

# How much of each fitted end cost an overhang of each length pays.
_END_SHARES = np.transpose(
    [
        np.interp(range(END_LENGTHS[-1] + 1), END_LENGTHS, one)
        for one in np.eye(len(END_LENGTHS))[1:]
    ]
)


def gradient(
    alphabet: str,
    weights: Weights,
    batch: Sequence[Reference],
    *,
    backend: str | None = None,
    nudge: float = NUDGE,
) -> dict[str, Floats]:
    """By each weight. A reference of p trusted pairs has its sum divided by the root of p."""
    scoring = scoring_of(alphabet, weights, temperature=1, k=1)
    reader, aligner = scoring.reader, Aligner(scoring=scoring, backend=backend)
    readings = [reader(record) for reference in batch for record in (reference.a, reference.b)]
    run = Pass(weights, [reader.tokens[reading.codes] for reading in readings])
    letters = np.eye(len(alphabet) + 1, dtype=np.float32)[reader.tokens, :-1]

    found: dict[str, Floats] = {x: np.zeros(weights[x].shape) for x in ("matrix", "gaps", "ends")}
    by_outputs = []
    for reference, a, b in zip(batch, readings[::2], readings[1::2], strict=True):
        before, after = _counts(aligner.ensemble(reference.a, reference.b), reference, nudge)
        scale = 1 / (nudge * len(reference.pairs) ** 0.5)
        pairs = (after.pairs - before.pairs) * scale
        table = letters[a.codes].T @ (pairs @ letters[b.codes])
        found["matrix"] += (table + table.T) / 2
        empty = (after.empty - before.empty) * scale
        found["ends"] -= empty * _shares_of_empty(weights["ends"], *pairs.shape)
        for reading, (by_pair, other, first, then) in enumerate(
            [(pairs, b, before.a, after.a), (pairs.T, a, before.b, after.b)]
        ):
            change = _change(first, then, scale)
            by_factors = by_pair @ other.factors.astype(pairs.dtype)
            by_position = np.array([change.opening, change.closing, change.facing])[:, :-1]
            by_outputs.append(np.hstack([by_factors, by_position.T]))
            _add_costs(found, change, reading)
    return found | run.gradient(by_outputs)


def _change(before: GapCounts, after: GapCounts, scale: float) -> GapCounts:
    first, then = (attrs.astuple(counts, recurse=False) for counts in (before, after))
    return GapCounts(*(scale * (y - x) for x, y in zip(first, then, strict=True)))


def _counts(ensemble: Ensemble, reference: Reference, nudge: float) -> tuple[Counts, Counts]:
    """The expected counts before and after the nudge."""
    before, terms, (i, j) = ensemble.expected_counts(), ensemble.problem.pairs, reference.pairs.T
    scores = terms.table.take(terms.columns, 1).take(terms.rows, 0)
    if terms.left is not None and terms.right is not None:
        scores += terms.left @ terms.right.T
    scores[i, j] += nudge / (before.pairs[i, j] + TOLERANCE)
    nudged = attrs.evolve(ensemble, problem=ensemble.problem.with_pair_table(scores))
    return before, nudged.expected_counts()


def _add_costs(found: dict[str, Floats], counts: GapCounts, reading: int) -> None:
    """An overhang is terminal under its own sequence's reading, and else an interior gap."""
    lengths = np.arange(len(counts.start))
    interior = (counts.start + counts.end)[:, 1 - reading]
    found["gaps"][: len(counts.lengths)] -= counts.lengths
    found["gaps"][:HEAD] -= np.bincount(np.minimum(lengths, HEAD), interior, HEAD + 1)[1:]
    found["gaps"][HEAD] -= counts.extensions + interior[HEAD:] @ (lengths[HEAD:] - HEAD)
    shares = _END_SHARES.take(lengths, 0, mode="clip")
    found["ends"] -= np.array([counts.start[:, reading], counts.end[:, reading]]) @ shares


def _shares_of_empty(ends: Floats, m: int, n: int) -> Floats:
    """With no pair, one sequence overhangs the start and one the end, in the cheaper order."""
    shares = _END_SHARES.take([m, n], 0, mode="clip")
    return min(shares, shares[::-1], key=lambda order: float(np.sum(order * ends)))
