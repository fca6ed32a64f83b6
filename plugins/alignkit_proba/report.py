"""What probA prints, down to its trailing spaces."""

import math
import re
from collections.abc import Iterator

from alignkit import Ensemble
from alignkit.io import printable
from alignkit_proba.model import ScoredEnds

_SYMBOLS = str.maketrans("1234", "|:.^")
_CHUNK = 100_000
_FEW_CELLS = 2**20
_LEAST_FLOAT = -700  # as a natural log


def report(ensemble: Ensemble, count: int, seed: int | None) -> Iterator[str]:
    """The header, the optimal alignment and `count` samples, a piece at a time."""
    best, kt, log_z = ensemble.optimal(), ensemble.model.kt, _precise_log_z(ensemble)

    def row(digits: str, score: float) -> str:
        chance = _scientific(score / kt - log_z, 2)
        return f"{digits.translate(_SYMBOLS)}\t{score:.4f}\t{chance}\n"

    yield "".join(f"#{line}\n" for line in _header(ensemble, count, best.score / kt - log_z))
    yield row(best.digits, best.score)
    for done in range(0, count, _CHUNK):
        table = ensemble.sample(min(_CHUNK, count - done), seed, skip=done).to_polars()
        yield "".join(map(row, table["digits"], table["score"]))


def _precise_log_z(ensemble: Ensemble) -> float:
    """log Z in float64 if that is cheap, as an error in `log_z` could change a printed digit."""
    if math.prod(ensemble.problem.shape) > _FEW_CELLS:
        return ensemble.log_z
    return float(ensemble.engine.tables(ensemble.problem, best=False).total)


def _header(ensemble: Ensemble, count: int, log_probability: float) -> Iterator[str]:
    model, best = ensemble.model.describe(), ensemble.optimal()
    upper, lower = printable(ensemble.a.name), printable(ensemble.b.name)
    matrix = re.sub(r"\d+", r"_\g<0>", model["scoring"])
    yield "parameters"
    yield f"T = {model['temperature']:.2f}"
    yield f"scoring matrix: {matrix};"
    yield f"gap penalties open:{-model['gap_open']:.3f}, extend:{-model['gap_extend']:.3f};"
    if isinstance(ends := ensemble.model.end_gaps, ScoredEnds):
        yield f"endgap penalty: {ends.score:.2f}"
    yield ""
    yield f"number of stochastic alignments = {count}"
    yield f"score of the optimal alignment =  {best.score:.2f} "
    yield f"probability of the optimal alignment =  {_scientific(log_probability, 3)} "
    yield from ("optimal alignment", "")
    width = max(14, len(upper), len(lower))
    yield f"{upper:{width}} {best.rows[0]}"
    yield f"{'':{width}} {best.digits.translate(_SYMBOLS)}"
    yield f"{lower:{width}} {best.rows[1]}"
    yield from ("", "", "")
    yield from ("upper sequence", f" > {upper}", f" {ensemble.a.residues}")
    yield from ("lower sequence", f" > {lower}", f" {ensemble.b.residues}")
    yield "optimal alignment  "


def _scientific(log: float, decimals: int) -> str:
    """exp(log) as C prints it, even where it is too small for a float."""
    if log > _LEAST_FLOAT:
        return f"{math.exp(min(log, 0)):.{decimals}e}"
    tens, rest = divmod(log, math.log(10))
    mantissa, _, carry = f"{math.exp(rest):.{decimals}e}".partition("e")
    return f"{mantissa}e{int(tens) + int(carry)}"
