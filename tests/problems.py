"""Seeded random problems, each both as alignkit's options and as a `Definition`."""

import attrs
import numpy as np

import alignkit as ak
from alignkit.plugin import GapCosts, PairTerms, Surcharges
from enumeration import ENDS, Definition, affine


@attrs.frozen(eq=False)
class TableGaps(ak.GapModel):
    head: tuple
    extend: float
    extra: dict | None = None

    def by_length(self, longest):
        return GapCosts(self.head, self.extend)

    def by_position(self, record, side):
        return self.extra and Surcharges(*self.extra[side])


@attrs.frozen(eq=False)
class Terms(ak.Scoring):
    terms: PairTerms

    def pair_scores(self, a, b):
        return self.terms


@attrs.frozen
class Case:
    a: str
    b: str
    options: dict
    definition: Definition

    def ensemble(self, **options):
        found = ak.ensemble(self.a, self.b, **self.options | options)
        return found.anchored(self.definition.anchors)


def random_case(seed, longest=5, *, ties=False, plain=False):
    """`ties` draws whole numbers; `plain` keeps to a matrix and affine gaps."""
    rng = np.random.default_rng(seed)

    def draw(low, high, size=None):
        values = rng.uniform(low, high, size)
        return np.round(values) if ties else values

    def sometimes():
        return not plain and rng.random() < 0.3

    m, n = (
        rng.integers(0, longest + 1, 2) if rng.random() < 0.2 else longest - rng.integers(3, size=2)
    )
    rows, columns = rng.integers(4, size=m), rng.integers(4, size=n)
    a, b = ("".join("ACGT"[code] for code in codes) for codes in (rows, columns))
    table, k = draw(-3, 1, (4, 4)) + 3 * np.eye(4), rng.uniform(0.7, 2)
    scores, scoring = table[rows][:, columns], ak.Matrix("ACGT", table, k=k)
    if sometimes():
        left, right = draw(-1, 1, (m, 3)), draw(-1, 1, (n, 3))
        scores, scoring = (
            scores + left @ right.T,
            Terms(PairTerms(table, rows, columns, left, right), k=k),
        )
    elif sometimes():
        scores = np.where(rng.random((m, n)) < 0.2, -np.inf, draw(-3, 3, (m, n)))
        scoring = ak.PairScores(scores, k=k)

    head, extend = draw(0, 4, rng.integers(2, 5) if sometimes() else 1), draw(0, 2)
    extra = {"a": draw(0, 2, (3, m + 1)), "b": draw(0, 2, (3, n + 1))} if sometimes() else None
    is_affine = len(head) == 1 and not extra
    gaps = ak.AffineGaps(head[0], extend) if is_affine else TableGaps(tuple(head), extend, extra)

    def gap(length):
        return head[min(length, len(head)) - 1] + max(0, length - len(head)) * extend

    policies, ends = {}, {}
    for end in ENDS:
        own = (draw(0, 3), draw(0, 1.4))
        choices = [("free", affine(0, 0)), ("interior", gap), (own, affine(*own))]
        policies[end], ends[end] = choices[rng.integers(3)]

    anchors = ()
    if sometimes() and m and n:
        size = rng.integers(1, min(m, n, 3) + 1)
        picked = (np.sort(rng.choice(length, size, replace=False)).tolist() for length in (m, n))
        anchors = tuple(pair for pair in zip(*picked, strict=True) if scores[pair] > -np.inf)

    local, temperature = bool(rng.random() < 0.3), rng.uniform(0.4, 2)
    options = {
        "scoring": scoring,
        "gaps": gaps,
        "end_gaps": ak.EachEnd(**policies),
        "mode": "local" if local else "global",
        "temperature": temperature,
    }
    return Case(
        a, b, options, Definition(scores, gap, ends, local, k * temperature, extra, anchors)
    )
