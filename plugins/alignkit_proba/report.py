"""What probA prints, down to its trailing spaces."""

import math
import re
from collections.abc import Iterator

from alignkit import Ensemble
from alignkit.io import printable
from alignkit_proba.model import ScoredEnds

_SYMBOLS = str.maketrans("1234", "|:.^")
_CHUNK = 100_000
_LEAST_FLOAT = -700  # as a natural log


def report(ensemble: Ensemble, count: int, seed: int | None) -> Iterator[str]:
    """The header, the optimal alignment and `count` samples, a piece at a time."""
    best = ensemble.optimal()
    yield "".join(f"#{line}\n" for line in _header(ensemble, count))
    yield _row(best.digits, best.score, best.log_probability)
    for done in range(0, count, _CHUNK):
        table = ensemble.sample(min(_CHUNK, count - done), seed, skip=done).to_polars()
        yield "".join(map(_row, table["digits"], table["score"], table["log_probability"]))


def _header(ensemble: Ensemble, count: int) -> Iterator[str]:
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
    yield f"probability of the optimal alignment =  {_scientific(best.log_probability, 3)} "
    yield from ("optimal alignment", "")
    width = max(14, len(upper), len(lower))
    yield f"{upper:{width}} {best.rows[0]}"
    yield f"{'':{width}} {best.digits.translate(_SYMBOLS)}"
    yield f"{lower:{width}} {best.rows[1]}"
    yield from ("", "", "")
    yield from ("upper sequence", f" > {upper}", f" {ensemble.a.residues}")
    yield from ("lower sequence", f" > {lower}", f" {ensemble.b.residues}")
    yield "optimal alignment  "


def _row(digits: str, score: float, log_probability: float) -> str:
    return f"{digits.translate(_SYMBOLS)}\t{score:.4f}\t{_scientific(log_probability, 2)}\n"


def _scientific(log: float, decimals: int) -> str:
    """exp(log) as C prints it, even where it is too small for a float."""
    if log > _LEAST_FLOAT:
        return f"{math.exp(log):.{decimals}e}"
    tens, rest = divmod(log, math.log(10))
    mantissa, _, carry = f"{math.exp(rest):.{decimals}e}".partition("e")
    return f"{mantissa}e{int(tens) + int(carry)}"
