"""An example plugin: a scoring scheme and a backend."""

import attrs
import numpy as np

import alignkit as ak
from alignkit.plugin import DensePosterior, Floats, Paths, Problem

# Kyte and Doolittle (1982).
HYDROPATHY = {
    "A": 1.8, "R": -4.5, "N": -3.5, "D": -3.5, "C": 2.5, "Q": -3.5, "E": -3.5,
    "G": -0.4, "H": -3.2, "I": 4.5, "L": 3.8, "K": -3.9, "M": 1.9, "F": 2.8,
    "P": -1.6, "S": -0.8, "T": -0.7, "W": -0.9, "Y": -1.3, "V": 4.2,
}  # fmt: skip


@attrs.frozen(eq=False)
class Hydropathy(ak.Scoring):
    """Residues score well if they like water equally."""

    reward: float = attrs.field(default=2.0, converter=float)
    name: str = "hydropathy"

    def pair_scores(self, a: ak.Record, b: ak.Record) -> Floats:
        x, y = ([HYDROPATHY.get(letter, 0) for letter in s.residues.upper()] for s in (a, b))
        return np.asarray(self.reward - abs(np.subtract.outer(x, y)), float)


@attrs.frozen
class Rows(ak.Backend):
    """Affine gaps in log space, a row at a time."""

    name: str = "rows"

    def refuses(self, problem: Problem) -> str | None:
        plain = all(
            len(side.gaps.head) == 1 and side.surcharges is None and side.partners is None
            for side in (problem.a, problem.b)
        )
        return None if plain and problem.paths is Paths.TRACES else "it knows only affine gaps"

    def posterior(self, problem: Problem) -> DensePosterior:
        (m, n), kt = problem.shape, problem.kt
        before, after = _ready(problem), _ready(problem.reversed())[::-1, ::-1]
        paired = before + problem.pair_table() / kt
        last = paired + problem.exit(*np.ogrid[1 : m + 1, 1 : n + 1]) / kt
        log_z = float(np.logaddexp.reduce(np.append(last, problem.empty / kt)))
        return DensePosterior(log_z, np.exp(paired + after - log_z))


def _ready(problem: Problem) -> Floats:
    """The log weight of all that may come before each pair, (m, n)."""
    (m, n), kt, a, b = problem.shape, problem.kt, problem.a.gaps, problem.b.gaps
    scores, ready = problem.pair_table() / kt, problem.entry(*np.ogrid[:m, :n]) / kt
    ramp = np.arange(n) * b.extend / kt
    paired, over_b, over_a = np.full((3, n), -np.inf)
    for i in range(1, m):
        opened = np.logaddexp(paired, over_b) - a.head[0] / kt
        over_a = np.logaddexp(opened, over_a - a.extend / kt)
        paired[1:] = (ready[i - 1] + scores[i - 1])[:-1]
        over_b[1:] = (np.logaddexp.accumulate(paired + ramp) - ramp - b.head[0] / kt)[:-1]
        ready[i] = np.logaddexp.reduce([ready[i], paired, over_b, over_a])
    return ready


@ak.hookimpl
def alignkit_scorings() -> dict[str, object]:
    return {"hydropathy": Hydropathy}


@ak.hookimpl
def alignkit_backends() -> dict[str, object]:
    return {"rows": Rows()}
