"""The objective of a fit, and its gradient from expected counts.

The objective is the sum of log(P + TOLERANCE) over the trusted pairs, where P is a pair's match
probability. P is itself a derivative of log Z, so the gradient is a second derivative: the change
in the expected counts as each trusted pair's score is nudged in proportion to 1 / (P + TOLERANCE).
"""

from collections.abc import Sequence

import attrs
import numpy as np

from alignkit import Aligner, Backend, Matrix
from alignkit.analysis import Reference
from alignkit.plugin import Floats, GapCosts, GapCounts, Ints, Problem, Surcharges
from alignkit_fitted.compiled import terms_of
from alignkit_fitted.model import END_LENGTHS, HEAD, FittedEnds, FittedGaps, tokens_of
from alignkit_fitted.network import COSTS, Pass, Weights

TOLERANCE = 0.2
"""Bounds the gradient from a very improbable pair, as reference alignments have errors too."""
NUDGE = 0.1
"""The step of the finite difference. A large one also favours whole runs of trusted pairs."""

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
    """The objective's derivative by each weight.

    A reference alignment of p trusted pairs has its sum divided by sqrt(p).

    Only the gaps over `a` are counted, and then doubled, which halves the sweeps. So the gradient
    is exact for a batch that holds each pair in both orders, and unbiased if the order is random.
    """
    matrix = Matrix(alphabet, weights["matrix"])
    gaps = FittedGaps(GapCosts(weights["gaps"][:-1], weights["gaps"][-1]), None)
    ends = FittedEnds(weights["ends"])
    aligner = Aligner(scoring=matrix, gaps=gaps, end_gaps=ends, backend=backend)
    plain = [aligner.ensemble(reference.a, reference.b) for reference in batch]
    tokens = tokens_of(matrix)
    sequences = [tokens[x] for e in plain for x in (e.problem.pairs.rows, e.problem.pairs.columns)]
    run = Pass(weights, sequences)
    letters = np.eye(len(alphabet) + 1, dtype=np.float32)[:, :-1]

    found: dict[str, Floats] = {x: np.zeros(weights[x].shape) for x in ("matrix", "gaps", "ends")}
    by_outputs: list[Floats] = []
    for at, (reference, ensemble) in enumerate(zip(batch, plain, strict=True)):
        of_a, of_b = run.outputs[2 * at : 2 * at + 2]
        problem = _in_context(ensemble.problem, of_a, of_b)
        if reference.a.residues < reference.b.residues:
            problem = _with_ties_to_b(problem)
        pairs, counts = _change(problem, ensemble.engine_for(problem), reference.pairs, nudge)
        table = letters[sequences[2 * at]].T @ (pairs @ letters[sequences[2 * at + 1]])
        found["matrix"] += (table + table.T) / 2
        found["gaps"] -= _gaps_paid(counts)
        found["ends"] -= _ends_paid(counts, weights["ends"], pairs.shape)
        by_a, by_b = pairs @ of_b, pairs.T @ of_a
        by_a[:, -COSTS:] = np.array([counts.opening, counts.closing, counts.facing]).T[:-1]
        by_b[:, -COSTS:] = 0
        by_outputs += by_a, by_b
    return found | run.gradient(by_outputs)


def _in_context(problem: Problem, of_a: Floats, of_b: Floats) -> Problem:
    """The problem with the network's outputs for each sequence added."""
    (left, a), (right, b) = terms_of(of_a), terms_of(of_b)
    return attrs.evolve(
        problem,
        pairs=attrs.evolve(problem.pairs, left=left, right=right),
        a=attrs.evolve(problem.a, surcharges=Surcharges(*a)),
        b=attrs.evolve(problem.b, surcharges=Surcharges(*b)),
    )


def _with_ties_to_b(problem: Problem) -> Problem:
    """The problem in which a tie between the two end-gap choices goes to `b`'s overhang.

    If ties always went to `a`, counting only in `a` would overstate the end costs.
    """
    a, edge = problem.a, np.array([0, 1e-9])
    return attrs.evolve(problem, a=attrs.evolve(a, start=a.start + edge, end=a.end + edge))


def _change(
    problem: Problem, backend: Backend, trusted: Ints, nudge: float
) -> tuple[Floats, GapCounts]:
    """How the match probabilities, and twice the counts of gaps over `a`, follow the nudge."""
    terms, (i, j) = problem.pairs, trusted.T
    before, first = _counts(problem, backend)
    scores = terms.table.take(terms.columns, 1).take(terms.rows, 0)
    if terms.left is not None and terms.right is not None:
        scores += terms.left @ terms.right.T
    scores[i, j] += nudge / (before[i, j] + TOLERANCE)
    after, then = _counts(problem.with_pair_table(scores), backend)
    scale = 1 / (nudge * len(trusted) ** 0.5)
    fields = zip(*(attrs.astuple(x, recurse=False) for x in (first, then)), strict=True)
    return scale * (after - before), GapCounts(*(2 * scale * (y - x) for x, y in fields))


def _counts(problem: Problem, backend: Backend) -> tuple[Floats, GapCounts]:
    posterior, events = backend.events(problem)
    return posterior.dense(), GapCounts.from_events(events, posterior.paired()[0])


def _gaps_paid(counts: GapCounts) -> Floats:
    """How often each gap cost is paid, also by overhangs charged as interior gaps (column 1)."""
    overhangs, lengths = (counts.start + counts.end)[:, 1], np.arange(len(counts.start))
    paid = np.zeros(HEAD + 1)
    paid[: len(counts.lengths)] = counts.lengths
    paid[:HEAD] += np.bincount(np.minimum(lengths, HEAD), overhangs, HEAD + 1)[1:]
    paid[HEAD] = counts.extensions + overhangs[HEAD:] @ (lengths[HEAD:] - HEAD)
    return paid


def _ends_paid(change: GapCounts, ends: Floats, shape: tuple[int, int]) -> Floats:
    """The change in how often each end cost is paid, from that in the doubled counts."""
    shares = _END_SHARES.take(np.arange(len(change.start)), 0, mode="clip")
    terminal: Floats = np.array([change.start[:, 0], change.end[:, 0]]) @ shares
    empty = -float(change.start.sum()) / 2
    return terminal + empty * _shares_of_empty(ends, *shape)


def _shares_of_empty(ends: Floats, m: int, n: int) -> Floats:
    """With no pair, one sequence overhangs the start and one the end, in the cheaper order."""
    shares = _END_SHARES.take([m, n], 0, mode="clip")
    return min(shares, shares[::-1], key=lambda order: float(np.sum(order * ends)))
